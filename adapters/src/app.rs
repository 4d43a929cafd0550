//! An app, as its author describes it.

use std::fmt::{self, Debug};
use std::sync::Arc;

use crdtcheck::{Checker, Choices, Counterexample, Law, Live, Method, Subject};

use crate::library::{Document, Peer};
use crate::replica::AppReplica;

type Edit<D> = dyn Fn(&mut D, &mut Choices) -> Option<String> + Send + Sync;
type Invariant<D> = dyn Fn(&D) -> Result<(), String> + Send + Sync;

/// An app on the library whose document is `D`.
#[must_use = "an app does nothing until it is checked"]
pub struct App<D: Document> {
    pub(crate) start: <D::Peer as Peer>::Start,
    pub(crate) edit: Box<Edit<D>>,
    pub(crate) invariant: Option<Box<Invariant<D>>>,
    pub(crate) undoes: bool,
    trusts_library: bool,
}

impl<D: Document> App<D> {
    /// `start` fills the document that all replicas share at first; in yrs it must name every root. `edit` makes
    /// one edit from its choices and says in words what it did, or changes nothing and gives `None`.
    pub fn new(
        start: impl FnOnce(&mut D),
        edit: impl Fn(&mut D, &mut Choices) -> Option<String> + Send + Sync + 'static,
    ) -> Self {
        let (start, undoes) = (D::Peer::found(start), D::Peer::UNDOES);
        Self { start, edit: Box::new(edit), invariant: None, undoes, trusts_library: false }
    }

    /// What must be true of the document at every moment.
    pub fn invariant(self, invariant: impl Fn(&D) -> Result<(), String> + Send + Sync + 'static) -> Self {
        Self { invariant: Some(Box::new(invariant)), ..self }
    }

    /// For an app that offers its users no undo.
    pub fn without_undo(self) -> Self {
        Self { undoes: false, ..self }
    }

    /// Sets aside the kinds of failure that the library is known for, which all come of its undo manager.
    /// A broken invariant and a panic are never set aside.
    pub fn without_known_bugs(self) -> Self {
        Self { trusts_library: true, ..self }
    }

    /// A checker for it, which takes further settings.
    pub fn checker(self) -> Checker<impl Subject> {
        let (trusts_library, undoes, has_invariant) = (self.trusts_library, self.undoes, self.invariant.is_some());
        let app = Arc::new(self);
        let mut subject = Live::new(move |id| AppReplica::open(&app, id, None));
        if !undoes {
            subject = subject.without(Method::Undo);
        }
        if !has_invariant {
            subject = subject.without(Method::Invariant);
        }
        let checker = Checker::new(subject).name("app");
        if trusts_library { checker.ignore(is_of_undo_manager) } else { checker }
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

fn is_of_undo_manager(found: &Counterexample) -> bool {
    let text = found.to_string();
    found.law() != Law::Invariant && text.contains(" undoes #") && !text.contains("PANIC")
}

impl<D: Document> Debug for App<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("App").field("undoes", &self.undoes).finish_non_exhaustive()
    }
}
