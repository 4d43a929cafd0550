//! Lets the checker have a say in whether a snapshot matches.

use std::path::Path;
use std::sync::mpsc::{self, Sender};
use std::thread;

use insta::comparator::Comparator;
use insta::{Settings, Snapshot};

/// Subjects recurse, and a debug build's frames are large.
const STACK_BYTES: usize = 16 << 20;

/// A comparator may not borrow, and a checker does. So this one asks a thread that has the checker.
struct SecondOpinion {
    first: Box<dyn Comparator>,
    questions: Sender<(String, Sender<bool>)>,
}

impl SecondOpinion {
    fn accepts(&self, reference: &Snapshot) -> bool {
        let Some(text) = reference.as_text() else { return false };
        let (answer, answered) = mpsc::channel();
        self.questions.send((text.to_string(), answer)).is_ok() && answered.recv() == Ok(true)
    }
}

impl Comparator for SecondOpinion {
    fn matches(&self, reference: &Snapshot, test: &Snapshot) -> bool {
        self.first.matches(reference, test) || self.accepts(reference)
    }

    fn matches_fully(&self, reference: &Snapshot, test: &Snapshot) -> bool {
        self.first.matches_fully(reference, test) || (!self.first.matches(reference, test) && self.accepts(reference))
    }

    fn dyn_clone(&self) -> Box<dyn Comparator> {
        Box::new(Self { first: self.first.dyn_clone(), questions: self.questions.clone() })
    }
}

/// Runs `assert`, in which a stored snapshot that differs from the new text passes if `accepts` says so.
pub(super) fn with_second_opinion(accepts: &(dyn Fn(&str) -> bool + Sync), assert: impl FnOnce()) {
    thread::scope(|scope| {
        let (questions, asked) = mpsc::channel::<(String, Sender<bool>)>();
        let answer_all = move || asked.iter().for_each(|(text, answer)| _ = answer.send(accepts(&text)));
        let _ = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, answer_all);
        let mut settings = Settings::clone_current();
        settings.set_comparator(Box::new(SecondOpinion { first: settings.comparator().dyn_clone(), questions }));
        settings.bind(assert);
    });
}

/// Whether a snapshot may be stored for an assertion in `file`. `name` is its name as `Debug` prints it, and
/// without one it is named for its test.
pub(super) fn has_snapshot([crate_folder, file]: [&str; 2], name: Option<&str>) -> bool {
    let (thread, settings) = (thread::current(), Settings::clone_current());
    let test = thread.name().and_then(|path| path.rsplit("::").next()).unwrap_or_default();
    let name = name.and_then(|name| name.split('"').nth(1)).unwrap_or(test.trim_start_matches("test_"));
    // The file's path starts at the root of the workspace, which is the crate's folder or one above it.
    let source = Path::new(crate_folder).ancestors().map(|root| root.join(file)).find(|source| source.is_file());
    let folder = source.and_then(|source| source.parent()?.join(settings.snapshot_path()).read_dir().ok());
    folder.into_iter().flatten().flatten().any(|entry| {
        entry.file_name().to_str().is_some_and(|stored| stored.ends_with(".snap") && stored.contains(name))
    })
}
