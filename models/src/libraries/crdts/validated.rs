//! A `Map` of registers that asks `validate_op` before it applies another replica's op.

use std::collections::BTreeMap;

use crdtcheck::{Choices, Model, OpId, Refused, Replica, ReplicaId};
use crdts::CmRDT;

use super::v7::{Content, Map, MvReg};

type Plain = Map<MvReg>;

pub struct ValidatedMap {
    model: Plain,
    map: <Plain as Model>::State,
    last: OpId,
}

impl ValidatedMap {
    pub fn new(replica: ReplicaId) -> Self {
        let model = Plain::under(Self::delivery());
        Self { map: model.initial(), model, last: OpId { replica, seq: 0 } }
    }
}

impl Replica for ValidatedMap {
    type Op = <Plain as Model>::Op;
    type Value = BTreeMap<char, <MvReg as Content>::Value>;

    fn edit(&mut self, choices: &mut Choices) -> Option<Self::Op> {
        self.last.seq += 1;
        let op = self.model.prepare(&self.map, self.last, choices)?;
        self.model.apply(&mut self.map, &op).ok().map(|()| op)
    }

    fn apply(&mut self, op: &Self::Op) -> Result<(), Refused> {
        self.map.validate_op(&op.wire).map_err(|error| Refused::new(format!("{error:?}")))?;
        self.model.apply(&mut self.map, op)
    }

    fn value(&self) -> Self::Value {
        self.model.value(&self.map)
    }
}
