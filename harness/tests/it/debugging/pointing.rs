use crdtcheck::{Checker, Law, Report};

use super::subjects::Version;
use crate::networks::assert_says_all;

fn report(version: Version, law: Law) -> Report {
    Checker::new(version.network()).laws([law]).pinned_seed(0).histories(600).run()
}

fn text(version: Version, law: Law) -> String {
    report(version, law).counterexample(law).unwrap().to_string()
}

#[test]
fn a_missing_token_is_followed_to_the_message_that_was_lost() {
    let text = text(Version { trusts_the_link: true, ..Version::default() }, Law::Convergence);
    assert_says_all(text, &["got as far as r", "and never showed at r", "never arrived: “m1 from r", "heard nothing"]);
}

#[test]
fn a_lost_token_is_followed_to_the_write_that_destroyed_it() {
    let text = text(Version { removes_first: true, ..Version::default() }, Law::NoLostEdit);
    let writes = [
        "The last lasting write that held it was “the disk of r0: put \"letters\" = `Ⓐ`”",
        "the next was “the disk of r0: remove",
    ];
    assert_says_all(&text, &["r0 was the last to show it, until “r0 starts again”", writes[0], writes[1]]);
}

#[test]
fn a_panic_that_the_subject_caught_is_quoted_and_its_stretch_unfolded() {
    let text = text(Version { swallows_a_panic: true, ..Version::default() }, Law::Convergence);
    assert_says_all(
        text,
        &["Inside step 2", "▶ r1 gets m1 from r0: \"Ⓐ\"", "in step 2, r1 panics at subjects.rs:", "cannot decode Ⓐ"],
    );
}

#[test]
fn a_panic_that_ends_the_history_is_not_called_caught() {
    let text = text(Version { panics: true, ..Version::default() }, Law::Convergence);
    assert!(text.contains("cannot decode") && !text.contains("did not end the history"), "{text}");
}

#[test]
fn a_long_exchange_is_told_to_its_end_although_the_search_gave_up_on_it() {
    let network =
        Version { swallows_a_panic: true, greetings: 200, ..Version::default() }.network().message_limit(1_000);
    let report = Checker::new(network).laws([Law::Convergence]).pinned_seed(0).histories(100).run();
    assert_says_all(
        report.counterexample(Law::Convergence).unwrap(),
        &["everything arrives (401 messages)", "did arrive"],
    );
}

#[test]
fn an_exchange_that_repeats_is_shown_once() {
    let version = Version { swallows_a_panic: true, greetings: 30, ..Version::default() };
    let report = report(version, Law::Convergence);
    let text = report.counterexample(Law::Convergence).unwrap().to_string();
    assert!(text.contains("the last line comes 29 more times") && text.lines().count() < 50, "{text}");
    assert!(report.to_html().contains("r1 gets m30 from r0"));
}
