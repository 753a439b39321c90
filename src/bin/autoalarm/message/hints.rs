//! The next step after each reason why a message cannot be sent.

use anyhow::anyhow;
use autoalarm::traffic::ComposeError;
use autoalarm::transmit::ProcedureError;

/// Adds a hint to an error that the library gave in composing. Any other is left as it is.
pub fn with_hint(error: anyhow::Error) -> anyhow::Error {
    let cause = match error.downcast_ref() {
        Some(ProcedureError::Compose(cause)) => Some(cause),
        _ => error.downcast_ref(),
    };
    match cause.and_then(hint) {
        Some(hint) => anyhow!("{error}\nhint: {hint}"),
        None => error,
    }
}

fn hint(cause: &ComposeError) -> Option<&'static str> {
    use ComposeError::*;
    Some(match cause {
        NoSender => "give --call-sign, or --name if the station has no call sign",
        NoCasualty => "give --casualty with its call sign, or --casualty-name",
        NoSenderMmsi => "give --mmsi",
        NoCasualtyMmsi => "give --casualty-mmsi",
        OwnAlert => "if that is meant, send cancel",
        NoDscForm(_) => "send it by voice, Morse or telex",
        Empty => "give some text, such as \"CQ DE WXY1234\"",
        TooLong => "send it in parts",
        NoMorseCode(_) => "spell it out, using A to Z, É, 0 to 9 and . , : ? ' - / ( ) \" = + @",
        NoTelexCode(_) => "use only A to Z, digits, spaces and - ? : ( ) . , ' = / +",
        Speed(_) => "give a speed in that range",
        DistressSpeed(_) => "give a speed in that range, or key free text with `morse TEXT`",
        Pitch(_) => "give a pitch in that range",
        _ => return None,
    })
}
