//! `Map`, of registers or of sets.

use std::collections::BTreeMap;
use std::marker::PhantomData;

use crdtcheck::{Choices, Delivery, Model, OpId, Refused, ReplicaId};
use crdts::{CmRDT, CvRDT};

use super::Content;
use crate::libraries::Sent;
use crate::libraries::crdts::round_trip;

const KEYS: [char; 2] = ['j', 'k'];

type State<C> = crdts::Map<char, C, ReplicaId>;

/// What a user does to a map.
#[derive(Clone, Debug)]
pub enum MapDeed<Inner> {
    /// Edits the value of a key.
    Update(char, Inner),
    /// Removes a key.
    Remove(char),
}

/// A map with two keys, whose values are `C`.
#[derive(Clone, Copy, Debug)]
pub struct Map<C>(Delivery, PhantomData<C>);

impl<C> Map<C> {
    /// The library promises to converge under FIFO delivery, and so under causal delivery too.
    pub fn under(delivery: Delivery) -> Self {
        Self(delivery, PhantomData)
    }
}

impl<C: Content + Sync> Model for Map<C> {
    type State = State<C>;
    type Op = Sent<MapDeed<C::Deed>, crdts::map::Op<char, C, ReplicaId>>;
    type Value = BTreeMap<char, C::Value>;

    fn initial(&self) -> State<C> {
        State::new()
    }

    fn prepare(&self, map: &State<C>, id: OpId, choices: &mut Choices) -> Option<Self::Op> {
        let key = *choices.pick(&KEYS)?;
        let entry = map.get(&key);
        Some(if entry.val.is_some() && choices.flip() {
            Sent { deed: MapDeed::Remove(key), wire: map.rm(key, entry.derive_rm_ctx()) }
        } else {
            let deed = C::choose(id, choices);
            let wire =
                map.update(key, entry.derive_add_ctx(id.replica), |inner, context| inner.perform(&deed, context));
            Sent { deed: MapDeed::Update(key, deed), wire }
        })
    }

    fn apply(&self, map: &mut State<C>, op: &Self::Op) -> Result<(), Refused> {
        map.apply(op.wire.clone());
        Ok(())
    }

    fn value(&self, map: &State<C>) -> Self::Value {
        map.iter().map(|entry| (*entry.val.0, entry.val.1.sorted())).collect()
    }

    fn delivery(&self) -> Delivery {
        self.0
    }

    fn reload(&self, map: &State<C>) -> Option<State<C>> {
        round_trip(map)
    }

    fn merge(&self, map: &State<C>, other: &State<C>) -> Option<State<C>> {
        let mut merged = map.clone();
        merged.merge(other.clone());
        Some(merged)
    }
}
