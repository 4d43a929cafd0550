//! `Orswot` and `MVReg`, which stand alone or inside a map.

use std::collections::BTreeSet;
use std::fmt::Debug;

use crdtcheck::{Choices, Delivery, Model, OpId, Refused, ReplicaId, Seen, expect_value};
use crdts::ctx::AddCtx;
use crdts::{CmRDT, CvRDT, ResetRemove};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Element;
use crate::libraries::Sent;
use crate::libraries::crdts::{fresh, round_trip};
use crate::paper::pn_set::Op as SetDeed;
use crate::specifications::{add_wins, surviving};

/// An add-wins set. Its members are the numbers of [`Element`]s.
pub type Orswot = crdts::Orswot<u8, ReplicaId>;
/// A multi-value register.
pub type MvReg = crdts::MVReg<u32, ReplicaId>;

/// What [`Root`] and [`Map`](super::Map) need of a CRDT.
pub trait Content:
    CmRDT<Op: Clone> + CvRDT + ResetRemove<ReplicaId> + Clone + Default + PartialEq + Debug + Serialize + DeserializeOwned
{
    /// What a user does.
    type Deed: Clone + Debug;
    /// What a user reads.
    type Value: PartialEq + Debug;

    /// Any edit.
    fn choose(id: OpId, choices: &mut Choices) -> Self::Deed;
    /// The library's op for it.
    fn perform(&self, deed: &Self::Deed, context: AddCtx<ReplicaId>) -> Self::Op;
    /// The context of an edit where this CRDT stands alone.
    fn context(&self, actor: ReplicaId) -> AddCtx<ReplicaId>;
    /// Its value, sorted.
    fn sorted(&self) -> Self::Value;
    /// The value that it should have where it stands alone.
    fn meaning(seen: &Seen<'_, Sent<Self::Deed, Self::Op>, Self::Value>) -> Self::Value;
}

fn element_and_adds(deed: &SetDeed) -> (Element, bool) {
    match *deed {
        SetDeed::Add(element) => (element, true),
        SetDeed::Remove(element) => (element, false),
    }
}

impl Content for Orswot {
    type Deed = SetDeed;
    type Value = BTreeSet<Element>;

    fn choose(_: OpId, choices: &mut Choices) -> SetDeed {
        let element = Element::pick(choices);
        if choices.flip() { SetDeed::Remove(element) } else { SetDeed::Add(element) }
    }

    fn perform(&self, deed: &SetDeed, context: AddCtx<ReplicaId>) -> Self::Op {
        match *deed {
            SetDeed::Add(element) => self.add(element as u8, context),
            SetDeed::Remove(element) => self.rm(element as u8, self.contains(&(element as u8)).derive_rm_ctx()),
        }
    }

    fn context(&self, actor: ReplicaId) -> AddCtx<ReplicaId> {
        self.read_ctx().derive_add_ctx(actor)
    }

    fn sorted(&self) -> BTreeSet<Element> {
        Element::ALL.into_iter().filter(|&element| self.contains(&(element as u8)).val).collect()
    }

    fn meaning(seen: &Seen<'_, Sent<SetDeed, Self::Op>, Self::Value>) -> Self::Value {
        add_wins(seen, |op| element_and_adds(&op.deed))
    }
}

/// A write to a register.
#[derive(Clone, Copy, Debug)]
pub struct Write(u32);

impl Content for MvReg {
    type Deed = Write;
    type Value = Vec<u32>;

    fn choose(id: OpId, _: &mut Choices) -> Write {
        Write(fresh(id))
    }

    fn perform(&self, deed: &Write, context: AddCtx<ReplicaId>) -> Self::Op {
        self.write(deed.0, context)
    }

    fn context(&self, actor: ReplicaId) -> AddCtx<ReplicaId> {
        self.read_ctx().derive_add_ctx(actor)
    }

    fn sorted(&self) -> Vec<u32> {
        let mut values = self.read().val;
        values.sort_unstable();
        values
    }

    fn meaning(seen: &Seen<'_, Sent<Write, Self::Op>, Vec<u32>>) -> Vec<u32> {
        surviving(seen, |op| Some(op.deed.0), |_, _| true).into_iter().collect()
    }
}

/// A CRDT that stands alone, and starts as this value.
#[derive(Clone, Debug, Default)]
pub struct Root<C>(C);

impl<C: Content + Sync> Model for Root<C> {
    type State = C;
    type Op = Sent<C::Deed, C::Op>;
    type Value = C::Value;

    fn initial(&self) -> C {
        self.0.clone()
    }

    fn prepare(&self, state: &C, id: OpId, choices: &mut Choices) -> Option<Self::Op> {
        let deed = C::choose(id, choices);
        Some(Sent { wire: state.perform(&deed, state.context(id.replica)), deed })
    }

    fn apply(&self, state: &mut C, op: &Self::Op) -> Result<(), Refused> {
        state.apply(op.wire.clone());
        Ok(())
    }

    fn value(&self, state: &C) -> C::Value {
        state.sorted()
    }

    fn delivery(&self) -> Delivery {
        Delivery::CAUSAL.at_least_once()
    }

    fn specification(&self, seen: &Seen<'_, Self::Op, C::Value>, value: &C::Value) -> Result<(), String> {
        expect_value(value, C::meaning(seen))
    }

    fn reload(&self, state: &C) -> Option<C> {
        round_trip(state)
    }

    fn merge(&self, state: &C, other: &C) -> Option<C> {
        let mut merged = state.clone();
        merged.merge(other.clone());
        Some(merged)
    }
}
