//! Lets public types go through the guardian's pipes without making serde's version part of the API.
//!
//! The compiler checks that each mirror has all the variants and fields of its type.

use serde::{Deserialize, Serialize};

use super::error::PttError;
use super::line::{PttLine, RigInput, SerialPin};

#[derive(Serialize, Deserialize)]
#[serde(remote = "PttLine")]
pub(super) enum LineMirror {
    Rigctld {
        address: String,
        #[serde(with = "InputMirror")]
        input: RigInput,
    },
    Serial {
        port: String,
        #[serde(with = "PinMirror")]
        pin: SerialPin,
        inverted: bool,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "RigInput")]
enum InputMirror {
    Mic,
    Data,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "SerialPin")]
enum PinMirror {
    Rts,
    Dtr,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "PttError")]
pub(super) enum ErrorMirror {
    Unreachable {
        #[serde(with = "LineMirror")]
        line: PttLine,
        cause: String,
    },
    NotKeyed {
        #[serde(with = "LineMirror")]
        line: PttLine,
        cause: String,
    },
    Unkeyed {
        #[serde(with = "LineMirror")]
        line: PttLine,
    },
    UnknownFrequency {
        #[serde(with = "LineMirror")]
        line: PttLine,
        cause: String,
    },
    Stuck {
        #[serde(with = "LineMirror")]
        line: PttLine,
        cause: String,
    },
    TimeCap,
    Stalled,
    Guardian(String),
    NoGuardian,
}
