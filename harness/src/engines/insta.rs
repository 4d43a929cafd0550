//! insta: snapshots that pin a known failure. They are macros so that the files land in the user's crate.

mod comparator;
mod drawing;
mod pinned;

use std::sync::atomic::{AtomicBool, Ordering};

use comparator::{has_snapshot, with_second_opinion};

use crate::checker::Checker;
use crate::corpus::Saved;
use crate::laws::Law;
use crate::report::Report;
use crate::subject::Subject;

impl<S: Subject> Checker<S> {
    /// A snapshot must not change with the variables, a fresh seed or the speed of the machine.
    fn steady(self) -> Self {
        self.with(|settings| {
            settings.ignores_variables = true;
            settings.seed = settings.seed.or(Some(0));
            settings.time = None;
            // To pin a library's bug is what a snapshot is for.
            settings.known.are_set_aside_by_default = false;
        })
    }

    /// What the macro for a counterexample does. `assert` is insta's assertion, which has to be expanded in the user's crate.
    #[doc(hidden)]
    #[track_caller]
    pub fn pin_counterexample(self, law: Law, place: [&str; 2], name: Option<&str>, assert: impl FnOnce(String)) {
        let checker = self.steady().laws([law]);
        let report = checker.run();
        let fresh = report.counterexample(law);
        let still_stands = |snapshot: &str| {
            let pinned = match pinned::parts(snapshot) {
                Some((history, outcome)) => {
                    let saved = Saved::from_bytes(history.as_bytes()).ok().filter(|saved| saved.law() == law);
                    saved
                        .and_then(|saved| checker.replay(&saved).ok()?)
                        .filter(|found| pinned::has_outcome(found, outcome))
                }
                None => checker.with_setup(law, |setup| drawing::retrace(setup, law, snapshot, fresh)),
            };
            pinned.is_some_and(|pinned| fresh.is_none_or(|fresh| fresh.op_count() >= pinned.op_count()))
        };
        if let Some(fresh) = fresh {
            return with_second_opinion(&still_stands, || assert(pinned::text(fresh, &checker.saved(fresh))));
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

    /// What the macro for verdicts does.
    #[doc(hidden)]
    #[track_caller]
    pub fn pin_verdicts(self, assert: impl FnOnce(String)) {
        let report = self.steady().run();
        with_second_opinion(&|stored| pinned::has_verdicts(&report, stored), || assert(pinned::verdicts(&report)));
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

/// Pins the verdict on every law: `assert_verdicts_snapshot!(subject)`. Only the laws that it lists are compared.
///
/// A [`Checker`] may stand for the subject, and a name for the snapshot may come first.
#[macro_export]
macro_rules! assert_verdicts_snapshot {
    ($subject:expr $(,)?) => {{ $crate::Checker::from($subject).pin_verdicts(|verdicts| $crate::insta::assert_snapshot!(verdicts)) }};
    ($name:expr, $subject:expr $(,)?) => {{ $crate::Checker::from($subject).pin_verdicts(|verdicts| $crate::insta::assert_snapshot!($name, verdicts)) }};
}
