//! Random saved files, with steps of every kind.

use std::collections::{BTreeMap, BTreeSet};

use crdtcheck::{Delivery, Law, StepKind};

use super::recipes::{Hook, Recipe};
use super::subjects::ACKNOWLEDGED;

pub struct File {
    pub text: String,
    /// How many steps it has of each kind that a claim may limit.
    pub counts: BTreeMap<StepKind, usize>,
    pub skips_reads: bool,
}

#[derive(Clone, Default)]
struct Node {
    is_there: bool,
    has: BTreeSet<usize>,
    undoable: usize,
    redoable: usize,
}

struct Made {
    author: usize,
    needs: BTreeSet<usize>,
    /// `None` for what no edit made.
    amount: Option<i64>,
}

struct Writer<'a> {
    recipe: &'a Recipe,
    rng: &'a mut fastrand::Rng,
    nodes: Vec<Node>,
    ops: Vec<Made>,
    most_ops: usize,
    file: File,
}

pub fn random_file(recipe: &Recipe, law: Law, most_ops: usize, rng: &mut fastrand::Rng) -> File {
    let founder = rng.usize(..recipe.replicas);
    let may_be_late = (recipe.joins || recipe.is_rich) && rng.bool();
    let nodes = (0..recipe.replicas)
        .map(|at| Node { is_there: at == founder || !may_be_late || rng.bool(), ..Node::default() })
        .collect();
    let file =
        File { text: String::new(), counts: BTreeMap::new(), skips_reads: recipe.minds_reads && rng.u8(..3) == 0 };
    let mut writer = Writer { recipe, rng, nodes, ops: Vec::new(), most_ops, file };
    let mut side_steps = writer.rng.usize(..=3);
    for _ in 0..writer.rng.usize(4..24) {
        let at = writer.rng.usize(..recipe.replicas);
        if side_steps > 0 && writer.rng.u8(..3) == 0 {
            side_steps -= usize::from(writer.side_step(at));
        } else if writer.nodes[at].is_there {
            writer.plain_step(at);
        }
    }
    let absent: Vec<usize> = (0..recipe.replicas).filter(|&at| !writer.nodes[at].is_there).collect();
    let (format, replicas) = (2 + u8::from(writer.file.skips_reads), recipe.replicas);
    let head = format!("format = {format}\nlaw = \"{law}\"\nreplicas = {replicas}\nabsent = {absent:?}\n");
    File { text: head + &writer.file.text, ..writer.file }
}

impl Writer<'_> {
    /// Writes a step that has been taken, and the reply to it.
    fn write(&mut self, at: usize, line: &str, hook: Hook, is_answered: bool) {
        self.file.text += &format!("[[step]]\nreplica = {at}\n{line}\n");
        if self.file.skips_reads && self.rng.u8(..4) > 0 {
            self.file.text += "read = false\n";
        }
        if is_answered || self.recipe.answers == Some(hook) {
            self.file.text += "replies = [\"ack\"]\n";
            self.make(at, None);
        }
        let limited = match hook {
            Hook::Attempt => StepKind::Edit,
            Hook::Repeat => StepKind::Receive,
            Hook::Reload => StepKind::Reload,
            Hook::Merge => StepKind::Merge,
            Hook::Join => StepKind::Join,
            Hook::Compact => StepKind::Compact,
            Hook::LateClock => StepKind::Clock,
            _ => return,
        };
        *self.file.counts.entry(limited).or_default() += 1;
    }

    fn make(&mut self, at: usize, amount: Option<i64>) {
        let mut needs = self.nodes[at].has.clone();
        match self.recipe.delivery.at_least_once() {
            order if order == Delivery::FIFO.at_least_once() => needs.retain(|&op| self.ops[op].author == at),
            order if order == Delivery::UNORDERED.at_least_once() => needs.clear(),
            _ => {}
        }
        self.nodes[at].has.insert(self.ops.len());
        self.ops.push(Made { author: at, needs, amount });
    }

    fn plain_step(&mut self, at: usize) {
        let Node { undoable, redoable, .. } = self.nodes[at];
        match self.rng.u8(..6) {
            _ if self.ops.len() >= self.most_ops => self.receive(at, false),
            0 if undoable > 0 && self.recipe.undoes => {
                let edits: Vec<usize> =
                    self.nodes[at].has.iter().copied().filter(|&op| self.ops[op].amount.is_some()).collect();
                let of = if self.recipe.is_rich && self.rng.bool() {
                    format!("\nof = {}", 1 + edits[self.rng.usize(..edits.len())])
                } else {
                    String::new()
                };
                self.nodes[at] = Node { undoable: undoable - 1, redoable: redoable + 1, ..self.nodes[at].clone() };
                self.make(at, None);
                self.write(at, &format!("undo = [\"undo\"]{of}"), Hook::Undo, false);
            }
            1 if redoable > 0 && self.recipe.is_rich => {
                self.nodes[at] = Node { undoable: undoable + 1, redoable: redoable - 1, ..self.nodes[at].clone() };
                self.make(at, None);
                self.write(at, "redo = [\"redo\"]", Hook::Redo, false);
            }
            0..=2 => {
                let amount = self.rng.i64(1..=2);
                self.nodes[at] = Node { undoable: undoable + 1, redoable: 0, ..self.nodes[at].clone() };
                self.make(at, Some(amount));
                self.write(at, &format!("edit = \"add {amount}\"\nchoices = [{}]", amount - 1), Hook::Edit, false);
            }
            _ => self.receive(at, false),
        }
    }

    /// One op, or a batch. With `repeats`, the first is one that it has.
    fn receive(&mut self, at: usize, repeats: bool) {
        let (mut batch, mut is_answered) = (Vec::new(), false);
        for place in 0..if self.recipe.is_model { 1 } else { self.rng.usize(1..=3) } {
            let has = &self.nodes[at].has;
            let is_possible = |&op: &usize| {
                self.ops[op].author != at
                    && has.contains(&op) == (repeats && place == 0)
                    && self.ops[op].needs.is_subset(has)
            };
            let possible: Vec<usize> = (0..self.ops.len()).filter(is_possible).collect();
            let Some(op) = self.rng.choice(possible) else { break };
            is_answered |=
                self.nodes[at].has.insert(op) && self.recipe.replies() && self.ops[op].amount == Some(ACKNOWLEDGED);
            batch.push(op + 1);
        }
        if batch.is_empty() {
            return;
        }
        self.write(at, &format!("receive = {batch:?}"), if repeats { Hook::Repeat } else { Hook::Apply }, is_answered);
    }

    /// `false`: it was not possible.
    fn side_step(&mut self, at: usize) -> bool {
        let (recipe, peer, length) = (self.recipe, self.rng.usize(..self.recipe.replicas), self.file.text.len());
        let (is_there, has_peer) = (self.nodes[at].is_there, peer != at && self.nodes[peer].is_there);
        match self.rng.u8(..6) {
            _ if !is_there && recipe.joins && has_peer => {
                self.nodes[at] = Node { is_there: true, has: self.nodes[peer].has.clone(), ..Node::default() };
                self.write(at, &format!("join = {peer}"), Hook::Join, false);
            }
            _ if !is_there => {}
            0 if recipe.reloads => self.write(at, "reload = true", Hook::Reload, false),
            1 if recipe.merges && has_peer => {
                self.nodes[at].has = &self.nodes[at].has | &self.nodes[peer].has;
                self.write(at, &format!("merge = {peer}"), Hook::Merge, false);
            }
            2 if recipe.is_rich => self.write(at, "compact = true", Hook::Compact, false),
            3 if recipe.attempts => self.write(at, "attempt = [2]", Hook::Attempt, false),
            5 if recipe.reads_clock => self.write(at, "clock = { offset = -10000 }", Hook::LateClock, false),
            4 if recipe.delivery == recipe.delivery.at_least_once() => self.receive(at, true),
            _ => {}
        }
        self.file.text.len() > length
    }
}
