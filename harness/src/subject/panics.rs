//! Catches a subject's panics quietly, and leaves every other panic to the hook that was there.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Panic {
    pub message: String,
    /// File name and line, without folders: a counterexample reads the same on every machine.
    pub site: String,
}

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
    static SITE: RefCell<String> = const { RefCell::new(String::new()) };
}

pub(crate) fn guarded<T>(call: impl FnOnce() -> T) -> Result<T, Panic> {
    static HOOK: Once = Once::new();
    HOOK.call_once(install_hook);
    let outer = GUARDED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(call));
    GUARDED.set(outer);
    result.map_err(|payload| {
        let text = payload.downcast_ref::<&str>().copied();
        let text = text.or_else(|| payload.downcast_ref::<String>().map(String::as_str));
        Panic { message: text.unwrap_or("(a panic without a message)").to_owned(), site: SITE.take() }
    })
}

fn install_hook() {
    let earlier = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if !GUARDED.get() {
            earlier(info);
        } else if let Some(location) = info.location() {
            let file = location.file().rsplit(['/', '\\']).next().unwrap_or_default();
            SITE.set(format!("{file}:{}", location.line()));
        }
    }));
}
