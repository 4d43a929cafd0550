//! A yrs text with bold. Receiving an edit may make yrs delete marks that have become needless.

use crdtcheck::{Choices, Labelled, Refused, Replica, ReplicaId};
use yrs::types::Attrs;
use yrs::types::text::YChange;
use yrs::updates::decoder::Decode;
use yrs::{Any, Doc, Options, Text, TextRef, Transact, Update};

type Op = Labelled<Vec<u8>>;

/// One replica of a text that reads in capitals where it is bold.
pub struct BoldText {
    text: TextRef,
    doc: Doc,
    next_letter: u8,
    clean_ups: Vec<Op>,
}

impl BoldText {
    /// An empty text, which cleans up its marks as a default document does.
    pub fn new(id: ReplicaId) -> Self {
        let client_id = Doc::with_client_id(u64::from(id) + 1).client_id();
        let doc = Doc::with_options(Options { cleanup_formatting: true, ..Options::with_client_id(client_id) });
        Self { text: doc.get_or_insert_text("text"), doc, next_letter: (id * 9 % 26) as u8, clean_ups: Vec::new() }
    }
}

impl Replica for BoldText {
    type Op = Op;
    type Value = String;

    fn edit(&mut self, choices: &mut Choices) -> Option<Op> {
        let length = self.value().len();
        let kind = choices.below(if length == 0 { 1 } else { 4 })?;
        let index = choices.below(length + usize::from(kind == 0))? as u32;
        let count = if kind == 0 { 0 } else { 1 + choices.below((length - index as usize).min(3))? as u32 };
        let bold = |value: Any| Attrs::from([("bold".into(), value)]);
        let mut txn = self.doc.transact_mut();
        let label = match kind {
            0 => {
                let letter = char::from(b'a' + self.next_letter);
                self.next_letter = (self.next_letter + 1) % 26;
                self.text.insert(&mut txn, index, &letter.to_string());
                format!("insert {letter:?} at {index}")
            }
            1 => {
                self.text.remove_range(&mut txn, index, count);
                format!("remove {index}..{}", index + count)
            }
            2 => {
                self.text.format(&mut txn, index, count, bold(true.into()));
                format!("make {index}..{} bold", index + count)
            }
            _ => {
                self.text.format(&mut txn, index, count, bold(Any::Null));
                format!("make {index}..{} plain", index + count)
            }
        };
        txn.commit();
        Some(Labelled::new(label, txn.encode_update_v1()))
    }

    fn apply(&mut self, op: &Op) -> Result<(), Refused> {
        let mut txn = self.doc.transact_mut();
        txn.apply_update(Update::decode_v1(op).map_err(Refused::new)?).map_err(Refused::new)?;
        txn.commit();
        if !txn.cleanups().is_empty() {
            self.clean_ups.push(Labelled::new("clean up marks", txn.encode_update_v1()));
        }
        Ok(())
    }

    fn value(&self) -> String {
        let txn = self.doc.transact();
        let mut read = String::new();
        for run in self.text.diff(&txn, YChange::identity) {
            let is_bold = run.attributes.is_some_and(|marks| marks.get("bold") == Some(&Any::Bool(true)));
            let letters = run.insert.to_string(&txn);
            read += &if is_bold { letters.to_uppercase() } else { letters };
        }
        read
    }

    fn replies(&mut self) -> Vec<Op> {
        std::mem::take(&mut self.clean_ups)
    }
}
