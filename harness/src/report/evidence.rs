//! The grounds for a verdict, in words.

use super::difference::quote_beside;
use super::explain::{bounds, given};
use super::network;
use super::sentences::likely_causes;
use super::text::{count, quote};
use super::words::Words;
use super::{Entry, Report, Verdict};
use crate::laws::{CONTINUATION, Cause, Evidence, Given, Law, Nondeterminism, SEARCH_REPEATS, SEARCH_STATES, Unfit};

pub(super) fn grounds(report: &Report, entry: &Entry) -> String {
    let Entry { law, unfit, evidence, counterexample } = entry;
    let letters = |letters: &[Given]| letters.iter().map(given).collect::<Vec<_>>().join(" and ");
    match (unfit, counterexample, &evidence.tally.open) {
        (Some(Unfit::MissingMethod(method)), ..) => format!("the subject has no `{}`", method.name()),
        (Some(Unfit::NoTokens), ..) => "no edit took a `token`".to_owned(),
        (Some(Unfit::NoRemovals), ..) => "no edit removed a token".to_owned(),
        (Some(Unfit::NoSplices), ..) => "no edit drew a `splice`".to_owned(),
        (Some(Unfit::NoCrashes), ..) => "no peer crashed".to_owned(),
        (Some(Unfit::NoSaves), ..) => "no `save` promised anything".to_owned(),
        (Some(Unfit::NeedsModel), ..) => "it needs a Model, whose states can be compared".to_owned(),
        (Some(Unfit::NeedsNetwork), ..) => "it needs a Network, whose peers send their own messages".to_owned(),
        (Some(Unfit::NeedsReplicas), ..) => "it does not apply to a Network".to_owned(),
        (_, Some(found), _) => {
            let proof = if found.is_proven_smallest() { ", proven smallest" } else { "" };
            let steady = if found.is_deterministic() { "" } else { ", non-deterministic" };
            format!(
                "in {} on {}{proof}{steady}",
                count(found.op_count(), "op", "ops"),
                count(found.replica_count(), "replica", "replicas")
            )
        }
        _ if evidence.set_aside.total() > 0 => format!(
            "{} set aside as known, and no other in {}",
            count(evidence.set_aside.total(), "failure was", "failures were"),
            count(report.histories(*law), "history", "histories")
        ),
        (.., Some(_)) if report.context.declared.network.is_some() => {
            "a heal ended before it could be judged".to_owned()
        }
        (.., Some(open)) if !report.context.capabilities.copyable => {
            format!("`undo` gives no inverse where {}; only a Model can show that none exists", letters(open))
        }
        (.., Some(open)) => format!(
            "no {} was found where {}; the search stops at {SEARCH_STATES} states or {SEARCH_REPEATS} repeats of the op",
            if *law == Law::NegativeStates { "way to s by a" } else { "undo of a" },
            letters(open),
        ),
        _ if evidence.tally.cases == 0 => {
            format!("no case exercised it in {}", count(report.histories(*law), "history", "histories"))
        }
        _ if report.compared_a_constant() => "nothing failed, but no value ever changed".to_owned(),
        _ if report.verdict(*law) == Verdict::Undecided => {
            "nothing failed, but the subject has a problem of its own".to_owned()
        }
        _ => {
            let witness = evidence
                .tally
                .witness
                .as_ref()
                .map(|witness| format!("; for one, s·a = s₀ where {}", letters(witness)));
            let observed = format!(
                "; by observation, now and after up to {CONTINUATION} more ops or all that can follow, which is no proof"
            );
            let witness =
                witness.or((!report.context.capabilities.copyable && law.is_from_paper()).then_some(observed));
            format!(
                "{}; {}{}",
                count(evidence.tally.cases, "case", "cases"),
                extent(report, *law, evidence),
                witness.unwrap_or_default()
            )
        }
    }
}

fn extent(report: &Report, law: Law, evidence: &Evidence) -> String {
    let random = count(evidence.random_histories, "random history", "random histories");
    if let Some(conditions) = &report.context.declared.network {
        return format!("{random}, {}", network::exercised(conditions, &evidence.exercised));
    }
    match report.claim(law) {
        Some(claim) => {
            let part = if report.context.shard.is_some() { "this shard's part of " } else { "" };
            let then = if evidence.random_histories > 0 { format!(", then {random}") } else { String::new() };
            format!("{part}all histories of up to {}{}{then}", count(claim.ops, "op", "ops"), bounds(&claim.bounds))
        }
        None if report.context.capabilities.seen.read_clock => {
            format!("{random}; times were sampled, so no size is covered in full")
        }
        None if report.context.capabilities.seen.reading_mattered => {
            format!("{random}; reading changes the subject and reads were sampled, so no size is covered in full")
        }
        None if evidence.sampled => format!("{random}; some draws were sampled, so no size is covered in full"),
        None if evidence.enumerated_histories > 0 => format!("{random}; no size is covered in full"),
        None => format!("{random}; no exhaustive search"),
    }
}

pub(super) fn problems(report: &Report) -> Vec<String> {
    let mut problems = Vec::new();
    if let Some(Nondeterminism { example: (what, first, second), cause: Cause::SharedByClones, .. }) =
        &report.context.nondeterminism
    {
        problems.push(format!(
            "A clone of this replica is not its own: {what} gave {} and, once a clone had taken a step, {}. They may share \
             state behind an Rc or an Arc, or `clone` may leave something out. Mend `Clone`, or remove `cloned()`.",
            quote_beside(first, second), quote_beside(second, first),
        ));
    } else if let Some(Nondeterminism { cause: Cause::LeftOver, .. }) = &report.context.nondeterminism {
        problems.push(
            "Some state outlives a history: one that passed at first now fails every time. So the failure below may only be \
             left over from an earlier history. Look for a variable of a module or a static, such as a cache of documents or \
             a flag that a flush is scheduled, and make or reset it in the function that starts a peer."
                .to_owned(),
        );
    } else if let Some(Nondeterminism { differed, replayed, example: (what, first, second), .. }) =
        &report.context.nondeterminism
    {
        // A counterexample that comes and goes names the likely causes itself.
        let is_told = report.counterexamples().next().is_some_and(|first| first.0.recurrence.is_some());
        let causes = if is_told {
            String::new()
        } else {
            format!(" {}", likely_causes(report.context.declared.network, report.context.declared.language).join(" "))
        };
        problems.push(format!(
            "The subject is non-deterministic: {differed} of {replayed} histories went differently when played again. \
             For one, {what} gave {} and then {}.{causes}",
            quote_beside(first, second),
            quote_beside(second, first),
        ));
    }
    if report.context.declared.network.is_some()
        && report.is_open(Law::Convergence)
        && report.counterexamples().next().is_none()
    {
        problems.push(network::unsettled(report.context.declared.language));
    }
    if let Some((op, reason)) = report.refused_edit() {
        problems.push(format!(
            "The model refuses its own op: `prepare` made {}, and `apply` refused it in the same state: \"{}\". \
             Let `prepare` return `None` where an op does not apply.",
            quote(op),
            quote(reason),
        ));
    }
    let searched =
        report.seed().is_some() && report.context.shard.is_none() && report.laws().any(|law| report.histories(law) > 1);
    let made_ops = report
        .entries
        .iter()
        .any(|entry| entry.evidence.made_ops || entry.evidence.set_aside.total() > 0 || entry.counterexample.is_some());
    if searched && !made_ops && problems.is_empty() {
        let Words { nothing, impossible_draws, .. } = Words::of(report.context.declared.language);
        let method = if report.context.capabilities.copyable { "prepare" } else { "edit" };
        problems.push(format!(
            "The subject never makes an op, so nothing was tested: `{method}` returned {nothing} every time. It must be able to \
             make one from the initial state; note that {impossible_draws}."
        ));
    }
    if let Some(conditions) = report.context.declared.network.filter(|_| searched && report.never_sent_a_message()) {
        // A failure may have ended every history before its first message.
        if report.counterexamples().all(|found| !found.0.finding.anomaly.is_panic()) {
            problems.push(network::never_sent(
                &conditions,
                report.laws().map(|law| report.histories(law)).max().unwrap_or(0),
            ));
        }
    }
    if searched && problems.is_empty() && report.compared_a_constant() {
        problems.push(
            "Ops were made, but no value ever changed, so comparing values tested nothing. Either every edit is lost, even at \
             its author, or `value` leaves out what the edits change. Make one edit by hand, and look at what `value` returns."
                .to_owned(),
        );
    }
    if searched && problems.is_empty() && report.never_saw_a_token() {
        problems.push(format!(
            "Edits took tokens, but the check never saw a token in any value, so it could not tell whether an edit is lost. A \
             token is one character outside ASCII, such as Ⓐ, and is looked for in the value as that prints. Let `value` return \
             the content itself, and not {}. If the content is not meant to be seen, take no token for it.",
            Words::of(report.context.declared.language).encodings
        ));
    }
    problems
}
