//! The cases that a subject wants the search to meet.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::panics::is_guarded;

/// For each label that was reached, whether it was true.
pub(crate) type Labels = FxHashMap<String, bool>;

thread_local! {
    /// Those of the present history.
    static REACHED: RefCell<Labels> = RefCell::default();
}

/// Says that the search should meet a history in which `condition` is true at this place.
///
/// A pass counts the random histories in which it was. A check of at least 100 histories fails if `label` was reached
/// and never true. Any method of the subject may call it, on the thread that the method was called on. Outside a check
/// it does nothing.
///
/// ```
/// fn insert(node: &mut Vec<char>, letter: char) {
///     crdtcheck::sometimes("a node is full", node.len() >= 16);
///     node.push(letter);
/// }
/// # insert(&mut Vec::new(), 'a');
/// ```
pub fn sometimes(label: &str, condition: bool) {
    if is_guarded() {
        REACHED.with_borrow_mut(|reached| match reached.get_mut(label) {
            Some(was_true) => *was_true |= condition,
            None => _ = reached.insert(label.to_owned(), condition),
        });
    }
}

/// The labels that were reached on this thread since this was last called.
#[inline]
pub(crate) fn take_labels() -> Labels {
    REACHED.take()
}
