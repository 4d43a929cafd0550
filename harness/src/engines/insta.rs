//! insta: snapshots that pin a known failure. They are macros so that the files land in the user's crate.

use crate::checker::Checker;
use crate::laws::Law;
use crate::search::SHORT_OPS;
use crate::subject::Subject;

impl<S: Subject> Checker<S> {
    /// A snapshot must not change with the variables, a fresh seed or the speed of the machine.
    fn steady(self) -> Self {
        self.with(|settings| {
            settings.reads_variables = false;
            settings.seed = settings.seed.or(Some(0));
            settings.max_ops = settings.max_ops.or(Some(SHORT_OPS));
            settings.time = None;
        })
    }

    /// The text that [`assert_counterexample_snapshot!`](crate::assert_counterexample_snapshot) pins.
    ///
    /// # Panics
    /// If the law does not fail.
    #[track_caller]
    pub fn counterexample_snapshot(self, law: Law) -> String {
        let report = self.steady().laws([law]).run();
        match report.counterexample(law) {
            Some(counterexample) => counterexample.stable_text(),
            None => panic!(
                "\nThis snapshot pins a failure of {law}, but the verdict is now \"{}\": {}.\n\
                 If you have mended it, replace the snapshot with `crdtcheck::check`.",
                report.verdict(law),
                report.evidence(law),
            ),
        }
    }

    /// The text that [`assert_verdicts_snapshot!`](crate::assert_verdicts_snapshot) pins.
    #[track_caller]
    pub fn verdicts_snapshot(self) -> String {
        self.steady().run().stable_table()
    }
}

/// Pins the counterexample to one law: `assert_counterexample_snapshot!(subject, law)`.
///
/// A [`Checker`] may stand for the subject, and a name for the snapshot may come first. The test
/// fails if the counterexample changes or goes away.
#[macro_export]
macro_rules! assert_counterexample_snapshot {
    ($subject:expr, $law:expr $(,)?) => {{
        let counterexample = $crate::Checker::from($subject).counterexample_snapshot($law);
        $crate::insta::assert_snapshot!(counterexample)
    }};
    ($name:expr, $subject:expr, $law:expr $(,)?) => {{
        let counterexample = $crate::Checker::from($subject).counterexample_snapshot($law);
        $crate::insta::assert_snapshot!($name, counterexample)
    }};
}

/// Pins the verdict on every law: `assert_verdicts_snapshot!(subject)`.
///
/// A [`Checker`] may stand for the subject, and a name for the snapshot may come first.
#[macro_export]
macro_rules! assert_verdicts_snapshot {
    ($subject:expr $(,)?) => {{
        let verdicts = $crate::Checker::from($subject).verdicts_snapshot();
        $crate::insta::assert_snapshot!(verdicts)
    }};
    ($name:expr, $subject:expr $(,)?) => {{
        let verdicts = $crate::Checker::from($subject).verdicts_snapshot();
        $crate::insta::assert_snapshot!($name, verdicts)
    }};
}
