//! `intent` beside other edits and on networks, and what a pass says of `sometimes`, picks and kinds of edit.

use std::collections::BTreeSet;

use crdtcheck::network::{Network, Peer};
use crdtcheck::{Checker, Choices, Law, Live, Model, OpId, Refused, Replica, ReplicaId, Verdict, sometimes};

/// A Lamport time and an author; the letter to put it after; the letters to take out; and those to put in.
type Edit = ((usize, ReplicaId), Option<char>, String, String);

/// A list that plays its edits in the order of their times.
#[derive(Clone, Default)]
struct List {
    id: ReplicaId,
    edits: BTreeSet<Edit>,
    sent: BTreeSet<(ReplicaId, Edit)>,
    moves: bool,
    loses_its_place: bool,
}

impl List {
    fn text(&self) -> String {
        let mut letters: Vec<(char, bool)> = Vec::new();
        for (_, after, removed, inserted) in &self.edits {
            letters.retain(|(letter, _)| !inserted.contains(*letter));
            let is_left =
                |&(letter, is_shown): &(char, bool)| Some(letter) == *after && (is_shown || !self.loses_its_place);
            let place = letters.iter().position(is_left).map_or(0, |left| left + 1);
            letters.iter_mut().for_each(|(letter, is_shown)| *is_shown &= !removed.contains(*letter));
            letters.splice(place..place, inserted.chars().map(|letter| (letter, true)));
        }
        letters.into_iter().filter_map(|(letter, is_shown)| is_shown.then_some(letter)).collect()
    }

    fn make(&mut self, choices: &mut Choices) -> Option<Edit> {
        let (shown, stamp) = (self.text(), (self.edits.last().map_or(0, |edit| edit.0.0 + 1), self.id));
        let edit = if self.moves && choices.flip() {
            (stamp, None, String::new(), choices.pick(&Vec::from_iter(shown.chars()))?.to_string())
        } else {
            let splice = choices.splice(&shown);
            let removed = shown.chars().skip(splice.at).take(splice.remove).collect();
            (stamp, shown.chars().take(splice.at).last(), removed, splice.insert)
        };
        self.edits.insert(edit.clone());
        Some(edit)
    }
}

impl Replica for List {
    type Op = Edit;
    type Value = [String; 2];

    fn edit(&mut self, choices: &mut Choices) -> Option<Edit> {
        self.make(choices)
    }
    fn apply(&mut self, edit: &Edit) -> Result<(), Refused> {
        self.edits.insert(edit.clone());
        Ok(())
    }
    fn value(&self) -> [String; 2] {
        [self.text(), self.text()]
    }
}

impl Peer for List {
    type Message = Vec<Edit>;
    type Value = String;

    fn edit(&mut self, choices: &mut Choices) -> Option<String> {
        self.make(choices).map(|edit| format!("{edit:?}"))
    }
    fn poll(&mut self, to: ReplicaId) -> Option<Vec<Edit>> {
        let new = Vec::from_iter(self.edits.iter().filter(|&edit| self.sent.insert((to, edit.clone()))).cloned());
        Some(new).filter(|new| !new.is_empty())
    }
    fn receive(&mut self, _from: ReplicaId, edits: &Vec<Edit>) {
        self.edits.extend(edits.iter().cloned());
    }
    fn disconnected(&mut self, to: ReplicaId) {
        self.sent.retain(|(neighbour, _)| *neighbour != to);
    }
    fn value(&self) -> String {
        self.text()
    }
}

#[test]
fn moves_and_a_value_with_two_copies_raise_no_false_alarm_and_hide_no_mistake() {
    for (moves, loses_its_place) in [(false, false), (true, false), (false, true), (true, true)] {
        let list = move |id| List { id, moves, loses_its_place, ..List::default() };
        let expected = if loses_its_place { Verdict::Fails } else { Verdict::Holds };
        let replicas =
            Checker::new(Live::new(list)).laws([Law::Intent]).seed(1).histories(400).max_ops(8).exhaustive(1).run();
        assert_eq!(replicas.verdict(Law::Intent), expected, "{replicas}");
        let peers = Network::new(move |boot| list(boot.id()));
        let peers = Checker::new(peers).laws([Law::Intent]).seed(1).histories(400).max_ops(8).run();
        assert_eq!(peers.verdict(Law::Intent), expected, "{peers}");
    }
}

#[test]
fn splices_reach_every_place_of_a_long_text_and_stay_inside_it() {
    let (shown, mut places) = ("x".repeat(150), BTreeSet::new());
    for seed in 0..10_000 {
        let splice = Choices::from_seed(seed).splice(&shown);
        assert!(splice.at + splice.remove <= shown.len() && (splice.remove > 0 || !splice.insert.is_empty()));
        places.insert(splice.at);
    }
    assert_eq!(places.len(), shown.len() + 1);
}

#[derive(Clone, Copy, Debug)]
enum Change {
    Add,
    Take,
    Reset,
}

/// It asks for a count of at least this much, and its reset is never possible.
struct Counter(i64);

impl Model for Counter {
    type State = i64;
    type Op = Change;
    type Value = i64;

    fn initial(&self) -> i64 {
        0
    }
    fn prepare(&self, _: &i64, _: OpId, choices: &mut Choices) -> Option<Change> {
        choices
            .pick(&[Change::Add, Change::Take, Change::Reset])
            .copied()
            .filter(|change| !matches!(change, Change::Reset))
    }
    fn apply(&self, count: &mut i64, change: &Change) -> Result<(), Refused> {
        *count += if matches!(change, Change::Add) { 1 } else { -1 };
        sometimes("the count is <high>", *count >= self.0);
        Ok(())
    }
    fn value(&self, count: &i64) -> i64 {
        *count
    }
}

fn counter(high: i64, histories: usize) -> Checker<Counter> {
    Checker::new(Counter(high)).without_files().seed(1).histories(histories).exhaustive(1)
}

#[test]
fn a_pass_counts_labels_and_kinds_and_names_what_never_led_to_an_edit() {
    let line = counter(3, 300).try_check().unwrap();
    let words = ["met the count is <high> in", "2 kinds of edit", "picking item 2 at harness/tests/it/splices.rs"];
    assert!(
        words.iter().all(|words| line.replace(['`', '"'], "").contains(words)) && line.lines().count() == 2,
        "{line}"
    );
    let page = counter(3, 300).run().to_html();
    assert!(page.contains("the count is &lt;high&gt;") && page.contains("<th>Take</th>") && page.contains("<td>0 of "));
    assert_eq!(counter(3, 300).threads(1).run().to_html(), page);
}

#[test]
fn a_label_that_is_never_true_fails_a_check_that_is_long_enough() {
    sometimes("outside a check", false);
    let error = counter(1_000, 100).try_check().unwrap_err().to_string();
    assert!(error.contains("never true of \"the count is <high>\" in 100 random histories"), "{error}");
    assert!(counter(1_000, 99).try_check().is_ok());
}

/// Each edit splices a row of tokens, and then a table whose one item is that row.
#[derive(Default)]
struct Table(String);

impl Replica for Table {
    type Op = ();
    type Value = String;

    fn edit(&mut self, choices: &mut Choices) -> Option<()> {
        let row = choices.splice("").insert;
        let splice = choices.splice("_");
        let mut items = vec![row];
        items.splice(splice.at..splice.at + splice.remove, splice.insert.chars().map(String::from));
        self.0.extend(items);
        Some(())
    }
    fn apply(&mut self, (): &()) -> Result<(), Refused> {
        Ok(())
    }
    fn value(&self) -> String {
        self.0.clone()
    }
}

#[test]
fn a_later_splice_of_an_edit_may_remove_what_an_earlier_one_added() {
    let checker = Checker::new(Live::new(|_| Table::default()))
        .laws([Law::Intent])
        .seed(1)
        .histories(50)
        .max_ops(8)
        .exhaustive(1);
    assert_eq!(checker.run().verdict(Law::Intent), Verdict::Holds);
}
