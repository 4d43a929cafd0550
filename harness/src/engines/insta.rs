//! insta: snapshots that pin a known failure. They are macros so that the files land in the user's crate.

mod comparator;

use std::sync::atomic::{AtomicBool, Ordering};

use comparator::{has_snapshot, with_second_opinion};

use crate::checker::Checker;
use crate::laws::Law;
use crate::report::{Counterexample, Report};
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
        report
            .counterexample(law)
            .map_or_else(|| panic!("{}", no_longer_fails(&report, law)), Counterexample::stable_text)
    }

    /// What that macro does. `assert` is insta's assertion, which has to be expanded in the user's crate.
    #[doc(hidden)]
    #[track_caller]
    pub fn pin_counterexample(self, law: Law, place: [&str; 2], name: Option<&str>, assert: impl FnOnce(String)) {
        let checker = self.steady().laws([law]);
        let report = checker.run();
        let fresh = report.counterexample(law);
        let still_stands = |snapshot: &str| {
            let pinned = checker.retrace(law, snapshot, fresh);
            pinned.is_some_and(|pinned| fresh.is_none_or(|fresh| fresh.op_count() >= pinned.op_count()))
        };
        if let Some(fresh) = fresh {
            return with_second_opinion(&still_stands, || assert(fresh.stable_text()));
        }
        // The search may only have missed it. Either way there is no new text for insta to offer.
        let stands = AtomicBool::new(false);
        if has_snapshot(place, name) {
            let note = |snapshot: &str| {
                stands.store(still_stands(snapshot), Ordering::Relaxed);
                true
            };
            with_second_opinion(&note, || assert(no_longer_fails(&report, law)));
        }
        assert!(stands.into_inner(), "{}", no_longer_fails(&report, law));
    }

    /// The text that [`assert_verdicts_snapshot!`](crate::assert_verdicts_snapshot) pins.
    #[track_caller]
    pub fn verdicts_snapshot(self) -> String {
        self.steady().run().stable_table()
    }
}

fn no_longer_fails(report: &Report, law: Law) -> String {
    format!(
        "\nThis snapshot pins a failure of {law}, but the verdict is now \"{}\": {}.\n\
         If you have mended it, replace the snapshot with `crdtcheck::check`.",
        report.verdict(law),
        report.evidence(law),
    )
}

/// Pins the counterexample to one law: `assert_counterexample_snapshot!(subject, law)`.
///
/// A [`Checker`] may stand for the subject, and a name for the snapshot may come first. The test
/// passes as long as the pinned history fails in the same way, and none with fewer ops is found.
#[macro_export]
macro_rules! assert_counterexample_snapshot {
    ($subject:expr, $law:expr $(,)?) => {{
        let place = [option_env!("CARGO_MANIFEST_DIR").unwrap_or_default(), file!()];
        $crate::Checker::from($subject)
            .pin_counterexample($law, place, None, |counterexample| $crate::insta::assert_snapshot!(counterexample))
    }};
    ($name:expr, $subject:expr, $law:expr $(,)?) => {{
        let place = [option_env!("CARGO_MANIFEST_DIR").unwrap_or_default(), file!()];
        let name = $name;
        let shown = format!("{name:?}");
        $crate::Checker::from($subject).pin_counterexample($law, place, Some(&shown), |counterexample| {
            $crate::insta::assert_snapshot!(name, counterexample)
        })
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
