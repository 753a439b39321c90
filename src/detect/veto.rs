//! Why a candidate is not believed. `scripts/try-without-vetoes` shows that each use is needed.

#[derive(Debug)]
pub(super) enum Veto {
    TooBrief,
    TooLong,
    TooFaint,
    WrongRhythm,
    Irregular,
    ToneMissing,
    NeverSilent,
    SoftEdges,
    MayBeFading,
    NotKeyed,
    Impure,
    PartOfSomethingElse,
}

pub(super) fn require(condition: bool, veto: Veto) -> Result<(), Veto> {
    if condition { Ok(()) } else { Err(veto) }
}
