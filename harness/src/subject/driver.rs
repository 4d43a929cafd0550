//! What turns calls into the methods of a replica that cannot be copied, wherever that replica lives.

use std::fmt::Debug;

use super::{Answer, Call, Choices, OpRef, ReplicaId, Seen};

/// Makes replicas and calls them. A machine keeps what they make, and builds them again when it needs to.
pub trait Driver {
    /// One replica.
    type Replica;
    /// What one replica sends to the others.
    type Op: Debug;
    /// What a replica reads.
    type Value: PartialEq + Debug;

    /// An empty replica.
    fn make(&self, id: ReplicaId) -> Self::Replica;

    /// Makes one call.
    fn perform(
        &self,
        replica: &mut Self::Replica,
        call: &Call,
        operands: Operands<'_, Self::Replica, Self::Op>,
    ) -> Answered<Self>;

    /// Judges a value. It is the one method that needs no replica.
    fn specification(&self, seen: &Seen<'_, Self::Op, Self::Value>, value: &Self::Value) -> Result<(), String>;
}

/// A driver's answer.
pub type Answered<D> = Answer<<D as Driver>::Op, <D as Driver>::Value, <D as Driver>::Replica>;

/// What the handles in a call stand for.
pub struct Operands<'a, Replica, Op> {
    pub(super) ops: &'a [Op],
    /// The replica that a merge takes in.
    pub peer: Option<&'a Replica>,
    pub(super) choices: Option<&'a mut Choices>,
}

impl<'a, Replica, Op> Operands<'a, Replica, Op> {
    /// An op that the call names.
    #[inline]
    pub fn op(&self, op: OpRef) -> &'a Op {
        &self.ops[op.0 as usize]
    }

    /// Where an edit gets its draws.
    #[inline]
    pub fn choices(self) -> &'a mut Choices {
        self.choices.expect("an edit comes with its choices")
    }
}
