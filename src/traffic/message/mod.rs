//! Messages as data, and their words. Each fact parses from text as people type it.
//!
//! The rules may come to ask for more facts, so start each struct from its `default` or its `new`,
//! and set the fields that you know.

mod field;
mod form;
mod identity;
mod kind;
mod knots;
mod nature;
mod position;
mod recognize;
mod respell;
mod text;
mod time;
mod wording;
mod words;

pub use form::{
    Acknowledgement, Addressee, CallForm, Form, Incident, Message, Notice, Relay, Response,
    Resumption, SilenceOrder, Station, UrgencyCancellation,
};
pub use identity::{CallSign, Mmsi};
pub use kind::MessageKind;
pub use knots::Knots;
pub use nature::Nature;
pub use position::Position;
pub use recognize::Recognized;
pub(super) use recognize::{navtex_subject, recognize};
pub use text::Text;
pub use time::{Arrival, Time};
pub use wording::Wording;
#[cfg(feature = "files")]
pub(crate) use wording::is_spelling;
pub use words::Words;
