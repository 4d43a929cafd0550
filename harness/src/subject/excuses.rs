//! The tokens that a subject has taken out of the laws' hands.

use std::cell::RefCell;

use rustc_hash::FxHashSet;

thread_local! {
    /// Those that no run has collected yet.
    static EXCUSED: RefCell<FxHashSet<char>> = RefCell::default();
}

/// Says that no law is to follow this [token](crate::Choices::token) from now on, in the present history.
///
/// It is for content that may rightly go or come back without an edit: an edit that a server refuses, content that
/// expires, or a view of the last five messages. Any method of the subject may call it, on the thread that the method
/// was called on. Outside a check it does nothing.
///
/// ```
/// fn last_five(messages: &[char]) -> &[char] {
///     let (hidden, shown) = messages.split_at(messages.len().saturating_sub(5));
///     hidden.iter().copied().for_each(crdtcheck::excuse);
///     shown
/// }
/// # assert_eq!(last_five(&['a'; 7]).len(), 5);
/// ```
pub fn excuse(token: char) {
    EXCUSED.with_borrow_mut(|excused| excused.insert(token));
}

/// The tokens that were excused on this thread since this was last called.
#[inline]
pub(crate) fn take_excused() -> Vec<char> {
    EXCUSED.with_borrow_mut(|excused| if excused.is_empty() { Vec::new() } else { excused.drain().collect() })
}
