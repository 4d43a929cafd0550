//! Slips in describing a CRDT that show as a failure of the CRDT itself.

use crate::history::{Deed, Fate, Row};
use crate::laws::{Anomaly, Failure};

pub(super) fn likely_slip(failure: &Failure) -> Option<&'static str> {
    let marked: Vec<&Row> = failure.story.rows.iter().filter(|row| row.marked).collect();
    if !matches!(failure.finding.anomaly, Anomaly::Diverged) || failure.recurrence.is_some() {
        None
    } else if marked.iter().any(|row| row.deed == Deed::Receive(Fate::Waits)) {
        Some("`apply` changed the state and then refused the op. A refused op must leave the state as it was.")
    } else if marked.iter().any(|row| row.deed == Deed::Edit && row.ops.is_empty()) {
        Some("`edit` changed the replica and then returned `None`, so the others never hear of the change.")
    } else if failure.live && failure.story.ops.len() == 1 && marked.iter().any(|row| row.deed == Deed::Edit) {
        Some("`edit` must change its own replica just as `apply` changes the others: it makes the op and applies it.")
    } else {
        None
    }
}
