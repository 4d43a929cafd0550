//! Catches a subject's panics quietly, and leaves every other panic to the hook that was there.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Once, OnceLock};

use super::output::{OutputKind, Transcription, put_out_lazily, transcription};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Panic {
    pub message: String,
    /// File name and line, without folders: a counterexample reads the same on every machine.
    pub site: String,
    /// The panic stands for a call that a client stopped, perhaps before the user's limit.
    pub is_timeout: bool,
    /// The harness raised it, since the subject broke one of its rules or limits.
    pub is_misuse: bool,
}

const MOST_RECENT: usize = 8;

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
    /// The last few, since a subject may catch a panic, meet another while it tidies up, and then resume the first.
    static RECENT: RefCell<Vec<Panic>> = const { RefCell::new(Vec::new()) };
    static FIRST_PANIC: RefCell<Option<FirstPanic>> = const { RefCell::new(None) };
}

/// The first panic on the threads of a runtime, which would catch it and go on.
pub(super) type FirstPanic = Arc<OnceLock<Panic>>;

/// From now on this thread's panics go there. Gives where they went before.
#[cfg(feature = "tokio")]
pub(super) fn report_panics_to(first: Option<FirstPanic>) -> Option<FirstPanic> {
    FIRST_PANIC.replace(first)
}

/// `false`: nobody has asked for the panics of this thread.
fn report(panic: &Panic) -> bool {
    let keep =
        |first: &RefCell<Option<FirstPanic>>| first.borrow().as_ref().map(|first| first.set(panic.clone())).is_some();
    FIRST_PANIC.try_with(keep).unwrap_or(false)
}

pub(crate) fn guarded<T>(call: impl FnOnce() -> T) -> Result<T, Panic> {
    static HOOK: Once = Once::new();
    HOOK.call_once(install_hook);
    let outer = GUARDED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(call));
    GUARDED.set(outer);
    result.map_err(|payload| {
        if let Some(thrown) = payload.downcast_ref::<Panic>() {
            return thrown.clone();
        }
        let message = message_of(&*payload);
        let site = RECENT.take().into_iter().rfind(|panic| panic.message == message).map(|panic| panic.site);
        Panic { message, site: site.unwrap_or_default(), ..Panic::default() }
    })
}

/// Whether this thread is in a call of a subject.
pub(super) fn is_guarded() -> bool {
    GUARDED.get()
}

/// Ends the present history. `message` names the cause and the cure, in whole sentences.
pub fn misuse(message: String) -> ! {
    let panic = Panic { message, is_misuse: true, ..Panic::default() };
    if !report(&panic) && !GUARDED.get() {
        panic!("crdtcheck: {}", panic.message);
    }
    panic::resume_unwind(Box::new(panic))
}

fn message_of(payload: &dyn Any) -> String {
    let text = payload.downcast_ref::<&str>().copied();
    let text = text.or_else(|| payload.downcast_ref::<String>().map(String::as_str));
    text.unwrap_or("(a panic without a message)").to_owned()
}

/// A counterexample is transcribed once, so the subject's own stack is printed once.
fn is_stack_wanted() -> bool {
    match transcription() {
        Transcription::Off => false,
        Transcription::Kept => std::env::var_os("RUST_BACKTRACE").is_some_and(|style| style != "0"),
        Transcription::Printed => true,
    }
}

fn install_hook() {
    let earlier = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        let site = info.location().map(|location| {
            format!("{}:{}", location.file().rsplit(['/', '\\']).next().unwrap_or_default(), location.line())
        });
        let panic = Panic { message: message_of(info.payload()), site: site.unwrap_or_default(), ..Panic::default() };
        if !(report(&panic) || GUARDED.get()) || is_stack_wanted() {
            earlier(info);
        }
        if GUARDED.get() {
            put_out_lazily(OutputKind::Panic, || format!("panics at {}: {}", panic.site, panic.message));
            RECENT.with_borrow_mut(|recent| {
                recent.drain(..recent.len().saturating_sub(MOST_RECENT));
                recent.push(panic);
            });
        }
    }));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_resumed_panic_keeps_its_own_site() {
        let line = line!() + 2;
        let outcome = guarded(|| {
            let first = panic::catch_unwind(|| panic!("first")).unwrap_err();
            let _ = panic::catch_unwind(|| panic!("second"));
            panic::resume_unwind(first)
        });
        let site = format!("panics.rs:{line}");
        assert_eq!(outcome, Err::<(), _>(Panic { message: "first".to_owned(), site, ..Panic::default() }));
    }
}
