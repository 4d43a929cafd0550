//! Tells a trait's default method from one of the user's own, which Rust cannot do by type.

use std::cell::Cell;

#[derive(Clone, Copy)]
struct Watched {
    type_name: &'static str,
    method: &'static str,
    was_reached: bool,
}

thread_local! {
    static WATCHED: Cell<Option<Watched>> = const { Cell::new(None) };
}

/// A default method signs with its type and its name. So a method of the user's that calls another default,
/// or the same default of a type that it wraps, still counts as its own.
#[inline]
pub(super) fn note_default<T: ?Sized>(method: &'static str) {
    if let Some(watched) = WATCHED.get()
        && (watched.type_name, watched.method) == (std::any::type_name::<T>(), method)
    {
        WATCHED.set(Some(Watched { was_reached: true, ..watched }));
    }
}

/// Whether `call` comes to that default method of that type.
pub(super) fn reaches_default(type_name: &'static str, method: &'static str, call: impl FnOnce()) -> bool {
    // A reference to a model passes every call on.
    let type_name = type_name.trim_start_matches('&');
    let outer = WATCHED.replace(Some(Watched { type_name, method, was_reached: false }));
    call();
    WATCHED.replace(outer).is_some_and(|watched| watched.was_reached)
}
