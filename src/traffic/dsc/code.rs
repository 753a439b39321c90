//! The command symbols of ITU-R M.493 and their names.

use std::fmt;

use crate::traffic::message::Nature;

/// Declares an enum whose variants each have a symbol and a name.
macro_rules! symbol_table {
    ($(#[$doc:meta])* $table:ident { $($variant:ident = $symbol:literal $name:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        #[non_exhaustive]
        pub enum $table {
            $(#[doc = $name] $variant = $symbol,)+
        }

        impl $table {
            pub(super) const ALL: &[Self] = &[$(Self::$variant),+];

            /// The word for it in events.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }

            pub(super) fn from_symbol(symbol: u8) -> Option<Self> {
                Self::ALL.iter().copied().find(|&value| value as u8 == symbol)
            }
        }

        impl fmt::Display for $table {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }
    };
}

symbol_table! {
    /// Whom a call is for, which also fixes its layout.
    CallFormat {
        Area = 102 "area",
        Distress = 112 "distress",
        Group = 114 "group",
        AllShips = 116 "all-ships",
        Individual = 120 "individual",
        Automatic = 123 "automatic",
    }
}

symbol_table! {
    /// A call's priority. Older sets still send `Business`, which later editions dropped.
    Category {
        Routine = 100 "routine",
        Business = 106 "business",
        Safety = 108 "safety",
        Urgency = 110 "urgency",
        Distress = 112 "distress",
    }
}

symbol_table! {
    /// The first telecommand: what the call is about, or how the traffic will go on.
    Telecommand {
        FmVoice = 100 "fm-voice",
        FmDuplex = 101 "fm-duplex",
        Polling = 103 "polling",
        CannotComply = 104 "cannot-comply",
        EndOfCall = 105 "end-of-call",
        Data = 106 "data",
        SsbVoice = 109 "ssb-voice",
        DistressAcknowledgement = 110 "distress-acknowledgement",
        DistressRelay = 112 "distress-relay",
        TelexFec = 113 "telex-fec",
        TelexArq = 115 "telex-arq",
        Test = 118 "test",
        Position = 121 "position",
    }
}

symbol_table! {
    /// The second telecommand: mostly why a station cannot comply.
    Remark {
        NoReason = 100 "no-reason",
        Congestion = 101 "congestion",
        Busy = 102 "busy",
        Queued = 103 "queued",
        Barred = 104 "barred",
        NoOperator = 105 "no-operator",
        OperatorAway = 106 "operator-away",
        EquipmentOff = 107 "equipment-off",
        CannotUseChannel = 108 "cannot-use-channel",
        CannotUseMode = 109 "cannot-use-mode",
        NeutralCraft = 110 "neutral-craft",
        MedicalTransport = 111 "medical-transport",
        PayPhone = 112 "pay-phone",
        FaxOrData = 113 "fax-or-data",
    }
}

impl CallFormat {
    /// Where the caller's identity starts among a call's symbols. Except in a distress alert,
    /// the category is just before it.
    pub(super) fn caller_index(self) -> usize {
        match self {
            Self::Distress => 2,
            Self::AllShips => 3,
            _ => 8,
        }
    }
}

/// The named natures have the symbols from this one up, in their order.
const FIRST_NATURE: u8 = 100;
const EPIRB: u8 = 112;

fn natures() -> impl Iterator<Item = (u8, &'static Nature)> {
    (FIRST_NATURE..)
        .zip(Nature::NAMED)
        .chain([(EPIRB, &Nature::Epirb)])
}

pub(super) fn nature(symbol: u8) -> Option<Nature> {
    natures().find(|it| it.0 == symbol).map(|it| it.1.clone())
}

pub(super) fn nature_symbol(nature: &Nature) -> u8 {
    let designated = natures().find(|it| Some(it.1) == nature.designated().as_ref());
    designated.map_or_else(|| nature_symbol(&Nature::Undesignated), |it| it.0)
}
