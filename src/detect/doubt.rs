//! Why a candidate is not believed.

#[derive(Debug)]
pub(super) enum Doubt {
    TooBrief,
    TooFaint,
    WrongCadence,
    Irregular,
    ToneMissing,
    NeverSilent,
    SoftEdges,
    MayBeFading,
    NotKeyed,
    Impure,
    PartOfSomethingElse,
}

pub(super) fn require(condition: bool, doubt: Doubt) -> Result<(), Doubt> {
    if condition { Ok(()) } else { Err(doubt) }
}
