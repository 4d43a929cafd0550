//! One batch of calls, the client's questions in the middle of it, and its answer.

use std::sync::Arc;

use crdtcheck::remote::{self, Output, Transcription};
use crdtcheck::{Choices, Refused};
use serde::Deserialize;
use serde_json::{Value, json};

use super::calls::Calls;

use super::link::{Link, Numbers};

/// What stands among an edit's draws where it took a token, where it said that it discards, and where an adapter saw
/// it remove something.
const TOKEN: &[u64] = &[0, 0];
const DISCARDS: &[u64] = &[1, 0];
const REMOVES: &[u64] = &[2, 0];

/// A question, or the answer.
#[derive(Deserialize)]
struct Line {
    below: Option<u64>,
    #[serde(default)]
    now: bool,
    tokens: Option<u32>,
    results: Option<Vec<Value>>,
    #[serde(default)]
    drew: Vec<Vec<u64>>,
    /// Each begins with the place of its edit in `drew`.
    #[serde(default)]
    spliced: Vec<(usize, String, String)>,
    #[serde(default)]
    picked: Vec<(usize, String)>,
    #[serde(default)]
    labels: Vec<Label>,
    #[serde(default)]
    excused: String,
    #[serde(default)]
    output: Vec<Output>,
    refused: Option<String>,
    threw: Option<String>,
    #[serde(default)]
    at: String,
    #[serde(default)]
    hung: bool,
}

/// A call of `sometimes`: the place of the call that made it, its label and its condition.
pub type Label = (usize, String, bool);

/// What an edit has drawn.
#[derive(Default)]
pub struct Drew {
    /// The draws that no question has told.
    numbers: Vec<u64>,
    splices: Vec<(String, String)>,
    picks: Vec<Arc<str>>,
}

impl Drew {
    pub fn note(&self, choices: &mut Choices) {
        note_draws(choices, &self.numbers);
        self.splices.iter().cloned().for_each(|(before, after)| choices.note_splice(before, after));
        self.picks.iter().for_each(|name| choices.note_pick(name));
    }
}

pub struct Reply {
    /// Of the calls that were made, but for one that failed.
    pub results: Vec<Value>,
    /// For each edit that was begun.
    pub drew: Vec<Drew>,
    pub labels: Vec<Label>,
    pub failure: Option<Failure>,
    /// The calls should not have gone together: one needed its own moment or its `Choices`, or the answer was too long.
    pub is_spoilt: bool,
    /// Some call read the clock or excused a token, which belong to one moment of a history.
    pub needs_moments: bool,
}

pub enum Failure {
    Refused(Refused),
    Threw { message: String, at: String, hung: bool },
}

/// One line of calls.
pub struct Request<'a> {
    pub calls: &'a Calls,
    /// The calls before this one have been made already.
    pub first: usize,
    pub forget: Vec<u64>,
    pub terms: remote::Terms,
}

/// `choices` are those of the last call, if it is the only edit.
pub fn exchange(link: &mut Link, request: Request<'_>, mut choices: Option<&mut Choices>) -> Reply {
    let Request { calls, first, forget, terms } = request;
    let counted = if terms.counts_tokens { r#","counted":true"# } else { "" };
    let patient = if terms.has_full_limits { r#","patient":true"# } else { "" };
    let transcript = match remote::transcription() {
        Transcription::Off => String::new(),
        Transcription::Kept => r#","transcribed":true"#.to_owned(),
        Transcription::Printed => format!(r#","transcribed":true,"print":{}"#, json!(remote::take_unprinted())),
    };
    let (listed, forget) = (calls.from(first), Numbers(&forget));
    link.write(format!(r#"{{"calls":[{listed}],"forget":{forget}{patient}{counted}{transcript}}}"#));
    let mut reply = Reply {
        results: Vec::new(),
        drew: Vec::new(),
        labels: Vec::new(),
        failure: None,
        is_spoilt: false,
        needs_moments: false,
    };
    loop {
        let line: Line = match link.read() {
            Some(line) => line,
            None if calls.len() - first == 1 => link.too_long(),
            None => return Reply { is_spoilt: true, ..reply },
        };
        if let Some(results) = line.results {
            let refusal = line.refused.map(|reason| Failure::Refused(Refused::new(reason)));
            let failure =
                refusal.or(line.threw.map(|message| Failure::Threw { message, at: line.at, hung: line.hung }));
            if results.len() + usize::from(failure.is_some()) > calls.len() - first {
                link.malformed("one result for each call", &results.into());
            }
            line.drew.iter().for_each(|drew| demand_draws(link, drew));
            line.output.into_iter().for_each(remote::put_out);
            line.excused.chars().for_each(crdtcheck::excuse);
            reply.needs_moments |= !line.excused.is_empty();
            reply.is_spoilt |= reply.needs_moments;
            line.labels.iter().for_each(|(_, label, condition)| crdtcheck::sometimes(label, *condition));
            let mut drew = Vec::from_iter(line.drew.into_iter().map(|numbers| Drew { numbers, ..Drew::default() }));
            let edits = line.spliced.iter().map(|splice| splice.0).chain(line.picked.iter().map(|pick| pick.0));
            if let Some(edit) = edits.max().filter(|&edit| edit >= drew.len()) {
                link.malformed("the place of an edit in `drew`", &json!(edit));
            }
            line.spliced.into_iter().for_each(|(edit, before, after)| drew[edit].splices.push((before, after)));
            line.picked.into_iter().for_each(|(edit, name)| drew[edit].picks.push(name.into()));
            return Reply { results, drew, labels: line.labels, failure, ..reply };
        }
        if let Some(replica) = line.tokens {
            link.write(json!({ "alphabet": remote::alphabet(replica) }).to_string());
            continue;
        }
        let number = if let Some(bound) = line.below {
            let drew = line.drew.concat();
            demand_draws(link, &drew);
            reply.is_spoilt |= choices.is_none();
            choices.as_deref_mut().and_then(|choices| {
                note_draws(choices, &drew);
                choices.below(bound as usize).map(|value| value as u64)
            })
        } else if line.now {
            reply.needs_moments = true;
            Some(crdtcheck::now())
        } else {
            link.give_up("the client sent a line without `results`, `below`, `now` or `tokens`; see docs/protocol.md")
        };
        link.write(json!({ "number": number }).to_string());
    }
}

fn demand_draws(link: &mut Link, drew: &[u64]) {
    if !drew
        .chunks(2)
        .all(|pair| matches!(pair, TOKEN | DISCARDS | REMOVES) || matches!(pair, [value, bound] if value < bound))
    {
        link.malformed("each draw's value and then its bound", &json!(drew));
    }
}

/// Records the draws that the client has made by itself.
fn note_draws(choices: &mut Choices, drew: &[u64]) {
    for pair in drew.chunks(2) {
        match pair {
            TOKEN => _ = choices.token(),
            DISCARDS => choices.discards(),
            REMOVES => choices.note_removal(),
            _ => choices.note(pair[0] as usize, pair[1] as usize),
        }
    }
}
