//! What a user stored with fe55b5c: files of formats 3 and 4, and snapshots with tokens and of networks.

mod subjects;

use crdtcheck::network::Network;
use crdtcheck::{Checker, Law, Live, Saved, Subject, assert_counterexample_snapshot, assert_verdicts_snapshot};
use subjects::{Fault, Lazy, Letters, Tags};

/// Each subject's name, and the law that it breaks.
const WRONG: [(&str, Law); 6] = [
    ("lazy", Law::Convergence),
    ("tags", Law::NoLostEdit),
    ("sends-once", Law::Convergence),
    ("never-retries", Law::Convergence),
    ("skips-sync", Law::NoLostEdit),
    ("echoes", Law::Quiescence),
];

fn checker(name: &str) -> Checker<Box<dyn Subject>> {
    let network = |fault: Fault| Network::new(move |boot| Letters::new(&boot, fault));
    let subject: Box<dyn Subject> = match name {
        "lazy" => Box::new(Live::new(|_| Lazy::default())),
        "tags" => Box::new(Live::new(|_| Tags::default())),
        "sends-once" => Box::new(network(Fault::SendsOnce)),
        "never-retries" => Box::new(network(Fault::NeverRetries).lossy()),
        "skips-sync" => Box::new(network(Fault::SkipsSync).crashes()),
        "echoes" => Box::new(network(Fault::Echoes)),
        _ => Box::new(network(Fault::None).lossy().crashes()),
    };
    Checker::new(subject).name(name).without_files()
}

fn saved(name: &str) -> Saved {
    Saved::read(format!("{}/tests/format_4/saved/{name}.toml", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn snapshots_of_counterexamples() {
    for (name, law) in WRONG {
        assert_counterexample_snapshot!(name, checker(name), law);
    }
}

#[test]
fn snapshots_of_verdicts() {
    for name in ["tags", "skips-sync", "right"] {
        assert_verdicts_snapshot!(format!("{name}-verdicts"), checker(name));
    }
}

#[test]
fn saved_files_still_fail() {
    for (name, law) in WRONG {
        assert_eq!(checker(name).replay(&saved(name)).unwrap().map(|found| found.law()), Some(law), "{name}");
    }
}

#[test]
fn the_files_of_a_network_pass_once_it_is_mended() {
    for (name, _) in &WRONG[2..] {
        assert!(checker("right").replay(&saved(name)).unwrap().is_none(), "{name}");
    }
}
