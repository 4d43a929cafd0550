//! A text of yrs, in any release.

use super::yrs::updates::decoder::Decode;
use super::yrs::updates::encoder::Encode;
use super::yrs::{Doc, GetString, OffsetKind, Options, ReadTxn, StateVector, Text as _, TextRef, Transact, Update};
use crate::protocols::y_sync::Text;

/// An update with no insertion and no deletion.
const EMPTY: [u8; 2] = [0, 0];

struct Document {
    doc: Doc,
    text: TextRef,
}

/// An empty text, for the client with this id.
pub fn open(id: u64) -> Box<dyn Text> {
    let client_id = Doc::with_client_id(id).client_id();
    let doc = Doc::with_options(Options { offset_kind: OffsetKind::Utf16, ..Options::with_client_id(client_id) });
    Box::new(Document { text: doc.get_or_insert_text("text"), doc })
}

impl Text for Document {
    fn state_vector(&self) -> Vec<u8> {
        self.doc.transact().state_vector().encode_v1()
    }

    fn diff(&self, state_vector: &[u8]) -> Vec<u8> {
        let theirs = StateVector::decode_v1(state_vector).expect("yrs decodes a state vector");
        self.doc.transact().encode_state_as_update_v1(&theirs)
    }

    fn apply(&self, update: &[u8]) -> Option<Vec<u8>> {
        let mut transaction = self.doc.transact_mut();
        transaction.apply_update(Update::decode_v1(update).expect("yrs decodes an update")).expect("yrs applies it");
        Some(transaction.encode_update_v1()).filter(|news| *news != EMPTY)
    }

    fn splice(&self, index: usize, letter: Option<char>) -> Vec<u8> {
        let mut transaction = self.doc.transact_mut();
        match letter {
            Some(letter) => self.text.insert(&mut transaction, index as u32, &letter.to_string()),
            None => self.text.remove_range(&mut transaction, index as u32, 1),
        }
        transaction.encode_update_v1()
    }

    fn read(&self) -> String {
        self.text.get_string(&self.doc.transact())
    }
}
