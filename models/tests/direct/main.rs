//! Each further finding in a library, confirmed by a program that does not use the harness.
//!
//! These assert the wrong results, so each fails on the day that its library is mended.

#[cfg(feature = "automerge")]
mod automerge_list;
#[cfg(feature = "automerge")]
mod automerge_sync;
#[cfg(feature = "automerge")]
mod automerge_wide;
#[cfg(feature = "crdt-kit")]
mod crdt_kit;
#[cfg(feature = "crdt-tree")]
mod crdt_tree;
#[cfg(feature = "crdts")]
mod crdts_maps;
#[cfg(feature = "loro")]
mod loro_snapshots;
#[cfg(feature = "loro")]
mod loro_undo;
#[cfg(feature = "loro")]
mod loro_wide;
#[cfg(feature = "y-octo")]
mod y_octo;
#[cfg(feature = "yrs")]
mod yrs_bold;
#[cfg(feature = "yrs")]
mod yrs_documents;
#[cfg(feature = "yrs")]
mod yrs_sync;
#[cfg(feature = "yrs")]
mod yrs_texts;
#[cfg(feature = "yrs")]
mod yrs_xml;
