//! The starting document of yrs, and the documents that are made from it.

use std::sync::Arc;

use crdtcheck::ReplicaId;
use yrs::block::ClientID;
use yrs::types::AsPrelim;
use yrs::types::xml::XmlIn;
use yrs::updates::decoder::Decode;
use yrs::{Any, Array, Doc, Map, Options, Origin, Out, ReadTxn, StateVector, Text, Transact, Update};
use yrs::{XmlFragment, XmlOut};

use crate::library::{FOUNDER, library_id};

/// An id of yrs has to fit a number of JavaScript.
const ID_BITS: u32 = 53;

/// Gets a root of one type by its name. An update does not say which type a root has.
type Root = fn(&Doc, &str) -> Out;

pub struct Start {
    pub state: Vec<u8>,
    pub is_shared: bool,
    roots: Vec<(String, Root)>,
    /// As the starting document has them, which an app may have replaced with one of its own.
    pub options: Options,
    pub has_large_ids: bool,
    pub undoes: bool,
    pub undo_origins: Vec<Origin>,
}

pub fn whole_state(doc: &Doc) -> Vec<u8> {
    doc.transact().encode_state_as_update_v1(&StateVector::default())
}

fn load(doc: &Doc, state: &[u8]) -> bool {
    let mut txn = doc.transact_mut();
    txn.apply_update(Update::decode_v1(state).expect("yrs cannot read its own state"))
        .expect("yrs refuses its own state");
    txn.commit();
    !txn.cleanups().is_empty()
}

fn root_like(root: &Out) -> Root {
    match root {
        Out::YText(_) => |doc, name| Out::YText(doc.get_or_insert_text(name)),
        Out::YArray(_) => |doc, name| Out::YArray(doc.get_or_insert_array(name)),
        Out::YXmlFragment(_) => |doc, name| Out::YXmlFragment(doc.get_or_insert_xml_fragment(name)),
        _ => |doc, name| Out::YMap(doc.get_or_insert_map(name)),
    }
}

/// A document does not tell this option. So it gets two marks of which one is needless, and is of no use afterwards.
fn cleans_up_formatting(doc: Doc) -> bool {
    const NAME: &str = "a text that no app has";
    let other = Doc::with_client_id(doc.client_id().get() ^ 1);
    let (own_text, other_text) = (doc.get_or_insert_text(NAME), other.get_or_insert_text(NAME));
    other_text.push(&mut other.transact_mut(), "a");
    load(&doc, &whole_state(&other));
    for (doc, text) in [(&doc, own_text), (&other, other_text)] {
        text.format(&mut doc.transact_mut(), 0, 1, [(Arc::from("bold"), Any::Bool(true))].into());
    }
    load(&doc, &whole_state(&other))
}

impl Start {
    pub fn new(start: impl FnOnce(&mut Doc)) -> Self {
        let mut doc =
            Doc::with_options(Options { client_id: ClientID::new(library_id(FOUNDER, false)), ..Options::default() });
        start(&mut doc);
        let roots = doc.transact().root_refs().map(|(name, root)| (name.to_owned(), root_like(&root))).collect();
        let state = whole_state(&doc);
        let options = Options {
            client_id: doc.client_id(),
            guid: doc.guid(),
            collection_id: doc.collection_id(),
            offset_kind: doc.offset_kind(),
            skip_gc: doc.skip_gc(),
            auto_load: doc.auto_load(),
            should_load: doc.should_load(),
            cleanup_formatting: cleans_up_formatting(doc),
        };
        Self { state, is_shared: true, roots, options, has_large_ids: false, undoes: true, undo_origins: Vec::new() }
    }

    /// An empty document with the app's options, and its roots.
    pub fn empty(&self, id: ReplicaId) -> (Doc, Vec<(String, Out)>) {
        let client_id = ClientID::new(library_id(id, self.has_large_ids) % (1 << ID_BITS));
        let doc = Doc::with_options(Options { client_id, ..self.options.clone() });
        let roots = self.roots.iter().map(|(name, root)| (name.clone(), root(&doc, name))).collect();
        (doc, roots)
    }

    /// The state of a document in which `author` has made all that this one has. `None`: that is nothing.
    pub fn made_by(&self, author: ReplicaId) -> Option<Vec<u8>> {
        let ((source, originals), (doc, copies)) = (self.empty(0), self.empty(author));
        load(&source, &self.state);
        let (from, mut txn) = (source.transact(), doc.transact_mut());
        for ((_, original), (_, copy)) in originals.into_iter().zip(copies) {
            match (original, copy) {
                (Out::YMap(original), Out::YMap(copy)) => {
                    for (key, item) in original.iter(&from) {
                        copy.insert(&mut txn, key, item.as_prelim(&from));
                    }
                }
                (Out::YArray(original), Out::YArray(copy)) => {
                    original.iter(&from).for_each(|item| _ = copy.push_back(&mut txn, item.as_prelim(&from)));
                }
                (Out::YText(original), Out::YText(copy)) => {
                    copy.apply_delta(&mut txn, original.as_prelim(&from).to_vec())
                }
                (Out::YXmlFragment(original), Out::YXmlFragment(copy)) => {
                    for child in original.children(&from) {
                        let child = match child {
                            XmlOut::Element(child) => XmlIn::from(child.as_prelim(&from)),
                            XmlOut::Fragment(child) => XmlIn::from(child.as_prelim(&from)),
                            XmlOut::Text(child) => XmlIn::from(child.as_prelim(&from)),
                        };
                        copy.push_back(&mut txn, child);
                    }
                }
                _ => unreachable!("both documents have the same roots"),
            }
        }
        (!txn.state_vector().is_empty()).then(|| txn.encode_state_as_update_v1(&StateVector::default()))
    }
}
