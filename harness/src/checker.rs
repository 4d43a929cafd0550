//! The front door: settings, `check` and `run`.

mod assumptions;
mod budgets;
mod emptiness;
mod error;
mod gate;
mod limit;
mod message;
mod placement;
mod replay;
mod request;
mod saved_files;
mod search;
mod session;
mod settings;

use std::fmt::{self, Debug};
use std::panic::Location;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::Duration;

pub use error::CheckError;
use request::{Plan, Request};
use session::{Session, watched};
use settings::{Folder, Settings};
pub use settings::{SettingsError, parse_hang_limit, parse_time};

use crate::corpus::{FileError, Saved};
use crate::laws::Law;
use crate::report::{Counterexample, DeliveryReport, Report, UndoReport};
use crate::search::Scenario;
use crate::subject::{Delivery, Subject, apart_from_any_runtime};
use crate::test_files::{TestFiles, crate_root};

/// Checks the laws that every right CRDT keeps, [`Law::EXPECTED`]. It is [`Checker::check`] with
/// the default settings.
///
/// # Panics
/// With the smallest counterexample, explained.
#[track_caller]
pub fn check(subject: impl Subject) {
    Checker::new(subject).check();
}

/// Checks every law, which only a tuple of counters passes.
///
/// # Panics
/// As [`check`] does, and also if a law is undecided or no undo could be checked.
#[track_caller]
pub fn check_undoable(subject: impl Subject) {
    Checker::new(subject).check_undoable();
}

/// A subject, and how to search it. [`check`](Self::check) fails a test, and [`run`](Self::run) returns the verdicts.
///
/// ```
/// use crdtcheck::{Checker, Choices, Law, Live, Refused, Replica, Verdict};
///
/// /// A register that keeps whichever write arrives last, which is wrong.
/// struct Register(bool);
///
/// impl Replica for Register {
///     type Op = bool;
///     type Value = bool;
///
///     fn edit(&mut self, choices: &mut Choices) -> Option<bool> {
///         self.0 = choices.flip();
///         Some(self.0)
///     }
///     fn apply(&mut self, write: &bool) -> Result<(), Refused> { Ok(self.0 = *write) }
///     fn value(&self) -> bool { self.0 }
/// }
///
/// let checker = Checker::new(Live::new(|_| Register(false))).laws([Law::Convergence]).replicas(2).seed(7);
/// let report = checker.run();
/// assert_eq!(report.verdict(Law::Convergence), Verdict::Fails);
/// println!("{}", report.counterexample(Law::Convergence).unwrap());
/// ```
///
/// The variables `CRDTCHECK_SEED`, `CRDTCHECK_TIME`, `CRDTCHECK_HISTORIES`, `CRDTCHECK_EXHAUSTIVE`,
/// `CRDTCHECK_SHARD`, `CRDTCHECK_ISOLATE`, `CRDTCHECK_HANG_LIMIT` and `CRDTCHECK_DIR`
/// override the settings of the same meaning. `CRDTCHECK_REPLAY=FILE` makes the check that owns this file play it
/// once and print each step, and skips all other checks. Every method that runs panics if a setting or
/// variable makes no sense; [`validate`](Self::validate) returns that as an error instead.
#[must_use = "a checker does nothing until it is run"]
pub struct Checker<S> {
    subject: S,
    settings: Settings,
    /// Worked out once, because an engine runs thousands of scenarios on one checker.
    plan: OnceLock<Plan>,
}

impl<S: Subject> Checker<S> {
    /// A checker with the default settings.
    pub fn new(subject: S) -> Self {
        Self { subject, settings: Settings::new(), plan: OnceLock::new() }
    }

    pub(crate) fn with(mut self, change: impl FnOnce(&mut Settings)) -> Self {
        change(&mut self.settings);
        Self { plan: OnceLock::new(), ..self }
    }

    /// The laws to check. By default `run` takes all of them, and `check` [`Law::EXPECTED`].
    pub fn laws(self, laws: impl IntoIterator<Item = Law>) -> Self {
        self.with(|settings| settings.laws = Some(laws.into_iter().collect()))
    }

    /// The most replicas in a history, from 1 to 64. The default is 3.
    pub fn replicas(self, replicas: usize) -> Self {
        self.with(|settings| settings.replicas = replicas)
    }

    /// The seed of the random search. By default each run takes a fresh one.
    pub fn seed(self, seed: u64) -> Self {
        self.with(|settings| (settings.seed, settings.seed_is_pinned) = (Some(seed), false))
    }

    /// A seed that `CRDTCHECK_SEED` does not override.
    pub fn pinned_seed(self, seed: u64) -> Self {
        self.with(|settings| (settings.seed, settings.seed_is_pinned) = (Some(seed), true))
    }

    /// From 1 to 1024 threads; by default one for each core. The report is the same for any number.
    pub fn threads(self, threads: usize) -> Self {
        self.with(|settings| settings.threads = Some(threads))
    }

    /// Checks every history of up to `ops` ops, at most 32, however long that takes; 0 turns it off.
    /// By default it goes as far as a counted budget allows.
    pub fn exhaustive(self, ops: usize) -> Self {
        self.with(|settings| settings.exhaustive = Some(ops))
    }

    /// How many random histories each law gets; 0 turns them off, whatever the variable says.
    pub fn histories(self, histories: usize) -> Self {
        self.with(|settings| settings.histories = Some(histories as u64))
    }

    /// The most ops in a random history, up to 10,000; 0 turns them off. By default most have up to 32,
    /// and a few have hundreds. An undo of several ops is never cut short to fit.
    pub fn max_ops(self, ops: usize) -> Self {
        self.with(|settings| settings.max_ops = Some(ops))
    }

    /// Searches for this long, in place of the counted budgets. A [`check`](Self::check) with no seed, count or
    /// time of its own takes about 3 seconds. A slow subject gets 9, and up to a minute until it has had 100 histories.
    pub fn time(self, time: Duration) -> Self {
        self.with(|settings| settings.time = Some(time))
    }

    /// Shortens a default [`check`](Self::check) so that it ends within `limit`, such as a test runner's time-out.
    pub fn finish_within(self, limit: Duration) -> Self {
        self.with(|settings| settings.time_limit = Some(limit))
    }

    /// Sets aside the failures that `is_known` says yes to, and looks on. It may be given again.
    ///
    /// It is asked about each failing history, shrunk by taking steps away and changing no edit. A law whose only
    /// failures were set aside is undecided, and [`check`](Self::check) passes.
    pub fn ignore(self, is_known: impl Fn(&Counterexample) -> bool + Send + Sync + 'static) -> Self {
        self.with(|settings| settings.known.add(is_known))
    }

    /// Teaches it the known bugs of a library that the subject is built on. `recognise` describes the bug that a failure
    /// matches, if any. A report then names that bug, and shows a failure that matches none first.
    pub fn known_bugs(self, recognise: impl Fn(&Counterexample) -> Option<String> + Send + Sync + 'static) -> Self {
        self.with(|settings| settings.known.add_recogniser(false, recognise))
    }

    /// For an adapter: as [`known_bugs`](Self::known_bugs), and they are set aside unless the user or a snapshot wants them.
    /// A failure that is about what the app means, such as a broken invariant or a lost edit, never matches.
    #[doc(hidden)]
    pub fn library_bugs(self, recognise: impl Fn(&Counterexample) -> Option<String> + Send + Sync + 'static) -> Self {
        self.with(|settings| settings.known.add_recogniser(true, recognise))
    }

    /// Sets aside the failures that match a [known bug](Self::known_bugs), and judges each law on the other histories.
    /// A history that matches one may also answer differently on replay. For an app on an adapter this is the default.
    pub fn without_known_bugs(self) -> Self {
        self.with(|settings| settings.known.are_set_aside = Some(true))
    }

    /// Reports the failures that match a [known bug](Self::known_bugs) like any other.
    pub fn with_known_bugs(self) -> Self {
        self.with(|settings| settings.known.are_set_aside = Some(false))
    }

    /// Makes [`check`](Self::check) search in a child process, so that a stack overflow, an abort, a segfault or a
    /// hang is a counterexample like any other. The child runs the calling test again, up to this check.
    pub fn isolated(self) -> Self {
        self.with(|settings| settings.is_isolated = true)
    }

    /// Ends a test, or a search by the clock, at its first failure, and shrinks none. That is for measuring how soon it comes.
    pub fn without_shrinking(self) -> Self {
        self.with(|settings| settings.skips_shrinking = true)
    }

    /// How long one call of the subject may take before it counts as a hang. The default is 10 seconds.
    pub fn hang_limit(self, limit: Duration) -> Self {
        self.with(|settings| settings.hang_limit = limit)
    }

    /// A delivery in place of the one that the subject declares.
    pub fn delivery(self, delivery: Delivery) -> Self {
        self.with(|settings| settings.delivery = Some(delivery))
    }

    /// Does part `index` of `count` of both searches. Number the parts from 1, or from 0.
    pub fn shard(self, index: usize, count: usize) -> Self {
        self.with(|settings| settings.shard = Some((index as u64, count as u64)))
    }

    /// Shows progress while standard error is a terminal.
    pub fn progress(self, progress: bool) -> Self {
        self.with(|settings| settings.progress = progress)
    }

    /// What reports and files call the subject. The default is the name of its type.
    pub fn name(self, name: impl Into<String>) -> Self {
        self.with(|settings| settings.name = Some(name.into()))
    }

    /// The folder in which this check saves and replays counterexamples. By default each test has
    /// one of its own, under `counterexamples/` in its crate.
    pub fn save_in(self, folder: impl Into<PathBuf>) -> Self {
        self.with(|settings| settings.folder = Folder::Exactly(folder.into()))
    }

    /// Also replays those counterexamples in `folder` that fit the subject. It may be given again.
    pub fn replay_from(self, folder: impl Into<PathBuf>) -> Self {
        self.with(|settings| settings.more_folders.push(folder.into()))
    }

    /// The file to which a failing check writes its page. By default that is under `target/crdtcheck/`.
    pub fn page(self, path: impl Into<PathBuf>) -> Self {
        self.with(|settings| settings.page = Some(path.into()))
    }

    /// For a client: takes the warnings, which would else go to standard error or stay in the line of a pass.
    #[doc(hidden)]
    pub fn on_warning(self, warn: fn(&str)) -> Self {
        self.with(|settings| settings.on_warning = Some(warn))
    }

    /// Reads and writes no file.
    pub fn without_files(self) -> Self {
        self.with(|settings| settings.folder = Folder::Off)
    }

    /// Whether the settings and variables make sense.
    pub fn validate(&self) -> Result<(), SettingsError> {
        self.settings.checked().map(drop)
    }

    #[track_caller]
    fn request(&self, is_test: bool) -> Request<'_> {
        if self.plan.get().is_none() {
            match self.settings.checked() {
                Ok(settings) => _ = self.plan.set(Plan::new(&self.subject, settings)),
                Err(error) => panic!("crdtcheck: {error}"),
            }
        }
        Request::new(&self.subject, self.plan.wait(), is_test)
    }

    /// The files of the test that calls this.
    #[track_caller]
    fn files(&self) -> TestFiles {
        let (request, caller) = (self.request(true), Location::caller());
        let Settings { folder, more_folders, page, .. } = request.settings();
        let mut files = TestFiles::of(caller, request.name(), page.clone());
        match folder {
            Folder::Default => files.find_under(&crate_root(caller).join("counterexamples")),
            Folder::Under(parent) => files.find_under(parent),
            Folder::Exactly(folder) => files.folder = Some(folder.clone()),
            Folder::Off => return TestFiles::default(),
        }
        for more in more_folders.iter().filter(|&more| Some(more) != files.folder.as_ref()) {
            files.former.extend((!files.former.contains(more)).then(|| more.clone()));
        }
        files
    }

    /// Searches, and reports. It touches no file, and never panics for a verdict.
    #[must_use = "a failure is only in the report; `check` is the one that panics"]
    #[track_caller]
    pub fn run(&self) -> Report {
        watched(self.request(false), None, |session| session.search(Law::ALL, None))
    }

    /// Replays this test's saved counterexamples, then searches. A pass prints one line on what was shown. The search
    /// goes on after a failure, and reports up to five that look like different bugs.
    ///
    /// # Panics
    /// If a law fails, after saving the counterexample and a page that draws it; with `CI` set it
    /// writes nothing, and prints what to save. Also if the subject has one of the
    /// [problems](Report::problems) that leave nothing tested, or a saved file is damaged.
    #[track_caller]
    pub fn check(&self) {
        panic_unless_passed(placement::check(self.request(true), &self.files(), false));
    }

    /// Like [`check`](Self::check), for a test runner of another kind: it gives the line of a pass or the failure,
    /// in place of printing or panicking. It never starts a child process.
    #[track_caller]
    pub fn try_check(&self) -> Result<String, CheckError> {
        let (request, files) = (self.request(true), self.files());
        replay::in_place_of_a_check(request, &files)
            .unwrap_or_else(|| watched(request, None, |session| gate::check(session, &files, false)))
    }

    /// Like [`check`](Self::check), but it takes every law by default, and undecided is no pass.
    #[track_caller]
    pub fn check_undoable(&self) {
        panic_unless_passed(placement::check(self.request(true), &self.files(), true));
    }

    /// Searches for convergence under each of the six modes of delivery.
    #[must_use]
    #[track_caller]
    pub fn survey_delivery(&self) -> DeliveryReport {
        DeliveryReport(watched(self.request(false), None, |session| session.survey()))
    }

    /// Finds out what kind of undo the subject has. A [`Replica`](crate::Replica) is compared by observation for it.
    #[must_use]
    #[track_caller]
    pub fn survey_undo(&self) -> UndoReport {
        watched(self.request(false), None, |session| session.survey_undo())
    }

    /// Plays one scenario, and shrinks and explains any failure as a search would.
    #[must_use = "a failure is only in the report; `check_scenario` is the one that panics"]
    #[track_caller]
    pub fn run_scenario(&self, scenario: &Scenario) -> Report {
        let request = self.request(false);
        apart_from_any_runtime(|| Session::open(request, None).search(Law::ALL, Some(scenario)))
    }

    /// Plays one scenario against the laws of [`check`](Self::check). The engine keeps its own
    /// failures, so this saves one only where [`save_in`](Self::save_in) or `CRDTCHECK_DIR` names a folder.
    ///
    /// # Panics
    /// With the shrunk counterexample, explained.
    #[track_caller]
    pub fn check_scenario(&self, scenario: &Scenario) {
        panic_unless_passed(gate::check_scenario(self.request(true), scenario));
    }

    /// `counterexample` in the form in which it is saved.
    #[must_use]
    pub fn saved(&self, counterexample: &Counterexample) -> Saved {
        Saved::of(&counterexample.0, &self.settings.subject_name(&self.subject))
    }

    /// Plays a saved history against its law, under this checker's delivery. `Ok(None)`: it passes now.
    /// An error says why the subject can no longer make that history. Its saved draws have then passed too.
    #[track_caller]
    pub fn replay(&self, saved: &Saved) -> Result<Option<Counterexample>, FileError> {
        placement::replay(self.request(false), saved)
    }

    /// Lets `body` play histories against `law`, under the watchdog.
    #[cfg(feature = "insta")]
    pub(crate) fn with_setup<T: Send>(&self, law: Law, body: impl FnOnce(&crate::laws::Setup<'_>) -> T + Send) -> T {
        watched(self.request(false), None, |session| body(&session.setup_for(&[law])))
    }
}

#[track_caller]
fn panic_unless_passed<T>(outcome: Result<T, impl fmt::Display>) {
    if let Err(message) = outcome {
        panic!("\n{message}");
    }
}

impl<S: Subject> From<S> for Checker<S> {
    fn from(subject: S) -> Self {
        Self::new(subject)
    }
}

impl<S> Debug for Checker<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checker")
            .field("laws", &self.settings.laws)
            .field("seed", &self.settings.seed)
            .finish_non_exhaustive()
    }
}
