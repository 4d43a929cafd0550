//! Groups and equivalences, in words.

use std::fmt::{self, Debug, Display, Formatter};

use super::text::quote;
use super::text::{count, pad, paragraph, width};
use crate::subject::FiniteOps;
use crate::theorem::{ClassifyError, Equivalence, Fault, Group, NotEquivalent, Obstacle, Place};

fn digits(number: u64, alphabet: &str) -> String {
    number.to_string().bytes().filter_map(|digit| alphabet.chars().nth(usize::from(digit - b'0'))).collect()
}

fn cyclic(modulus: u64) -> String {
    format!("ℤ{}", digits(modulus, "₀₁₂₃₄₅₆₇₈₉"))
}

fn power(base: &str, times: usize) -> String {
    if times == 1 { base.to_owned() } else { format!("{base}{}", digits(times as u64, "⁰¹²³⁴⁵⁶⁷⁸⁹")) }
}

impl Group {
    /// Such as `ℤ² ⊕ ℤ₆`, or `0` for the trivial group.
    pub fn name(&self) -> String {
        let free = (self.rank() > 0).then(|| power("ℤ", self.rank()));
        let finite = self.torsion().chunk_by(u64::eq).flat_map(|run| match run {
            [_, _] => vec![cyclic(run[0]); 2],
            _ => vec![power(&cyclic(run[0]), run.len())],
        });
        Some(free.into_iter().chain(finite).collect::<Vec<_>>().join(" ⊕ "))
            .filter(|name| !name.is_empty())
            .unwrap_or("0".to_owned())
    }

    fn certainty(&self) -> String {
        let walks = format!("Random walks of {} in all agreed with the vectors.", count(self.walked, "step", "steps"));
        if self.is_exact() {
            let states = self.torsion().iter().product::<u64>();
            format!(
                "Exact: every state was visited ({}), with every op.{}",
                count(states, "state", "states"),
                if states == 1 { " This is the trivial group." } else { "" }
            )
        } else if self.rank() > 0 {
            format!(
                "Not exact: a ℤ means that no op along it wrapped within {}, and no longer relation was met. {walks}",
                count(self.steps, "step", "steps")
            )
        } else {
            format!(
                "Not exact: there are too many states to visit, so a relation that was not met could make the group smaller. {walks}"
            )
        }
    }
}

fn spelled(word: &[(usize, u64)], ops: &[String]) -> String {
    let run = |&(op, times): &(usize, u64)| {
        if times == 1 { quote(&ops[op]) } else { format!("{times} × {}", quote(&ops[op])) }
    };
    if word.is_empty() { "no op".to_owned() } else { word.iter().map(run).collect::<Vec<_>>().join(", ") }
}

fn table(f: &mut Formatter<'_>, title: &str, rows: Vec<(String, String)>) -> fmt::Result {
    let room = rows.iter().map(|(name, _)| width(name)).max().unwrap_or(0).min(40);
    if !rows.is_empty() {
        writeln!(f, "\n{title}")?;
    }
    rows.iter().try_for_each(|(name, text)| f.write_str(&paragraph(&format!("{}  {text}", pad(name, room)), 2)))
}

/// A long vector is mostly zeros, so it shows only the rest.
fn vector(steps: &[i128]) -> String {
    let moved = steps
        .iter()
        .enumerate()
        .filter(|(_, step)| **step != 0)
        .map(|(counter, step)| format!("{step:+} on counter {}", counter + 1));
    match moved.collect::<Vec<_>>() {
        moved if steps.len() > 8 && !moved.is_empty() => moved.join(", "),
        _ => format!("({})", steps.iter().map(i128::to_string).collect::<Vec<_>>().join(", ")),
    }
}

impl Display for Group {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n{}", self.name(), paragraph(&self.certainty(), 0))?;
        table(
            f,
            "Each op, as steps of the counters:",
            self.ops.iter().zip(self.vectors()).map(|(op, steps)| (quote(op), vector(steps))).collect(),
        )?;
        let kinds = std::iter::repeat_n("ℤ".to_owned(), self.rank())
            .chain(self.torsion().iter().map(|&modulus| cyclic(modulus)));
        let raises = kinds
            .zip(self.raises())
            .enumerate()
            .map(|(index, (kind, word))| (format!("counter {}, {kind}", index + 1), spelled(word, &self.ops)));
        table(f, "To raise a counter by one:", raises.collect())
    }
}

impl Display for ClassifyError {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let op = |index: &usize| quote(&self.ops[*index]);
        let place = |name: &str, Place { word, text }: &Place| match &word[..] {
            [] => format!("{name}, the initial state, is {}", quote(text)),
            _ => format!("{name}, the state after {}, is {}", spelled(word, &self.ops), quote(text)),
        };
        let end = |name: &str, end: &Option<String>| {
            end.as_ref().map_or(format!("{name} is refused"), |text| format!("{name} is {}", quote(text)))
        };
        let (headline, facts, argument) = match &*self.fault {
            Fault::Order { s, a, b, ends } => (
                "No group: Axiom 1, commutativity, fails.".to_owned(),
                vec![
                    place("s", s),
                    format!("a is {}, and b is {}", op(a), op(b)),
                    end("s·ab", &ends[0]),
                    end("s·ba", &ends[1]),
                ],
                "Each op applies in s, so both orders should apply and end in one state.",
            ),
            Fault::Forgets { s, t, op: a, merged } => (
                "No group: Axiom 2, undoability, fails.".to_owned(),
                vec![
                    place("s", s),
                    place("t", t),
                    format!("a is {}", op(a)),
                    format!("s·a and t·a are both {}", quote(merged)),
                ],
                "The ops commuted wherever that was checked, and in a group s·a = t·a would give s = t. So a has no undo.",
            ),
            Fault::Enables { s, enabler, op: b } => (
                "No group: Axiom 2, undoability, fails.".to_owned(),
                vec![
                    place("s", s),
                    format!("a is {}, and b is {}", op(enabler), op(b)),
                    "s·b is refused, and s·ab is ok".to_owned(),
                ],
                "The ops commuted wherever that was checked. So b would still apply after an undo of a, which is in s.",
            ),
            Fault::NoUndoFound { op: a, steps } => (
                format!("Undecided: no undo of {} was found.", op(a)),
                vec![format!(
                    "it did not come round within {}, and no mix of ops that was tried cancels it",
                    count(*steps, "step", "steps")
                )],
                "Either it only ever grows, and Axiom 2 fails, or its undo is longer. Raise `steps` to look further.",
            ),
            Fault::NeverApplies { op: a } => (
                format!("Undecided: {} is refused in every state that was tried.", op(a)),
                vec![],
                "Leave it out of `operations`.",
            ),
            Fault::KeyIsUnsound { s, t } => (
                "Undecided: states with equal keys behave differently.".to_owned(),
                vec![place("s", s), place("t", t)],
                "Make `key` keep all that `apply` depends on, and make both deterministic.",
            ),
            Fault::Panicked(message) => (
                format!("Undecided: the model panicked: {}", quote(message)),
                vec![],
                "Ops are applied many times over, so look for an overflow.",
            ),
            Fault::TooLarge => (
                "Undecided: an invariant factor or a count of ops does not fit in 64 bits.".to_owned(),
                vec![],
                "Classify the model's parts one by one.",
            ),
            Fault::TooManyOps { count, limit } => (
                format!("`operations` has {count} ops, and the limit is {limit}."),
                vec![],
                "List only enough ops to generate the rest.",
            ),
            Fault::BadSteps { steps, limit } => {
                (format!("`steps({steps})` is out of range: use 1 to {limit}."), vec![], "")
            }
        };
        let facts: String = facts.iter().map(|fact| paragraph(fact, 2)).collect();
        f.write_str(format!("{}{facts}{}", paragraph(&headline, 0), paragraph(argument, 0)).trim_end())
    }
}

impl<A: FiniteOps, B: FiniteOps> Display for Equivalence<'_, A, B> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let doubtful = self.groups.iter().find(|group| !group.is_exact()).unwrap_or(self.group());
        write!(f, "Equivalent: both are {}.\n{}", self.group().name(), paragraph(&doubtful.certainty(), 0))?;
        for (from, title) in
            ["ψ, the first's ops in the second's:", "ψ′, the second's ops in the first's:"].into_iter().enumerate()
        {
            let rows = self.groups[from].ops.iter().zip(&self.translations[from]);
            table(f, title, rows.map(|(op, word)| (quote(op), spelled(word, &self.groups[1 - from].ops))).collect())?;
        }
        let tested = format!(
            "φ takes the state after some ops to the state after their translation by ψ. On {}, where replicas of both kinds \
             translate each other's ops, the three conditions held and all replicas converged.",
            count(self.rounds, "mixed network", "mixed networks"),
        );
        write!(f, "\n{}", paragraph(&tested, 0))
    }
}

impl Display for NotEquivalent {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let verdict = if self.is_undecided() { "Undecided" } else { "Not equivalent" };
        match &self.0 {
            Obstacle::NoGroup { which, error, other_has_one } => {
                let other = if *other_has_one {
                    "and the other is"
                } else {
                    "and nor is the other, so the theorem cannot compare them"
                };
                let line = format!(
                    "{verdict}: the {} model is not known to be a tuple of counters, {other}.",
                    ["first", "second"][*which]
                );
                write!(f, "{}\n{error}", paragraph(&line, 0))
            }
            Obstacle::Differ(groups) => {
                write!(f, "{verdict}: the first is {}, and the second is {}.", groups[0].name(), groups[1].name())?;
                let doubtful = groups.iter().find(|group| !group.is_exact());
                doubtful.map_or(Ok(()), |group| write!(f, "\n{}", paragraph(&group.certainty(), 0).trim_end()))
            }
            Obstacle::Untrue(why) => write!(f, "{verdict}: the groups seem equal, but {why}."),
        }
    }
}

impl<A: FiniteOps, B: FiniteOps> Debug for Equivalence<'_, A, B> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl std::error::Error for ClassifyError {}
impl std::error::Error for NotEquivalent {}
