//! How often and how soon three seconds of search find faults in real code, beside proptest-state-machine.
//!
//! `run`, beside this file, plants the faults and starts it. A number sets the seeds, and a word picks faults by name.

mod faults;
mod peer;

use std::process::Command;
use std::time::Duration;

use crdtcheck_models::Bundled;
use faults::Fault;

const LIMIT: Duration = Duration::from_secs(3);

/// What one search made of a fault, over all seeds.
struct Score {
    finds: usize,
    /// In seconds. A miss counts as the whole limit.
    median: f64,
}

impl Score {
    fn of(seeds: u64, search: impl FnMut(u64) -> Option<Duration>) -> Self {
        let outcomes: Vec<Option<Duration>> = (0..seeds).map(search).collect();
        let mut times: Vec<Duration> = outcomes.iter().map(|time| time.unwrap_or(LIMIT)).collect();
        times.sort();
        Self { finds: outcomes.iter().flatten().count(), median: times[times.len() / 2].as_secs_f64() }
    }

    fn cells(&self) -> String {
        format!("{} | {:.1}", self.finds, self.median * 1e3)
    }
}

/// Prints the fault's row, and then the ratio of the times if the peer finds it too.
fn measure(fault: &Fault, seeds: u64) {
    let checker = |seed: u64| {
        let checker = Bundled::named(&fault.model).expect("a bundled model").checker().delivery(fault.delivery);
        checker.laws(fault.laws.clone()).pinned_seed(seed).time(LIMIT).threads(1)
    };
    let mut lucky_seed = None;
    let ours = Score::of(seeds, |seed| {
        let time = checker(seed).without_shrinking().run().time_to_first_failure();
        lucky_seed = lucky_seed.or(time.map(|_| seed));
        time
    });
    let shrunk = lucky_seed.and_then(|seed| checker(seed).without_files().try_check().err());
    std::panic::set_hook(Box::new(|_| {}));
    let peer = fault.peer.as_ref().map(|search| Score::of(seeds, |seed| search(fault.delivery, seed, LIMIT)));
    let size = shrunk.and_then(|error| Some(error.counterexample()?.op_count().to_string())).unwrap_or_default();
    println!(
        "| `{}` | {size} | {} | {} |",
        fault.name,
        ours.cells(),
        peer.as_ref().map_or(" | ".to_owned(), Score::cells)
    );
    if let Some(peer) = peer.filter(|peer| peer.finds > 0 && ours.finds > 0) {
        println!("{}", ours.median / peer.median);
    }
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let seeds: u64 = arguments.iter().find_map(|argument| argument.parse().ok()).unwrap_or(20);
    let word = arguments.iter().find(|argument| !argument.starts_with('-') && argument.parse::<u64>().is_err());
    let mut faults =
        if arguments.iter().any(|argument| argument == "--planted") { faults::planted() } else { Vec::new() };
    faults.extend(faults::real());
    // The copy of crdts reads this variable once, so each fault has a process of its own.
    if let Ok(name) = std::env::var("PLANTED_FAULT") {
        return measure(faults.iter().find(|fault| fault.name == name).expect("a fault of that name"), seeds);
    }
    println!("| Fault | Ops | Seeds of {seeds} | Median ms | Peer's seeds | Peer's ms |\n|---|---|---|---|---|---|");
    let mut logarithms = Vec::new();
    for fault in faults.iter().filter(|fault| word.is_none_or(|word| fault.name.contains(word))) {
        let mut command = Command::new(std::env::current_exe().expect("this program has a path"));
        let output = command.args(&arguments).env("PLANTED_FAULT", &fault.name).output().expect("the job starts");
        let text = String::from_utf8_lossy(&output.stdout);
        let mut lines = text.lines();
        println!("{}", lines.next().map_or_else(|| format!("| `{}` | {} |", fault.name, output.status), str::to_owned));
        logarithms.extend(lines.next().and_then(|ratio| ratio.parse().ok()).map(f64::ln));
    }
    let mean = (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp();
    println!(
        "\nOver the {} faults that both find, the geometric mean of our time to the peer's is {mean:.2}.",
        logarithms.len()
    );
}
