//! Random saved files, with steps of every kind.

use std::collections::{BTreeMap, BTreeSet};

use crdtcheck::{Delivery, Law};

use super::recipes::Recipe;
use super::subjects::ACKNOWLEDGED;

/// How many steps a file has of each kind that a claim may bound, by the word that a report has for it.
pub type Counts = BTreeMap<&'static str, usize>;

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
    counts: Counts,
    steps: String,
}

pub fn random_file(recipe: &Recipe, law: Law, most_ops: usize, rng: &mut fastrand::Rng) -> (String, Counts) {
    let founder = rng.usize(..recipe.replicas);
    let may_be_late = (recipe.joins || recipe.is_rich) && rng.bool();
    let nodes = (0..recipe.replicas)
        .map(|at| Node { is_there: at == founder || !may_be_late || rng.bool(), ..Node::default() })
        .collect();
    let mut writer =
        Writer { recipe, rng, nodes, ops: Vec::new(), most_ops, counts: Counts::new(), steps: String::new() };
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
    (
        format!("format = 2\nlaw = \"{law}\"\nreplicas = {}\nabsent = {absent:?}\n{}", recipe.replicas, writer.steps),
        writer.counts,
    )
}

impl Writer<'_> {
    fn write(&mut self, at: usize, line: &str, noun: Option<&'static str>) {
        self.steps += &format!("[[step]]\nreplica = {at}\n{line}\n");
        noun.inspect(|noun| *self.counts.entry(noun).or_default() += 1);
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
                self.write(at, &format!("undo = [\"undo\"]{of}"), None);
                self.nodes[at] = Node { undoable: undoable - 1, redoable: redoable + 1, ..self.nodes[at].clone() };
                self.make(at, None);
            }
            1 if redoable > 0 && self.recipe.is_rich => {
                self.write(at, "redo = [\"redo\"]", None);
                self.nodes[at].redoable -= 1;
                self.make(at, None);
            }
            0..=2 => {
                let amount = self.rng.i64(1..=2);
                self.write(at, &format!("edit = \"add {amount}\"\nchoices = [{}]", amount - 1), None);
                self.nodes[at] = Node { undoable: undoable + 1, redoable: 0, ..self.nodes[at].clone() };
                self.make(at, Some(amount));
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
        let replies = if is_answered { "\nreplies = [\"ack\"]" } else { "" };
        self.write(at, &format!("receive = {batch:?}{replies}"), repeats.then_some("repeat"));
        if is_answered {
            self.make(at, None);
        }
    }

    /// `false`: it was not possible.
    fn side_step(&mut self, at: usize) -> bool {
        let (recipe, peer, length) = (self.recipe, self.rng.usize(..self.recipe.replicas), self.steps.len());
        let (is_there, has_peer) = (self.nodes[at].is_there, peer != at && self.nodes[peer].is_there);
        match self.rng.u8(..5) {
            _ if !is_there && recipe.joins && has_peer => {
                self.write(at, &format!("join = {peer}"), Some("join"));
                self.nodes[at] = Node { is_there: true, has: self.nodes[peer].has.clone(), ..Node::default() };
            }
            _ if !is_there => {}
            0 if recipe.reloads => self.write(at, "reload = true", Some("reload")),
            1 if recipe.merges && has_peer => {
                self.write(at, &format!("merge = {peer}"), Some("merge"));
                self.nodes[at].has = &self.nodes[at].has | &self.nodes[peer].has;
            }
            2 if recipe.is_rich => self.write(at, "compact = true", Some("compaction")),
            3 if recipe.attempts => self.write(at, "attempt = [2]", Some("edit that")),
            4 if recipe.delivery == recipe.delivery.at_least_once() => self.receive(at, true),
            _ => {}
        }
        self.steps.len() > length
    }
}
