//! Sentences that several reports share.

pub(super) const NOTATION: &str =
    "Here s·a is the state s with the ops of a applied in turn, and no network is involved.";

pub(super) const BY_VALUE: &str = "A live replica's states are rebuilt by replay and compared by value.";

pub(super) const CAUSES: &str = "Likely causes: the iteration order of a HashMap or HashSet (sort what comes out of it, or use a \
     BTreeMap), a clock, random ids, NaN, or state that replicas or runs share through a static or an Arc.";

pub(super) const SAME_IS_THE_CURE: &str = "The values agree. If the two states are logically one, implement `same` to say so. If \
     they are not, a later op may bring the difference to light.";

pub(super) const NOW_IS_THE_CURE: &str =
    "If it reads the system clock, call `crdtcheck::now()` there instead, which makes time part of the history.";
