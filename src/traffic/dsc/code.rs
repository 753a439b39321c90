//! The command symbols of ITU-R M.493 and their names.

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

const UNDESIGNATED: u8 = 107;
const NATURES: [(u8, Nature); 11] = [
    (100, Nature::Fire),
    (101, Nature::Flooding),
    (102, Nature::Collision),
    (103, Nature::Grounding),
    (104, Nature::Listing),
    (105, Nature::Sinking),
    (106, Nature::Adrift),
    (UNDESIGNATED, Nature::Undesignated),
    (108, Nature::Abandoning),
    (109, Nature::Piracy),
    (110, Nature::Overboard),
];
/// Sent by a beacon alone, and dropped from M.493-16.
const EPIRB: u8 = 112;

pub(super) fn nature(symbol: u8) -> Option<Nature> {
    match NATURES.into_iter().find(|&(it, _)| it == symbol) {
        Some((_, nature)) => Some(nature),
        None if symbol == EPIRB => "epirb".parse().ok(),
        None => None,
    }
}

pub(super) fn nature_symbol(nature: Option<&Nature>) -> u8 {
    let nature = nature.and_then(Nature::designated);
    let entry = NATURES
        .into_iter()
        .find(|(_, it)| Some(it) == nature.as_ref());
    entry.map_or(UNDESIGNATED, |(symbol, _)| symbol)
}
