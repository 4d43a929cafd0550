//! Follows a token through the transcript of a network, and points at the line where things went wrong.

use std::collections::HashSet;

use super::text::{clean, clip, series};
use crate::history::{Happening, Line};
use crate::laws::{Anomaly, Failure};
use crate::subject::{OutputKind, ReplicaId};

/// The most of a line that a sentence quotes.
const QUOTED: usize = 140;

#[derive(Default)]
pub(super) struct Trail {
    pub sentences: Option<String>,
    /// A place in the transcript.
    pub pointed: Option<usize>,
}

pub(super) fn trail(failure: &Failure) -> Trail {
    let (story, lines) = (&failure.story, &failure.story.transcript[..]);
    let marked = Vec::from_iter(story.rows.iter().filter(|row| row.marked));
    let Some(last) = marked.last().filter(|_| story.network.is_some() && !lines.is_empty()) else {
        return Trail::default();
    };
    let follow = |token: char| Follower { lines, token, peers: story.replicas };
    let at = |pointed| Trail { sentences: None, pointed };
    // A token that the one marked row shows and the other does not.
    let only_in = |one: usize, other: usize| {
        let (shown, lacking) = (marked.get(one)?.value()?, marked.get(other)?.value()?);
        story.tokens.iter().map(|&(token, ..)| token).find(|&token| shown.contains(token) && !lacking.contains(token))
    };
    match (&failure.finding.anomaly, only_in(0, 1), only_in(1, 0)) {
        (&Anomaly::TokenNotKept { token, .. }, ..)
        | (Anomaly::NeverAgree | Anomaly::NotDurable { .. }, Some(token), _) => {
            follow(token).to_where_it_is_missing(last.replica)
        }
        (Anomaly::NeverAgree, _, Some(token)) => follow(token).to_where_it_is_missing(marked[0].replica),
        (&(Anomaly::TokenBack { token, .. } | Anomaly::TokenDoubled { token, .. }), ..) => {
            follow(token).to_where_it_comes_again()
        }
        (&Anomaly::NotDurable { saver }, ..) => match writes_of(lines, saver).0.last() {
            Some(&write) => Trail {
                sentences: Some(format!("The last lasting write of r{saver} was {}.", cite(lines, write))),
                pointed: Some(write),
            },
            None => Trail { sentences: Some(format!("No write of r{saver} has lasted.")), pointed: None },
        },
        (Anomaly::NeverAgree, ..) => at(lines.iter().rev().find_map(|line| match line.happening {
            Happening::Reads { cause, .. } if line.replica == last.replica => Some(cause),
            _ => None,
        })),
        (Anomaly::Panicked(panic), ..) if !panic.is_misuse => at(lines.iter().rposition(Line::is_a_cause)),
        _ => Trail::default(),
    }
}

/// "“r1 gets m3 from r0: …” in step 4".
fn cite(lines: &[Line], place: usize) -> String {
    format!("“{}” {}", clip(&clean(&lines[place].to_string()), QUOTED), lines[place].when())
}

/// The places of a peer's writes: those that lasted, in order, and those that failed or that a crash took.
fn writes_of(lines: &[Line], peer: ReplicaId) -> (Vec<usize>, Vec<usize>) {
    let (mut kept, mut dropped, mut restart) = (Vec::<usize>::new(), Vec::new(), 0);
    for (place, line) in lines.iter().enumerate().filter(|(_, line)| line.replica == peer) {
        match line.happening {
            Happening::Restarts => restart = place,
            Happening::Output(OutputKind::Write) => kept.push(place),
            Happening::DiskDrops { is_an_error } if !line.text.starts_with("get") && line.text != "keys" => {
                // What a crash has taken is told after the restart, which may have written already.
                let earlier = kept.partition_point(|&write| is_an_error || write < restart);
                // The words of a call may abridge its keys.
                let named = kept[..earlier].iter().rposition(|&write| lines[write].text.starts_with(&line.text));
                dropped.extend(named.or(earlier.checked_sub(1)).map(|write| kept.remove(write)));
            }
            _ => {}
        }
    }
    (kept, dropped)
}

struct Follower<'a> {
    lines: &'a [Line],
    token: char,
    peers: u32,
}

/// A line at which a peer's value changed how often it shows the token.
#[derive(Clone, Copy)]
struct Change {
    place: usize,
    cause: usize,
    peer: ReplicaId,
    before: usize,
    after: usize,
}

impl Follower<'_> {
    fn changes(&self) -> Vec<Change> {
        let change = |(place, line): (usize, &Line)| {
            let Happening::Reads { before, cause } = &line.happening else { return None };
            let [before, after] =
                [before.as_deref().unwrap_or_default(), &line.text].map(|text| text.matches(self.token).count());
            (before != after).then_some(Change { place, cause: *cause, peer: line.replica, before, after })
        };
        self.lines.iter().enumerate().filter_map(change).collect()
    }

    fn to_where_it_comes_again(&self) -> Trail {
        let changes = self.changes();
        let last_fall = changes.iter().rposition(|change| change.after < change.before);
        let is_again = |&(number, change): &(usize, &Change)| {
            let has_lost_it = changes[..number].iter().any(|earlier| earlier.peer == change.peer && earlier.after == 0);
            change.after > change.before && (change.after > 1 || has_lost_it)
        };
        let Some((_, again)) = changes.iter().enumerate().skip(last_fall.unwrap_or(0)).find(is_again) else {
            return Trail::default();
        };
        let pointed = again.cause;
        let sentences = format!("r{} showed {} once more after {}.", again.peer, self.token, cite(self.lines, pointed));
        Trail { sentences: Some(sentences), pointed: Some(pointed) }
    }

    fn to_where_it_is_missing(&self, target: ReplicaId) -> Trail {
        let (changes, token) = (self.changes(), self.token);
        let last_change = |peer: ReplicaId| changes.iter().rfind(|change| change.peer == peer);
        let names = |has_shown: bool| {
            let peers = (0..self.peers).filter(|&peer| last_change(peer).is_some() == has_shown);
            series(&Vec::from_iter(peers.map(|peer| format!("r{peer}"))), "and")
        };
        let mut sentences = vec![match (names(true).as_str(), names(false).as_str()) {
            ("", _) => format!("No peer ever showed {token}."),
            (shown, "") => format!("{token} got as far as {shown}."),
            (shown, never) => format!("{token} got as far as {shown}, and never showed at {never}."),
        }];
        let holders = Vec::from_iter((0..self.peers).filter_map(last_change).filter(|last| last.after > 0).copied());
        let loss = if holders.is_empty() { changes.last() } else { last_change(target) };
        let end_of_it = loss.map(|loss| loss.cause);
        sentences.extend(loss.zip(end_of_it).map(|(loss, end)| {
            let who = if holders.is_empty() { "was the last to show" } else { "showed" };
            format!("r{} {who} it, until {}.", loss.peer, cite(self.lines, end))
        }));
        let is_a_carrier = |line: &&Line| {
            matches!(line.happening, Happening::Gets { .. } | Happening::Misses { .. }) && line.text.contains(token)
        };
        // A token that nobody has shown may have got stuck on its way to a server.
        let target =
            self.lines.iter().rfind(is_a_carrier).filter(|_| changes.is_empty()).map_or(target, |line| line.replica);
        let (sentence, pointed) = match loss {
            Some(loss) if holders.is_empty() => self.last_write(loss),
            _ => self.last_message(&holders, target, loss.or(changes.first()).map_or(0, |change| change.cause)),
        };
        sentences.extend(sentence);
        Trail { sentences: Some(sentences.join(" ")), pointed: pointed.or(end_of_it) }
    }

    /// What the disk of the last peer to show the token had got of it. That matters only if a restart took the token.
    fn last_write(&self, loss: &Change) -> (Option<String>, Option<usize>) {
        let earlier = || self.lines[..loss.place].iter().enumerate().filter(|(_, line)| line.replica == loss.peer);
        let mut since_its_last_value =
            earlier().rev().take_while(|(_, line)| !matches!(line.happening, Happening::Reads { .. }));
        let has_restarted = since_its_last_value.any(|(_, line)| line.happening == Happening::Restarts);
        if !has_restarted {
            return (None, None);
        }
        let ((kept, dropped), peer) = (writes_of(&self.lines[..loss.place], loss.peer), loss.peer);
        let (holds_it, cite) =
            (|place: &usize| self.lines[*place].text.contains(self.token), |place| cite(self.lines, place));
        let since_it_was_held = kept.iter().rposition(holds_it).map(|last| &kept[last..]);
        let (sentence, pointed) = match (since_it_was_held, dropped.iter().copied().filter(holds_it).max()) {
            (Some(&[last, next, ..]), _) => (
                format!("The last lasting write that held it was {}, and the next was {}.", cite(last), cite(next)),
                Some(next),
            ),
            (Some(&[last]), _) => (format!("It is in the last lasting write, {}.", cite(last)), None),
            (_, Some(last)) => (format!("The last write that held it did not last: {}.", cite(last)), Some(last)),
            // The store may encode it.
            _ => match (kept.last().copied(), dropped.iter().copied().max()) {
                (Some(last), _) => (
                    format!("No write of r{peer} has it in its text. The last that lasted was {}.", cite(last)),
                    Some(last),
                ),
                (None, Some(last)) => {
                    (format!("No write of r{peer} lasted, and the last was {}.", cite(last)), Some(last))
                }
                (None, None) => (format!("Until then r{peer} had written nothing to its simulated disk."), None),
            },
        };
        (Some(sentence), pointed)
    }

    /// The last message that could have brought the token to `target`, from this place on.
    fn last_message(&self, holders: &[Change], target: ReplicaId, since: usize) -> (Option<String>, Option<usize>) {
        let later = || self.lines.iter().enumerate().skip(since);
        let is_for_target = |line: &Line| match line.happening {
            Happening::Gets { .. } | Happening::Misses { .. } => line.replica == target,
            Happening::SendsInVain { to } => to == target,
            _ => false,
        };
        let holding =
            later().rfind(|(_, line)| is_for_target(line) && line.text.contains(self.token)).map(|(place, _)| place);
        // Heartbeats go on for ever, so it is the first message after the last fault that should have mended things.
        let last_start = later().rfind(|(_, line)| line.happening == Happening::Step).map_or(since, |(place, _)| place);
        let is_a_holders = |&(place, line): &(usize, &Line)| {
            holders.iter().any(|holder| holder.peer == line.replica && holder.cause < place)
        };
        let sent_by_holders =
            self.lines.iter().enumerate().filter(is_a_holders).filter_map(|(_, line)| match line.happening {
                Happening::Sends { message, to } if to == target => Some(message),
                _ => None,
            });
        let sent_by_holders = HashSet::<usize>::from_iter(sent_by_holders);
        let answers = later().filter(
            |(_, line)| matches!(line.happening, Happening::Gets { message, .. } if sent_by_holders.contains(&message)),
        );
        let answers = Vec::from_iter(answers.map(|(place, _)| place));
        let answer = answers.iter().find(|&&place| place > last_start).or(answers.last()).copied();
        let has_arrived = |place: usize| matches!(self.lines[place].happening, Happening::Gets { .. });
        let told = match holding {
            Some(place) if has_arrived(place) => {
                return (
                    Some(format!(
                        "The last message that held it for r{target} did arrive: {}.",
                        cite(self.lines, place)
                    )),
                    holding,
                );
            }
            Some(place) => {
                format!("The last message that held it for r{target} never arrived: {}.", cite(self.lines, place))
            }
            None => format!("No later message for r{target} has it in its text."),
        };
        let then = match answer.filter(|&answer| holding.is_none_or(|holding| answer > holding)) {
            Some(answer) => format!("r{target} did hear from a peer that had it, as in {}.", cite(self.lines, answer)),
            None if holders.is_empty() => String::new(),
            None => format!("After that r{target} heard nothing from a peer that had it."),
        };
        let last_step = (last_start + 1 < self.lines.len()).then_some(last_start + 1);
        (
            Some(format!("{told} {then}").trim_end().to_owned()),
            answer.filter(|&answer| answer > last_start).or(holding).or(last_step),
        )
    }
}
