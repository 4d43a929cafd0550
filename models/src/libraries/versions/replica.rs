//! Maps and lists. A past version must read what was read then, and a diff must lead from one version to another.

use crdtcheck::{Choices, Labelled, Refused, Replica, ReplicaId};

use super::automerge::transaction::{CommitOptions, Transactable};
use super::automerge::{
    ActorId, AutoCommit, ChangeHash, ObjId, ObjType, Patch, PatchAction, Prop, ROOT, ReadDoc, Value,
};
use crate::libraries::versions::tree::Tree;

const KEYS: [&str; 2] = ["j", "k"];
/// Its length takes more than one byte to encode.
const LONG_VALUE: usize = 200;
const FITS: &str = "automerge takes an edit that fits its document";

#[derive(Clone)]
struct Version {
    heads: Vec<ChangeHash>,
    read: Tree,
}

/// A document, and what it read after each of its steps.
pub struct Versions {
    doc: AutoCommit,
    past: Vec<Version>,
}

impl Versions {
    /// An empty one.
    pub fn new(id: ReplicaId) -> Self {
        let doc = AutoCommit::new().with_actor(ActorId::from(&id.to_be_bytes()[..]));
        let mut replica = Self { doc, past: Vec::new() };
        replica.note_version();
        replica
    }

    fn note_version(&mut self) {
        self.past.push(Version { heads: self.doc.get_heads(), read: self.value() });
    }

    /// One write, or several.
    fn transaction(&mut self, choices: &mut Choices) -> Option<String> {
        let writes = (0..*choices.pick(&[1, 1, 2, 3])?).map(|_| write(&mut self.doc, &ROOT, choices));
        Some(writes.collect::<Option<Vec<String>>>()?.join(", "))
    }

    fn check(&self, then: &Version, now: &Version) -> Result<(), String> {
        let read = read(&self.doc, &ROOT, Some(&then.heads));
        if read != then.read {
            return Err(format!("a past version reads {read:?}, and it read {:?} then", then.read));
        }
        for (from, to) in [(then, now), (now, then)] {
            let mut copy = from.read.clone();
            let fits = self.doc.clone().diff(&from.heads, &to.heads).iter().all(|one| patch(&mut copy, one).is_some());
            if !fits || copy != to.read {
                return Err(format!("a diff from {:?} to {:?} leads to {copy:?}", from.read, to.read));
            }
        }
        Ok(())
    }
}

impl Replica for Versions {
    type Op = Labelled<Vec<u8>>;
    type Value = Tree;

    fn edit(&mut self, choices: &mut Choices) -> Option<Self::Op> {
        let (before, is_aborted) = (self.doc.get_heads(), choices.below(5)? == 4);
        let words = self.transaction(choices)?;
        if is_aborted {
            self.doc.rollback();
        }
        self.doc.commit_with(CommitOptions::default().with_time(0));
        self.note_version();
        let words = if is_aborted { format!("abort {words}") } else { words };
        let changes = self.doc.get_changes(&before).into_iter().flat_map(|change| change.raw_bytes().to_vec());
        Some(Labelled::new(words, changes.collect()))
    }

    fn apply(&mut self, op: &Self::Op) -> Result<(), Refused> {
        self.doc.load_incremental(op).map_err(Refused::new)?;
        self.note_version();
        Ok(())
    }

    fn value(&self) -> Tree {
        read(&self.doc, &ROOT, None)
    }

    /// Each version is compared with the one before it and with one from halfway, since all pairs would cost too much.
    fn invariant(&self) -> Result<(), String> {
        let last = self.past.len() - 1;
        let mut earlier = [last.saturating_sub(1), last / 2].into_iter();
        earlier.try_for_each(|then| self.check(&self.past[then], &self.past[last]))
    }

    fn merge(&mut self, other: &Self) -> bool {
        self.doc.merge(&mut other.doc.clone()).expect("automerge merges its own document");
        self.note_version();
        true
    }
}

fn write(doc: &mut AutoCommit, object: &ObjId, choices: &mut Choices) -> Option<String> {
    let is_list = doc.object_type(object).expect(FITS) == ObjType::List;
    let slot: Prop =
        if is_list { choices.below(doc.length(object) + 1)?.into() } else { (*choices.pick(&KEYS)?).into() };
    let held = doc.get(object, slot.clone()).ok().flatten().map(|(value, id)| (value.is_object(), id));
    match (choices.below(4)?, held) {
        // A map may be asked to remove a key that it does not have.
        (1, held) if held.is_some() || !is_list => {
            doc.delete(object, slot.clone()).expect(FITS);
            Some(format!("remove {slot}"))
        }
        (2 | 3, Some((true, child))) => Some(format!("in {slot} {}", write(doc, &child, choices)?)),
        _ => {
            let long = Value::str(&"x".repeat(LONG_VALUE));
            let items =
                [("1", Value::int(1)), ("a map", Value::map()), ("a list", Value::list()), ("a long value", long)];
            let (name, item) = choices.pick(&items)?.clone();
            let words = format!("put {name} at {slot}");
            match (item, slot) {
                (Value::Scalar(scalar), Prop::Seq(index)) => doc.insert(object, index, scalar.into_owned()),
                (Value::Object(kind), Prop::Seq(index)) => doc.insert_object(object, index, kind).map(drop),
                (Value::Scalar(scalar), key) => doc.put(object, key, scalar.into_owned()),
                (Value::Object(kind), key) => doc.put_object(object, key, kind).map(drop),
            }
            .expect(FITS);
            Some(words)
        }
    }
}

/// A scalar, or an object with nothing in it yet.
fn fresh(value: &Value<'_>) -> Tree {
    match value {
        Value::Object(ObjType::List) => Tree::List(Vec::new()),
        Value::Object(_) => Tree::Map(Default::default()),
        Value::Scalar(scalar) => Tree::Leaf(scalar.to_string().replace(&"x".repeat(LONG_VALUE), "x…")),
    }
}

/// At `heads`, or else now.
fn read(doc: &AutoCommit, object: &ObjId, heads: Option<&[ChangeHash]>) -> Tree {
    let child = |slot: Prop| {
        let held = match heads {
            Some(heads) => doc.get_at(object, slot, heads),
            None => doc.get(object, slot),
        };
        let (value, id) = held.ok().flatten().expect("automerge has what it lists");
        if value.is_object() { read(doc, &id, heads) } else { fresh(&value) }
    };
    if doc.object_type(object).is_ok_and(|kind| kind == ObjType::List) {
        let length = heads.map_or_else(|| doc.length(object), |heads| doc.length_at(object, heads));
        return Tree::List((0..length).map(|index| child(index.into())).collect());
    }
    let keys = heads.map_or_else(|| doc.keys(object), |heads| doc.keys_at(object, heads));
    Tree::Map(keys.map(|key| (key.clone(), child(key.into()))).collect())
}

/// `None`: the patch does not fit.
fn patch(root: &mut Tree, patch: &Patch) -> Option<()> {
    let object = patch.path.iter().try_fold(root, |tree, (_, slot)| match (tree, slot) {
        (Tree::Map(entries), Prop::Map(key)) => entries.get_mut(key),
        (Tree::List(items), Prop::Seq(index)) => items.get_mut(*index),
        _ => None,
    })?;
    match (object, &patch.action) {
        (Tree::Map(entries), PatchAction::PutMap { key, value, .. }) => {
            _ = entries.insert(key.clone(), fresh(&value.0))
        }
        (Tree::Map(entries), PatchAction::DeleteMap { key }) => _ = entries.remove(key)?,
        (Tree::List(items), PatchAction::PutSeq { index, value, .. }) => *items.get_mut(*index)? = fresh(&value.0),
        (Tree::List(items), PatchAction::Insert { index, values, .. }) if *index <= items.len() => {
            items.splice(*index..*index, values.iter().map(|value| fresh(&value.0)));
        }
        (Tree::List(items), PatchAction::DeleteSeq { index, length }) if index + length <= items.len() => {
            items.drain(*index..index + length);
        }
        (_, PatchAction::Conflict { .. }) => {}
        _ => return None,
    }
    Some(())
}
