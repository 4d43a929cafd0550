//! A saved counterexample, and how it is written.

use std::fmt::{self, Display};
use std::path::PathBuf;

use crate::history::{Act, MAX_REPLICAS};
use crate::laws::{Failure, Law};
use crate::subject::{Delivery, ReplicaId};

/// The newest format that this release reads, and the one that it writes.
pub(super) const FORMAT: usize = 1;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Line {
    Edit {
        text: String,
        choices: Vec<usize>,
    },
    /// An edit that makes no op, or that panics before it has made one.
    Attempt(Vec<usize>),
    Undo(Vec<String>),
    /// Ops by number, from 0.
    Receive(Vec<usize>),
    Merge(ReplicaId),
    Reload,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub replica: ReplicaId,
    pub what: Line,
    /// Where it stands in the file that it was read from.
    pub line: Option<usize>,
}

/// A history and the law that it broke, with each op as the subject prints it.
///
/// It prints as its TOML file. [`Checker::replay`](crate::Checker::replay) plays it again.
#[derive(Clone, Debug)]
pub struct Saved {
    pub(super) path: Option<PathBuf>,
    pub(super) subject: Option<String>,
    pub(super) law: Law,
    pub(super) delivery: Option<Delivery>,
    pub(super) replicas: u32,
    pub(super) entries: Vec<Entry>,
}

impl Saved {
    /// The name of the subject that it was found in, if the file gives one.
    pub fn subject(&self) -> Option<&str> {
        self.subject.as_deref()
    }

    /// The law that it broke.
    pub fn law(&self) -> Law {
        self.law
    }

    /// The delivery that it was found under, if the file gives one.
    pub fn delivery(&self) -> Option<Delivery> {
        self.delivery
    }

    /// How many replicas it needs.
    pub fn replicas(&self) -> usize {
        self.replicas as usize
    }

    pub(crate) fn of(failure: &Failure, subject: &str) -> Self {
        let text = |op: usize| failure.story.ops.get(op).map(|(_, text)| text.clone());
        let entries = failure.history.steps.iter().map(|step| {
            let choices = step.act.draws().iter().map(|draw| draw.value).collect();
            let what = match &step.act {
                Act::Edit { label, .. } => match label.and_then(text) {
                    Some(text) => Line::Edit { text, choices },
                    None => Line::Attempt(choices),
                },
                Act::Undo { labels } => Line::Undo(labels.clone().filter_map(text).collect()),
                Act::Receive(labels) => Line::Receive(labels.clone()),
                Act::Merge(from) => Line::Merge(*from),
                Act::Reload => Line::Reload,
            };
            Entry { replica: step.replica, what, line: None }
        });
        Self {
            path: None,
            subject: Some(subject.to_owned()),
            law: failure.law,
            delivery: Some(failure.delivery),
            replicas: failure.history.replicas.min(MAX_REPLICAS),
            entries: entries.collect(),
        }
    }
}

fn quoted(text: &str) -> String {
    if text.contains(['"', '\\']) && !text.contains(|letter: char| letter == '\'' || letter.is_control()) {
        return format!("'{text}'");
    }
    let escape = |letter: char| match letter {
        '"' | '\\' => format!("\\{letter}"),
        _ if letter.is_control() => format!("\\u{:04X}", u32::from(letter)),
        _ => letter.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

fn array<T>(items: &[T], show: impl Fn(&T) -> String) -> String {
    format!("[{}]", items.iter().map(show).collect::<Vec<_>>().join(", "))
}

/// TOML's integers are signed, so the largest draws are written as strings.
fn choices(values: &[usize]) -> String {
    array(values, |&value| if i64::try_from(value).is_ok() { value.to_string() } else { format!("\"{value}\"") })
}

impl Display for Saved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "# A counterexample saved by crdtcheck. Commit it, and it is replayed before each search.\nformat = {FORMAT}"
        )?;
        self.subject.iter().try_for_each(|subject| writeln!(f, "subject = {}", quoted(subject)))?;
        writeln!(f, "law = \"{}\"", self.law)?;
        self.delivery.iter().try_for_each(|delivery| writeln!(f, "delivery = \"{delivery}\""))?;
        writeln!(f, "replicas = {}", self.replicas)?;
        let mut ops = 0;
        for Entry { replica, what, .. } in &self.entries {
            writeln!(f, "\n[[step]]\nreplica = {replica}")?;
            let mut numbered = |made: usize| -> String {
                ops += made;
                (ops - made + 1..=ops).map(|op| format!(" #{op}")).collect()
            };
            match what {
                Line::Edit { text, choices: values } => {
                    writeln!(f, "edit = {}{}\nchoices = {}", quoted(text), numbered(1), choices(values))
                }
                Line::Attempt(values) => writeln!(f, "attempt = {}", choices(values)),
                Line::Undo(texts) => {
                    writeln!(f, "undo = {}{}", array(texts, |text| quoted(text)), numbered(texts.len()))
                }
                Line::Receive(ops) => writeln!(f, "receive = {}", array(ops, |op| (op + 1).to_string())),
                Line::Merge(from) => writeln!(f, "merge = {from}"),
                Line::Reload => writeln!(f, "reload = true"),
            }?;
        }
        Ok(())
    }
}
