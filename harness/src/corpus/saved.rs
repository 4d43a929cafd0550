//! A saved counterexample, and how it is written.

use std::fmt::{self, Display};
use std::ops::Range;
use std::path::PathBuf;

use toml_writer::{ToTomlValue, TomlStringBuilder};

use super::abridged::abridged;
use crate::history::{Form, History, Kind, NETWORK_FORMAT, Network, Row, Step, Story, WORLD_FORMAT, World, same_text};
use crate::laws::{Failure, Law};
use crate::subject::Delivery;

/// The newest format that this release reads. A file is written in the oldest that has all its steps.
pub(super) const FORMAT: usize = WORLD_FORMAT;

/// The line by which a file asks to be played in a child process. It is a comment, so that the format stays as it is.
pub(super) const FATAL: &str = "# It crashes or hangs. Keep this line, and it is replayed in a child process.";

/// The key of an edit that makes no op, or that panics before it has made one.
pub(super) const ATTEMPT: &str = "attempt";

/// The key of the edit that an undo takes back, if that is not its replica's latest.
pub(super) const OF: &str = "of";
/// The key that is `false` where a replica is not read.
pub(super) const READ: &str = "read";
const READ_FORMAT: usize = 3;
/// The key that is `true` in the file of a network.
pub(super) const NETWORK: &str = "network";
/// The key of what a network's peers draw their random numbers from.
pub(super) const SEED: &str = "seed";

/// One step of a file. The labels of its ops are their numbers in the file, from 0.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub step: Step,
    /// The text of each op that it makes, and of each reply that follows it.
    pub made: Vec<String>,
    pub replies: Vec<String>,
    /// Where it stands in the file that it was read from.
    pub line: Option<usize>,
}

impl Entry {
    pub fn choices(&self) -> Vec<usize> {
        self.step.draws.iter().map(|draw| draw.value).collect()
    }

    /// The first format that has all that it says.
    pub fn format(&self) -> usize {
        let has_more_keys = !self.replies.is_empty() || self.named_edit().is_some();
        let of_keys = if self.step.is_unread { READ_FORMAT } else { 1 + usize::from(has_more_keys) };
        self.step.kind.rules().format.max(of_keys).max(self.amount().map_or(1, |(_, format)| format))
    }

    fn amount(&self) -> Option<(&'static str, usize)> {
        self.step.kind.rules().amount.filter(|_| self.step.setting.amount > 0)
    }

    /// The edit that a step which makes ops is about, where that does not go without saying.
    fn named_edit(&self) -> Option<usize> {
        self.step.ops.first().copied().filter(|_| self.step.kind.rules().form == Form::MadeOps)
    }

    fn write(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Step { replica, kind, ref ops, peer, setting, ref labels, is_unread, .. } = self.step;
        let (key, peer, first_reply) = (kind.rules().key, peer.unwrap_or_default(), labels.start + self.made.len());
        let numbered = |ops: Range<usize>| String::from_iter(ops.map(|op| format!(" #{}", op + 1)));
        let (numbers, reply_numbers) = (numbered(labels.start..first_reply), numbered(first_reply..labels.end));
        writeln!(f, "\n[[step]]")?;
        if !kind.is_of_a_whole_network() {
            writeln!(f, "replica = {replica}")?;
        }
        match (kind.rules().form, &self.made[..]) {
            (Form::DrawnOp, [text]) => {
                writeln!(f, "{key} = {}{numbers}\nchoices = {}", quoted(text), choices(&self.choices()))
            }
            (Form::DrawnOp, _) => writeln!(f, "{ATTEMPT} = {}", choices(&self.choices())),
            (Form::MadeOps, texts) => writeln!(f, "{key} = {}{numbers}", array(texts, |text| quoted(text))),
            (Form::Numbers, _) => writeln!(f, "{key} = {}", array(ops, |op| (op + 1).to_string())),
            (Form::Peer, _) => writeln!(f, "{key} = {peer}"),
            (Form::Setting(ways), _) => {
                writeln!(f, "{key} = {{ {} = {} }}", ways[usize::from(setting.way)], setting.amount)
            }
            (Form::True | Form::BesideAnyStep, _) => writeln!(f, "{key} = true"),
        }?;
        if let Some((key, _)) = self.amount() {
            writeln!(f, "{key} = {}", setting.amount)?;
        }
        if let Some(edit) = self.named_edit() {
            writeln!(f, "{OF} = {}", edit + 1)?;
        }
        if !self.replies.is_empty() {
            writeln!(f, "{} = {}{reply_numbers}", Kind::Reply.rules().key, array(&self.replies, |text| quoted(text)))?;
        }
        if is_unread {
            writeln!(f, "{READ} = false")?;
        }
        Ok(())
    }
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
    /// The replicas, without any step.
    pub(super) start: History,
    pub(super) world: &'static dyn World,
    /// Playing it may end the process.
    pub(crate) is_fatal: bool,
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
        self.start.replicas as usize
    }

    /// The first format that has all that it says.
    pub(super) fn format(&self) -> usize {
        let of_steps = self.entries.iter().map(Entry::format).max().unwrap_or(1);
        let of_start = if self.start.starts_unread { READ_FORMAT } else { 1 + usize::from(self.start.absent != 0) };
        let of_network = if self.start.seed == 0 { NETWORK_FORMAT } else { WORLD_FORMAT };
        of_steps.max(of_start).max(if self.is_of_a_network() { of_network } else { 1 })
    }

    fn is_of_a_network(&self) -> bool {
        self.world.name() == Network.name()
    }

    /// Whether both have the same steps, with the same draws and words.
    pub(crate) fn has_steps_of(&self, other: &Self) -> bool {
        let is_same = |(a, b): (&Entry, &Entry)| {
            let (step, other) = (&a.step, &b.step);
            (step.kind, step.replica, step.peer, a.choices()) == (other.kind, other.replica, other.peer, b.choices())
                && (step.kind != Kind::Edit || a.made.iter().zip(&b.made).all(|(a, b)| same_text(a, b)))
        };
        self.start.seed == other.start.seed && self.entries.iter().zip(&other.entries).all(is_same)
    }

    pub(crate) fn of(failure: &Failure, subject: &str) -> Self {
        let (Story { ops, rows, .. }, history) = (&failure.story, &failure.history);
        let texts = |row: &Row| -> Vec<String> { row.made.iter().map(|&op| abridged(&ops[op].1)).collect() };
        // Each step's row, and those that follow from it.
        let told = rows.chunk_by(|_, next| !next.is_step()).filter(|rows| rows[0].is_step());
        let entries = history.steps.iter().zip(told).map(|(step, rows)| Entry {
            made: texts(&rows[0]),
            replies: rows[1..].iter().flat_map(texts).collect(),
            step: step.clone(),
            line: None,
        });
        Self {
            path: None,
            subject: Some(subject.to_owned()),
            law: failure.law,
            world: failure.world,
            delivery: failure.world.kinds().contains(&Kind::Receive).then_some(failure.delivery),
            start: History { absent: history.absent & !history.active(), steps: Vec::new(), ..*history },
            is_fatal: failure.finding.anomaly.is_fatal(),
            entries: entries.collect(),
        }
    }
}

/// On one line, since the number of an op follows it.
fn quoted(text: &str) -> String {
    let string = TomlStringBuilder::new(text);
    string.as_basic_pretty().or(string.as_literal()).unwrap_or(string.as_basic()).to_toml_value()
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
        writeln!(f, "# A counterexample saved by crdtcheck. Commit it, and it is replayed before each search.")?;
        if self.is_fatal {
            writeln!(f, "{FATAL}")?;
        }
        writeln!(f, "format = {}", self.format())?;
        self.subject.iter().try_for_each(|subject| writeln!(f, "subject = {}", quoted(subject)))?;
        writeln!(f, "law = \"{}\"", self.law)?;
        self.delivery.iter().try_for_each(|delivery| writeln!(f, "delivery = \"{delivery}\""))?;
        if self.is_of_a_network() {
            writeln!(f, "{NETWORK} = true")?;
        }
        writeln!(f, "replicas = {}", self.start.replicas)?;
        if self.start.seed != 0 {
            writeln!(f, "{SEED} = {}", self.start.seed)?;
        }
        let absent: Vec<u32> =
            (0..self.start.replicas).filter(|replica| self.start.absent >> replica & 1 == 1).collect();
        if !absent.is_empty() {
            writeln!(f, "absent = {}", array(&absent, u32::to_string))?;
        }
        if self.start.starts_unread {
            writeln!(f, "{READ} = false")?;
        }
        self.entries.iter().try_for_each(|entry| entry.write(f))
    }
}
