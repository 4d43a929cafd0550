//! A yrs text whose user keeps cursors, as comments and selections do.
//!
//! It uses only what yrs has had since 0.27, so that a crate under `releases/` can compile it too.

use crdtcheck::{Choices, Labelled, Refused, Replica, ReplicaId};
use yrs::updates::decoder::Decode;
use yrs::{Assoc, Doc, GetString, IndexedSequence, ReadTxn, StickyIndex, Text, TextRef, Transact, UndoManager, Update};

type Op = Labelled<Vec<u8>>;

/// The first letters of one, two and four bytes. Each alphabet is shared out among the replicas.
const ALPHABETS: [(u32, u32); 3] = [('!' as u32, 90), ('Ā' as u32, 1_500), (0x2_0000, 40_000)];
const MOST_REPLICAS: u32 = 8;

pub struct Cursors {
    manager: UndoManager,
    text: TextRef,
    doc: Doc,
    id: ReplicaId,
    typed: u32,
    /// One before each letter that this replica has typed. An undo by a peer makes a letter anew, so a cursor is
    /// kept only while what arrives leaves its letter standing, once.
    cursors: Vec<(char, Option<StickyIndex>)>,
}

impl Cursors {
    pub fn new(id: ReplicaId) -> Self {
        let doc = Doc::with_client_id(u64::from(id) + 1);
        let text = doc.get_or_insert_text("text");
        let mut manager =
            UndoManager::with_options(yrs::undo::Options { capture_timeout_millis: 0, ..Default::default() });
        manager.expand_scope(&doc, &text);
        Self { manager, text, doc, id, typed: 0, cursors: Vec::new() }
    }

    /// An update has all the deletions so far, which under causal delivery are no news.
    fn send(&mut self, label: String, step: impl FnOnce(&mut Self)) -> Op {
        let before = self.doc.transact().state_vector();
        step(self);
        Labelled::new(label, self.doc.transact().encode_diff_v1(&before))
    }

    fn word(&self, choices: &mut Choices) -> Option<String> {
        let (length, (first, size)) = (1 + choices.below(2)? as u32, *choices.pick(&ALPHABETS)?);
        let numbers = (self.typed..self.typed + length).map(|number| number * MOST_REPLICAS + self.id);
        numbers
            .map(|number| char::from_u32(first + number).filter(|_| number < size && self.id < MOST_REPLICAS))
            .collect()
    }

    fn type_at(&mut self, offset: u32, word: &str) {
        self.text.insert(&mut self.doc.transact_mut(), offset, word);
        for (within, letter) in word.char_indices() {
            let cursor = self.text.sticky_index(&self.doc.transact(), offset + within as u32, Assoc::After);
            self.cursors.push((letter, cursor));
            self.typed += 1;
        }
    }
}

impl Replica for Cursors {
    type Op = Op;
    type Value = String;

    fn edit(&mut self, choices: &mut Choices) -> Option<Op> {
        let text = self.value();
        let offsets: Vec<u32> =
            text.char_indices().map(|(offset, _)| offset).chain([text.len()]).map(|offset| offset as u32).collect();
        if !text.is_empty() && choices.flip() {
            let index = choices.below(offsets.len() - 1)?;
            let (offset, length) = (offsets[index], offsets[index + 1] - offsets[index]);
            let remove = |this: &mut Self| this.text.remove_range(&mut this.doc.transact_mut(), offset, length);
            return Some(self.send(format!("remove {index}"), remove));
        }
        let (index, word) = (choices.below(offsets.len())?, self.word(choices)?);
        Some(self.send(format!("insert {word:?} at {index}"), |this| this.type_at(offsets[index], &word)))
    }

    fn apply(&mut self, op: &Op) -> Result<(), Refused> {
        let (update, before) = (Update::decode_v1(op).map_err(Refused::new)?, self.value());
        self.doc.transact_mut_with("remote").apply_update(update).map_err(Refused::new)?;
        let after = self.value();
        self.cursors.retain(|(letter, _)| [&before, &after].iter().all(|text| text.matches(*letter).count() == 1));
        Ok(())
    }

    fn value(&self) -> String {
        self.text.get_string(&self.doc.transact())
    }

    fn undo(&mut self, _: &Op) -> Option<Vec<Op>> {
        self.manager.can_undo().then(|| vec![self.send("undo".to_owned(), |this| _ = this.manager.undo_blocking())])
    }

    fn redo(&mut self, _: &Op) -> Option<Vec<Op>> {
        self.manager.can_redo().then(|| vec![self.send("redo".to_owned(), |this| _ = this.manager.redo_blocking())])
    }

    fn invariant(&self) -> Result<(), String> {
        let text = self.value();
        for (letter, cursor) in &self.cursors {
            let offset = cursor.as_ref().and_then(|cursor| cursor.get_offset(&self.doc.transact()));
            let offset =
                offset.ok_or_else(|| format!("the cursor before {letter:?} cannot be resolved"))?.index as usize;
            // Two undos may each have brought a copy back.
            let is_at_letter = text.get(offset..).is_some_and(|rest| rest.starts_with(*letter));
            if text.matches(*letter).count() == 1 && !is_at_letter {
                return Err(format!("the cursor before {letter:?} has moved to byte {offset}"));
            }
        }
        Ok(())
    }
}
