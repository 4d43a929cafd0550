//! How often and how soon a default check finds faults in real code, beside proptest-state-machine.
//!
//! `run`, beside this file, plants the faults and starts it. A number sets the seeds, and a word picks faults by name.

mod faults;
mod peer;

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crdtcheck::{Checker, Counterexample, Subject};
use crdtcheck_models::Bundled;
use faults::Fault;

/// What a plain `check` takes. A slow subject gets the second time, until it has had so many histories.
const LIMIT: Duration = Duration::from_secs(3);
const IF_SLOW: (Duration, usize) = (Duration::from_secs(9), 6_000);
/// The most of that time that goes to the exhaustive search.
const EXHAUSTIVE_TIME: Duration = Duration::from_millis(900);

fn checker(fault: &Fault, seed: u64) -> Checker<Box<dyn Subject>> {
    let checker = Bundled::named(&fault.model).expect("a bundled model").checker().delivery(fault.delivery);
    checker.laws(fault.laws.clone()).pinned_seed(seed).threads(1)
}

/// A plain `check` has no seed, so its limits are spelled out here. A slow subject's extra time goes only to random
/// histories, so those are played again without the exhaustive search, whose time is added.
fn our_search(fault: &Fault, seed: u64) -> Option<Duration> {
    let unshrunk = || checker(fault, seed).without_shrinking();
    let found_after = unshrunk().time(LIMIT).run().time_to_first_failure();
    if found_after.is_some() || !fault.is_slow {
        return found_after;
    }
    let at_random = unshrunk().exhaustive(0).histories(IF_SLOW.1).time(IF_SLOW.0 - EXHAUSTIVE_TIME).run();
    Some(EXHAUSTIVE_TIME + at_random.time_to_first_failure()?)
}

fn limit(fault: &Fault) -> Duration {
    if fault.is_slow { IF_SLOW.0 } else { LIMIT }
}

/// A report ends at each law's first failure, which may be of another, larger bug. A test takes longer, since it goes on
/// to find more and shows the smallest first, so it is run only then.
fn fewest_ops(fault: &Fault, seed: u64) -> Option<usize> {
    let checker = checker(fault, seed).time(limit(fault)).without_files();
    let report = checker.run();
    let first = report.laws().filter_map(|law| report.counterexample(law)).map(Counterexample::op_count).min()?;
    if fault.smallest_known.is_none_or(|known| first <= known) {
        return Some(first);
    }
    checker.try_check().err()?.counterexample().map(Counterexample::op_count)
}

/// Prints a line for each seed: the seconds to the first failure, or the ops that it shrinks to, or nothing.
fn work(fault: &Fault, job: &str, seeds: std::ops::Range<u64>) {
    std::panic::set_hook(Box::new(|_| {}));
    for seed in seeds {
        let figure = match (job, &fault.peer) {
            ("peer", Some(search)) => search(fault.delivery, seed, limit(fault)).map(|time| time.as_secs_f64()),
            ("size", _) => fewest_ops(fault, seed).map(|ops| ops as f64),
            _ => our_search(fault, seed).map(|time| time.as_secs_f64()),
        };
        println!("{}", figure.map(|figure| figure.to_string()).unwrap_or_default());
    }
}

/// The figure of each seed. The copies of the crates read a variable once, and a fault may kill its process, so each
/// job has one of its own. A search that dies has found the fault.
fn figures(fault: &Fault, job: &str, seeds: std::ops::Range<u64>) -> Vec<Option<f64>> {
    let mut figures = Vec::new();
    while (figures.len() as u64) < seeds.end - seeds.start {
        let mut command = Command::new(std::env::current_exe().expect("this program has a path"));
        command.args(["--job", job, &(seeds.start + figures.len() as u64).to_string(), &seeds.end.to_string()]);
        let mut child = command
            .env("PLANTED_FAULT", &fault.name)
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .expect("it starts");
        let mut began = Instant::now();
        for line in BufReader::new(child.stdout.take().expect("it is piped")).lines().map_while(Result::ok) {
            figures.push(line.parse().ok());
            began = Instant::now();
        }
        if !child.wait().expect("it was started").success() {
            figures.push((job != "size").then(|| began.elapsed().as_secs_f64()));
        }
    }
    figures
}

/// What one search made of a fault, over all seeds.
struct Score {
    finds: usize,
    /// In seconds. A miss counts as the whole limit.
    median: f64,
}

impl Score {
    fn of(outcomes: &[Option<f64>], limit: Duration) -> Self {
        let mut times: Vec<f64> = outcomes.iter().map(|time| time.unwrap_or(limit.as_secs_f64())).collect();
        times.sort_by(f64::total_cmp);
        Self { finds: outcomes.iter().flatten().count(), median: times[times.len() / 2] }
    }

    fn cells(&self) -> String {
        format!("{} | {:.2}", self.finds, self.median * 1e3)
    }
}

/// The fewest ops that it shrinks to. Where a size is known, also how many of the seeds that find it end there.
fn size_cells(fault: &Fault, outcomes: &[Option<f64>]) -> String {
    let Some(known) = fault.smallest_known else {
        let lucky_seed = outcomes.iter().position(Option::is_some).map(|seed| seed as u64);
        let size = lucky_seed.and_then(|seed| figures(fault, "size", seed..seed + 1)[0]);
        return format!("{} | ", size.map(|ops| ops.to_string()).unwrap_or_default());
    };
    let sizes = Vec::from_iter(figures(fault, "size", 0..outcomes.len() as u64).into_iter().flatten());
    let fewest = sizes.iter().copied().fold(known as f64, f64::min);
    format!("{fewest} | {} of {}", sizes.iter().filter(|&&ops| ops == fewest).count(), sizes.len())
}

/// Prints the fault's row, and gives the ratio of the times if the peer finds it too.
fn measure(fault: &Fault, seeds: u64) -> Option<f64> {
    let outcomes = figures(fault, "ours", 0..seeds);
    let size = size_cells(fault, &outcomes);
    let ours = Score::of(&outcomes, limit(fault));
    let peer = fault.peer.is_some().then(|| Score::of(&figures(fault, "peer", 0..seeds), limit(fault)));
    println!(
        "| `{}` | {size} | {} | {} |",
        fault.name,
        ours.cells(),
        peer.as_ref().map_or(" | ".to_owned(), Score::cells)
    );
    peer.filter(|peer| peer.finds > 0 && ours.finds > 0).map(|peer| ours.median / peer.median)
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [flag, job, first, end] = &arguments[..]
        && flag == "--job"
    {
        let name = std::env::var("PLANTED_FAULT").expect("a job has a fault");
        let fault = faults::planted().into_iter().chain(faults::real()).find(|fault| fault.name == name);
        return work(&fault.expect("a fault"), job, first.parse().expect("a seed")..end.parse().expect("a seed"));
    }
    let seeds: u64 = arguments.iter().find_map(|argument| argument.parse().ok()).unwrap_or(20);
    let word = arguments.iter().find(|argument| !argument.starts_with('-') && argument.parse::<u64>().is_err());
    let mut faults =
        if arguments.iter().any(|argument| argument == "--planted") { faults::planted() } else { Vec::new() };
    faults.extend(faults::real());
    faults.retain(|fault| word.is_none_or(|word| fault.name.contains(word)));
    println!(
        "| Fault | Ops | Shrunk to that | Seeds of {seeds} | Median ms | Peer's seeds | Peer's ms |\n|---|---|---|---|---|---|---|"
    );
    let logarithms: Vec<f64> = faults.iter().filter_map(|fault| measure(fault, seeds)).map(f64::ln).collect();
    let mean = (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp();
    println!(
        "\nOver the {} faults that both find, the geometric mean of our time to the peer's is {mean:.2}.",
        logarithms.len()
    );
}
