//! An app, as its author describes it.

use std::fmt::{self, Debug};
use std::sync::{Arc, OnceLock};

use crdtcheck::{Checker, Choices, Labelled, Live, Method, Seen, Subject};

use crate::library::{Document, FOUNDER, Peer};
use crate::replica::{AppReplica, Parts, Specification, Update};
use crate::value::Value;

/// An app on the library whose document is `D`.
#[must_use = "an app does nothing until it is checked"]
pub struct App<D: Document> {
    pub(crate) parts: Parts<D>,
    compacts: bool,
    /// `None`: the user has not said.
    sets_known_bugs_aside: Option<bool>,
}

impl<D: Document> App<D> {
    /// `start` runs once, and fills the document that all replicas share at first; in yrs it must name every root.
    /// `edit` makes one edit from its choices and says in words what it did, or changes nothing and gives `None`.
    pub fn new(
        start: impl FnOnce(&mut D),
        edit: impl Fn(&mut D, &mut Choices) -> Option<String> + Send + Sync + 'static,
    ) -> Self {
        Self {
            parts: Parts {
                start: D::Peer::starting_state(start),
                edit: Box::new(edit),
                setups: Vec::new(),
                own_starts: None,
                invariant: None,
                specification: None,
                views: Vec::new(),
                undoes: D::Peer::UNDOES,
            },
            compacts: D::Peer::COMPACTS,
            sets_known_bugs_aside: None,
        }
    }

    /// Runs on every document that is opened: at the start, after a reload and on a joiner. It is the place for
    /// configuration and observers, and must not edit. What it gives, such as a subscription, lives as long as the document.
    pub fn setup<Kept: 'static>(mut self, setup: impl Fn(&mut D) -> Kept + Send + Sync + 'static) -> Self {
        self.parts.setups.push(Box::new(move |document| Box::new(setup(document))));
        self
    }

    /// For an app whose devices share no first document, and each run `start`. A replica's first op then makes a copy
    /// of its own of all that `start` made, knowing nothing of the others'. Such an app is not compacted, since a
    /// document that has forgotten its beginning refuses a copy that depends on nothing.
    pub fn start_on_each(mut self) -> Self {
        let has_content = D::Peer::own_start(&self.parts.start, 0).is_some();
        self.parts.own_starts = has_content.then(|| vec![OnceLock::new(); FOUNDER as usize]);
        self.compacts &= !has_content;
        D::Peer::share_no_start(&mut self.parts.start);
        self
    }

    /// Judges each value by the ops that led to it. An op's `label` is what `edit` said of it.
    pub fn specification(
        mut self,
        specification: impl Fn(&Seen<'_, Labelled<Update>, Value>, &Value) -> Result<(), String> + Send + Sync + 'static,
    ) -> Self {
        self.parts.specification = Some(Specification(Arc::new(specification)));
        self
    }

    /// For the models that are bundled with crdtcheck. An app's ids stay small, since its saved files may print them.
    #[doc(hidden)]
    pub fn with_large_ids(mut self) -> Self {
        D::Peer::use_large_ids(&mut self.parts.start);
        self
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

    /// Reports the failures that match a known bug of the library, which a check otherwise sets aside. A broken invariant
    /// or specification, a lost, duplicated or resurrected edit and a panic of the app's own never match.
    pub fn with_known_bugs(self) -> Self {
        Self { sets_known_bugs_aside: Some(false), ..self }
    }

    /// Sets those failures aside in a snapshot too, which otherwise may pin one.
    pub fn without_known_bugs(self) -> Self {
        Self { sets_known_bugs_aside: Some(true), ..self }
    }

    /// The app as a subject, for an engine or a snapshot. Known bugs are set aside only by its [`checker`](Self::checker).
    pub fn subject(self) -> impl Subject {
        subject(Arc::new(self.parts), self.compacts)
    }

    /// A checker for it, which takes further settings.
    pub fn checker(self) -> Checker<impl Subject> {
        let app = Arc::new(self.parts);
        let checker = Checker::new(subject(Arc::clone(&app), self.compacts)).name("app");
        let checker = checker.library_bugs(move |found| D::Peer::known_bugs(&app.start)?(found).map(str::to_owned));
        match self.sets_known_bugs_aside {
            Some(true) => checker.without_known_bugs(),
            Some(false) => checker.with_known_bugs(),
            None => checker,
        }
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

fn subject<D: Document>(app: Arc<Parts<D>>, compacts: bool) -> impl Subject {
    let methods = [
        (Method::Undo, app.undoes),
        (Method::Redo, app.undoes),
        (Method::Invariant, app.invariant.is_some() || !app.views.is_empty()),
        (Method::Specification, app.specification.is_some()),
        (Method::Compact, compacts),
    ];
    let missing = methods.into_iter().filter(|(_, is_there)| !is_there);
    missing.fold(Live::new(move |id| AppReplica::new(&app, id)), |subject, (method, _)| subject.without(method))
}

impl<D: Document> Debug for App<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("App").field("undoes", &self.parts.undoes).finish_non_exhaustive()
    }
}
