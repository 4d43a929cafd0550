//! An app, as its author describes it.

use std::fmt::{self, Debug};
use std::sync::Arc;

use crdtcheck::{Checker, Choices, Counterexample, FailureKind, Law, Live, Method, StepKind, Subject};

use crate::library::{Document, Peer};
use crate::replica::{AppReplica, Parts};

/// An app on the library whose document is `D`.
#[must_use = "an app does nothing until it is checked"]
pub struct App<D: Document> {
    pub(crate) parts: Parts<D>,
    compacts: bool,
    trusts_library: bool,
}

impl<D: Document> App<D> {
    /// `start` fills the document that all replicas share at first; in yrs it must name every root. `edit` makes
    /// one edit from its choices and says in words what it did, or changes nothing and gives `None`.
    pub fn new(
        start: impl FnOnce(&mut D),
        edit: impl Fn(&mut D, &mut Choices) -> Option<String> + Send + Sync + 'static,
    ) -> Self {
        Self {
            parts: Parts {
                start: D::Peer::starting_state(start),
                edit: Box::new(edit),
                invariant: None,
                views: Vec::new(),
                undoes: D::Peer::UNDOES,
            },
            compacts: D::Peer::COMPACTS,
            trusts_library: false,
        }
    }

    /// What must be true of the document at every moment.
    pub fn invariant(mut self, invariant: impl Fn(&D) -> Result<(), String> + Send + Sync + 'static) -> Self {
        self.parts.invariant = Some(Box::new(invariant));
        self
    }

    /// An invariant with a memory, such as a screen that is kept up to date from events. `open` is called for each
    /// document that is opened, and what it gives is called after each step. It must not edit. There may be several.
    pub fn view<Check>(mut self, open: impl Fn(&mut D) -> Check + Send + Sync + 'static) -> Self
    where
        Check: FnMut(&mut D) -> Result<(), String> + 'static,
    {
        self.parts.views.push(Box::new(move |document| Box::new(open(document))));
        self
    }

    /// For an app that offers its users no undo.
    pub fn without_undo(mut self) -> Self {
        D::Peer::forgo_undo(&mut self.parts.start);
        self.parts.undoes = false;
        self
    }

    /// For an app that keeps its whole history.
    pub fn without_compaction(self) -> Self {
        Self { compacts: false, ..self }
    }

    /// Sets aside the library's known panics, and the failures that come of its undo manager.
    /// A broken invariant and any other panic are never set aside.
    pub fn without_known_bugs(self) -> Self {
        Self { trusts_library: true, ..self }
    }

    /// The app as a subject, for an engine or a snapshot. Known bugs are set aside only by its [`checker`](Self::checker).
    pub fn subject(self) -> impl Subject {
        let has_invariant = self.parts.invariant.is_some() || !self.parts.views.is_empty();
        let methods =
            [(Method::Undo, self.parts.undoes), (Method::Invariant, has_invariant), (Method::Compact, self.compacts)];
        let app = Arc::new(self.parts);
        let mut subject = Live::new(move |id| AppReplica::new(&app, id));
        for (method, is_there) in methods {
            if !is_there {
                subject = subject.without(method);
            }
        }
        subject
    }

    /// A checker for it, which takes further settings.
    pub fn checker(self) -> Checker<impl Subject> {
        let (trusts_library, undoes) = (self.trusts_library, self.parts.undoes);
        let checker = Checker::new(self.subject()).name("app");
        if trusts_library { checker.ignore(move |found| is_known_bug::<D::Peer>(found, undoes)) } else { checker }
    }

    /// Checks it with the default settings.
    ///
    /// # Panics
    /// With the smallest counterexample, explained.
    #[track_caller]
    pub fn check(self) {
        self.checker().check();
    }
}

fn is_known_bug<P: Peer>(found: &Counterexample, has_manager: bool) -> bool {
    if found.kind() == FailureKind::Panic {
        return found.message().is_some_and(|message| P::KNOWN_PANICS.iter().any(|known| message.contains(known)));
    }
    if has_manager && P::BROKEN_BY_MANAGER.contains(&found.law()) {
        return true;
    }
    found.law() != Law::Invariant && found.steps().any(|step| step.kind() == StepKind::Undo)
}

impl<D: Document> Debug for App<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("App").field("undoes", &self.parts.undoes).finish_non_exhaustive()
    }
}
