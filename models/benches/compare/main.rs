//! crdtcheck beside its peers, in one run: `cargo bench`.
//!
//! `cargo bench -- --quick` leaves out the slow rows. Any other word picks the sections that have it in their name.

mod live;
mod network;
mod peers;
mod service;
mod sync;
mod work;

use std::process::Command;
use std::time::Instant;

use crdtcheck::network::{Boot, Peer};
use crdtcheck::{Checker, Law, Live, Subject, Verdict};
use crdtcheck_models::planted::{BUGS, Bug};
use crdtcheck_models::protocols;
use live::{AddWins, Owned, calls};
use work::{Counted, Counter, Hashable, OrSet, Ours, Work, count};

/// Prints one section; `true` leaves out what is slow.
type Rows = fn(bool);

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["--job", job, numbers @ ..] => {
            run_job(job, &numbers.iter().map(|number| number.parse().expect("a number")).collect::<Vec<_>>())
        }
        words => {
            let (quick, picked) = (words.contains(&"--quick"), words.iter().find(|word| !word.starts_with('-')));
            let sections: [(&str, Rows); 10] = [
                ("exhaustive", exhaustive_rows),
                ("traits", trait_rows),
                ("threads", thread_rows),
                ("random", random_rows),
                ("sync", sync_rows),
                ("shrink", shrink_rows),
                ("scale", scale_rows),
                ("hooks", hook_rows),
                ("reach", reach_rows),
                ("clients", client_rows),
            ];
            println!("| Measure | Peer or baseline | crdtcheck | Ratio |\n|---|---|---|---|");
            sections
                .iter()
                .filter(|(name, _)| picked.is_none_or(|word| name.contains(word)))
                .for_each(|(_, rows)| rows(quick));
        }
    }
}

fn row(measure: &str, peer: &str, ours: &str, ratio: &str) {
    println!("| {measure} | {peer} | {ours} | {ratio} |");
}

/// The least of up to five runs; of fewer once two seconds are spent.
fn seconds(run: impl Fn()) -> f64 {
    let start = Instant::now();
    let timed = (0..5).map_while(|turn| {
        let lap = Instant::now();
        (turn == 0 || start.elapsed().as_secs() < 2).then(&run).map(|()| lap.elapsed().as_secs_f64())
    });
    timed.fold(f64::INFINITY, f64::min)
}

fn convergence(work: impl Work) -> Checker<impl crdtcheck::Subject> {
    Checker::new(Ours(work)).laws([Law::Convergence]).pinned_seed(1).threads(1)
}

fn exhaustive(work: impl Work, ops: usize, threads: usize) {
    assert_eq!(
        convergence(work).threads(threads).exhaustive(ops).histories(0).run().complete_up_to(Law::Convergence),
        Some(ops)
    );
}

fn complete(subject: impl Subject, law: Law, ops: usize) {
    let report = Checker::new(subject).laws([law]).pinned_seed(1).threads(1).exhaustive(ops).histories(0).run();
    assert_eq!(report.complete_up_to(law), Some(ops));
}

fn live<W: Work, const COUNTS: bool>(work: W) -> Live<impl Fn(u32) -> Owned<W, COUNTS>> {
    Live::new(move |id| Owned::new(work, id))
}

fn random_live(work: impl Work, histories: usize) {
    let checker = Checker::new(live::<_, false>(work)).laws([Law::Convergence]).pinned_seed(1).threads(1);
    assert_eq!(checker.exhaustive(0).histories(histories).max_ops(32).run().verdict(Law::Convergence), Verdict::Holds);
}

fn random(work: impl Work, histories: usize, max_ops: usize, replicas: usize) {
    let report = convergence(work).exhaustive(0).histories(histories).max_ops(max_ops).replicas(replicas).run();
    assert_eq!(report.verdict(Law::Convergence), Verdict::Holds);
}

/// Each job has a process of its own, so that its peak memory is its own.
fn run_job(job: &str, numbers: &[usize]) {
    let time = seconds(|| match (job, numbers) {
        ("stateright-set", &[ops]) => peers::stateright(OrSet, ops),
        ("stateright-counter", &[ops]) => peers::stateright(Counter, ops),
        ("ours-set", &[ops, threads]) => exhaustive(OrSet, ops, threads),
        ("ours-counter", &[ops, threads]) => exhaustive(Counter, ops, threads),
        ("specification", &[ops]) => complete(AddWins, Law::Specification, ops),
        ("replica", &[ops]) => complete(live::<_, false>(OrSet), Law::Convergence, ops),
        ("cloned", &[ops]) => complete(live::<_, false>(OrSet).cloned(), Law::Convergence, ops),
        ("random-counter", &[histories, max_ops, replicas]) => random(Counter, histories, max_ops, replicas),
        _ => panic!("there is no job {job} {numbers:?}"),
    });
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<f64>().ok());
    println!("{time} {}", peak.map_or(f64::NAN, |kilobytes| kilobytes / 1024.0));
}

/// Seconds, and peak megabytes where the system tells.
fn job(name: &str, numbers: &[usize]) -> (f64, f64) {
    let mut command = Command::new(std::env::current_exe().expect("this program has a path"));
    let output =
        command.args(["--job", name]).args(numbers.iter().map(usize::to_string)).output().expect("the job starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8_lossy(&output.stdout);
    let mut figures = text.split_whitespace().map(|figure| figure.parse().expect("a number"));
    figures.next().zip(figures.next()).expect("two figures")
}

fn cost((time, memory): (f64, f64)) -> String {
    if time < 1.0 { format!("{:.1} ms, {memory:.1} MB", time * 1e3) } else { format!("{time:.1} s, {memory:.1} MB") }
}

fn exhaustive_rows(quick: bool) {
    for (title, kind) in [("OR-Set", "set"), ("counter", "counter")] {
        for ops in if quick { 3..=3 } else { 4..=5 } {
            let (peer, ours) = (job(&format!("stateright-{kind}"), &[ops]), job(&format!("ours-{kind}"), &[ops, 1]));
            let measure = format!("All histories of up to {ops} ops, {title}");
            row(
                &measure,
                &format!("stateright: {}", cost(peer)),
                &cost(ours),
                &format!("{:.0} times faster", peer.0 / ours.0),
            );
        }
    }
}

fn trait_rows(quick: bool) {
    let ops = if quick { 3 } else { 4 };
    let peer = job("stateright-set", &[ops]);
    let with_calls = |count: f64| format!(", {:.2} million calls", count / 1e6);
    let replayed = with_calls(calls(|| complete(live::<_, true>(OrSet), Law::Convergence, ops)));
    let cloned = with_calls(calls(|| complete(live::<_, true>(OrSet).cloned(), Law::Convergence, ops)));
    let rows = [
        ("`specification` of a `Model`", "specification", String::new()),
        ("a `Replica`", "replica", replayed),
        ("a `Replica` that is cloned", "cloned", cloned),
    ];
    for (title, name, count) in rows {
        let ours = job(name, &[ops]);
        let measure = format!("All histories of up to {ops} ops, OR-Set, {title}");
        let ratio = format!("{:.1} times faster", peer.0 / ours.0);
        row(&measure, &format!("stateright: {}", cost(peer)), &(cost(ours) + count.as_str()), &ratio);
    }
}

fn thread_rows(quick: bool) {
    let ops = if quick { 5 } else { 6 };
    let (one, two) = (job("ours-set", &[ops, 1]), job("ours-set", &[ops, 2]));
    let measure = format!("All histories of up to {ops} ops, OR-Set, two threads");
    row(&measure, &format!("one thread: {}", cost(one)), &cost(two), &format!("{:.2} times faster", one.0 / two.0));
}

fn random_rows(quick: bool) {
    fn rows(title: &str, work: impl Hashable, histories: usize) {
        let rate = |timed: &dyn Fn(), counted: &dyn Fn()| count(counted).0 / seconds(timed) / 1e6;
        let few = histories / 10;
        let bare = rate(&|| peers::bare_loop(work, histories), &|| peers::bare_loop(Counted(work), histories));
        let machine = rate(&|| assert!(peers::state_machine(work, 1, few).is_none()), &|| {
            _ = peers::state_machine(Counted(work), 1, few)
        });
        let ours = rate(&|| random(work, histories, 32, 3), &|| random(Counted(work), histories, 32, 3));
        let peers = format!("bare loop: {bare:.2}; proptest-state-machine: {machine:.2}");
        let ratios = format!("{:.2} of the bare loop; {:.0} times the peer", ours / bare, ours / machine);
        row(&format!("Random histories, million edits a second, {title}"), &peers, &format!("{ours:.2}"), &ratios);
        let live = rate(&|| random_live(work, histories), &|| random_live(Counted(work), histories));
        row("The same, as a `Replica`", "", &format!("{live:.2}"), &format!("{:.2} of the bare loop", live / bare));
    }
    let histories = if quick { 5_000 } else { 100_000 };
    rows("OR-Set", OrSet, histories);
    rows("counter", Counter, histories);
}

fn sync_rows(quick: bool) {
    fn rows<P: Peer>(title: &str, open: fn(&Boot) -> P, histories: usize) {
        let rate = |run: &dyn Fn()| sync::steps(run) / seconds(run) / 1e3;
        let bare = rate(&|| sync::bare_loop(open, histories));
        let [ours, all] = [&[Law::Convergence, Law::Quiescence], Law::EXPECTED]
            .map(|laws| rate(&|| sync::search(open, laws, histories)));
        let measure = format!("Network, thousand edits and deliveries a second, {title}");
        let ratios = format!("{:.2} and {:.2} of the bare loop", ours / bare, all / bare);
        row(
            &measure,
            &format!("bare loop: {bare:.0}"),
            &format!("{ours:.0}; with the laws of tokens {all:.0}"),
            &ratios,
        );
    }
    let histories = if quick { 100 } else { 10_000 };
    rows("anti-entropy", |boot| protocols::anti_entropy::AntiEntropy::open(boot, None), histories);
    #[cfg(feature = "automerge")]
    {
        use protocols::automerge::{SyncStates, v0_12};
        rows("automerge", |boot| v0_12::AutomergePeer::open(boot, SyncStates::Renewed), histories / 30);
    }
    let [ours, bare] = [service::search, service::bare_loop]
        .map(|run| sync::steps(|| run(histories)) / seconds(|| run(histories)) / 1e3);
    let (peer, ratio) = (format!("bare loop: {bare:.0}"), format!("{:.2} of the bare loop", ours / bare));
    row("Network on tokio, thousand edits and deliveries a second", &peer, &format!("{ours:.0}"), &ratio);
}

fn shrink_rows(quick: bool) {
    let seeds = if quick { 3 } else { 100 };
    for bug in BUGS {
        let minimal =
            |ops: &dyn Fn(u64) -> Option<usize>| (0..seeds).filter(|&seed| ops(seed) == Some(bug.minimum)).count();
        let ours = |live: bool| {
            minimal(&|seed| {
                bug.checker(live)
                    .exhaustive(0)
                    .pinned_seed(seed)
                    .run()
                    .counterexample(bug.law)
                    .map(|found| found.op_count())
            })
        };
        let has_peers = !quick && ["third-sibling-dropped", "counter-saturates"].contains(&bug.name);
        let peer = |search: fn(Bug, u64, usize) -> Option<usize>| minimal(&|seed| search(bug, seed, 3_000));
        let peers = has_peers.then(|| {
            format!(
                "proptest-state-machine: {}; proptest `Vec`: {}",
                peer(peers::state_machine),
                peer(peers::proptest_steps)
            )
        });
        let measure = format!("Seeds of {seeds} that end at the minimum of {} ops: {}", bug.minimum, bug.name);
        row(&measure, &peers.unwrap_or_default(), &format!("{}; as a live replica, {}", ours(false), ours(true)), "");
    }
}

fn scale_rows(quick: bool) {
    let histories = if quick { 2_000 } else { 50_000 };
    let measure = |max_ops: usize, replicas: usize| {
        let deliveries = count(|| random(Counted(Counter), histories, max_ops, replicas)).1;
        (job("random-counter", &[histories, max_ops, replicas]), deliveries)
    };
    let (base, base_deliveries) = measure(32, 3);
    for (title, max_ops, replicas) in [("320 ops against 32", 320, 3), ("16 replicas against 3", 32, 16)] {
        let (large, deliveries) = measure(max_ops, replicas);
        let ratios = format!(
            "deliveries × {:.1}, time × {:.1}, memory × {:.1}",
            deliveries / base_deliveries,
            large.0 / base.0,
            large.1 / base.1
        );
        row(&format!("Random histories of {title}, counter"), &cost(base), &cost(large), &ratios);
    }
}

fn hook_rows(quick: bool) {
    let time = |laws: &[Law]| {
        let checker =
            convergence(OrSet).laws(laws.to_vec()).exhaustive(4).histories(if quick { 5_000 } else { 100_000 });
        seconds(|| assert_eq!(checker.run().verdict(Law::Convergence), Verdict::Holds))
    };
    let (without, with) =
        (time(&[Law::Convergence]), time(&[Law::Convergence, Law::Specification, Law::Reload, Law::Merge]));
    let measure = "Specification, reload and merge asked of an OR-Set without those methods";
    row(
        measure,
        &format!("convergence alone: {:.0} ms", without * 1e3),
        &format!("{:.0} ms", with * 1e3),
        &format!("time × {:.2}", with / without),
    );
}

/// Runs a program of the checkout that prints its own rows.
fn rows_of(command: &mut Command) {
    let status = command.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/..")).status().expect("it starts");
    assert!(status.success(), "{command:?} failed");
}

fn reach_rows(quick: bool) {
    if !quick {
        let build = ["--example", "reach", "--features", "yrs,loro,automerge", "--config", "profile.dev.debug=false"];
        rows_of(Command::new(env!("CARGO")).args(["run", "--quiet"]).args(build));
    }
}

fn client_rows(quick: bool) {
    if !quick {
        rows_of(Command::new("bash").arg("clients/bench").env("CRDTCHECK_BIN", env!("CARGO_BIN_EXE_crdtcheck")));
    }
}
