//! An oracle that needs no model: however a document's state travels, its copy must read the same.

use std::fmt::{Debug, Display};

use super::yrs::updates::decoder::Decode;
use super::yrs::updates::encoder::Encode;
use super::yrs::{self, Doc, ReadTxn, StateVector, Transact, Update};

/// `load` gives the value of a new document that has had this update, which is in the first encoding.
pub(super) fn demand_equal<Value: PartialEq + Debug, Error: Display>(
    doc: &Doc,
    value: &Value,
    load: impl Fn(&[u8]) -> Result<Value, Error>,
) -> Result<(), String> {
    let (txn, nothing) = (doc.transact(), StateVector::default());
    let (whole, vector) = (txn.encode_state_as_update_v1(&nothing), txn.state_vector());
    if StateVector::decode_v1(&vector.encode_v1()).ok().as_ref() != Some(&vector) {
        return Err("the state vector does not survive its encoding".into());
    }
    let mut halfway = StateVector::default();
    vector.iter().for_each(|(&client, &clock)| halfway.set_max(client, clock / 2));
    let overlapping = |rest: Vec<u8>| yrs::merge_updates_v1(&[&rest[..], &whole[..]][..]);
    // A copy costs more than the step before it, so each state takes one way.
    let (way, update) = match whole.len() % 3 {
        0 => ("the first encoding", Ok(whole.clone())),
        1 => {
            let update = Update::decode_v2(&txn.encode_state_as_update_v2(&nothing));
            ("the second encoding", update.map(|update| update.encode_v1()))
        }
        _ => ("merged updates that overlap", yrs::diff_updates_v1(&whole, &halfway.encode_v1()).and_then(overlapping)),
    };
    let update = update.map_err(|error| format!("{way}: {error}"))?;
    let copy = load(&update).map_err(|error| format!("{way}: {error}"))?;
    if copy == *value { Ok(()) } else { Err(format!("a copy by {way} reads {copy:?}, and the document {value:?}")) }
}
