//! The file format: what is read, what is refused, and what is stale.

use crdtcheck::{Checker, Delivery, Law, Saved};

use crate::toys::{REGISTER, Toy, assert_says};

/// A file of format 1, as a person would write it. Every release must go on reading it.
const FORMAT_1: &str = r#"format = 1
law = "convergence"
replicas = 2

[[step]]
replica = 0
edit = "'x'"

[[step]]
replica = 1
edit = "'y'"

[[step]]
replica = 0
receive = [2]

[[step]]
replica = 1
receive = [1]
"#;

fn parse(text: &str) -> Result<Saved, crdtcheck::FileError> {
    Saved::from_bytes(text.as_bytes())
}

#[test]
fn a_written_file_replays_and_reads_the_same_in_every_encoding() {
    let plain = parse(FORMAT_1).unwrap();
    assert_eq!(Checker::new(REGISTER).replay(&plain).unwrap().unwrap().op_count(), 2);
    let marked = format!("\u{FEFF}{}", FORMAT_1.replace('\n', "\r\n").replace("convergence", "CONVERGENCE"));
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let variants = [marked.clone().into_bytes(), utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes)];
    for bytes in variants {
        assert_eq!(Saved::from_bytes(&bytes).unwrap().to_string(), plain.to_string());
    }
    for unreadable in [utf16(FORMAT_1, u16::to_le_bytes), b"format = 1\nsubject = \"gr\xF6\xDFer\"".to_vec()] {
        assert_says(Saved::from_bytes(&unreadable).unwrap_err(), "save the file as UTF-8");
    }
}

#[test]
fn damage_is_refused_with_its_line_and_cause() {
    let cases = [
        ("format = 1", "format = 99", 1, "newer than 5"),
        ("\"convergence\"", "\"convergance\"", 2, "no law named"),
        ("replicas = 2", "replicas = 65", 3, "from 1 to 64"),
        ("replica = 1\nedit", "replica = 2\nedit", 10, "from 0 to 1"),
        ("edit = \"'y'\"", "edit = \"'y'", 11, "not valid TOML"),
        ("receive = [2]", "receive = [3]", 15, "from 1 to 2"),
        ("receive = [1]", "recieve = [1]", 19, "\"recieve\" is unknown"),
    ];
    for (from, to, line, cause) in cases {
        let error = parse(&FORMAT_1.replace(from, to)).unwrap_err();
        assert_eq!((error.line(), error.is_stale()), (Some(line), false), "{error}");
        assert_says(error, cause);
    }
    assert_says(parse(&"#".repeat(2 << 20)).unwrap_err(), "too large");
    assert_says(parse(&format!("format = {}", "[".repeat(100_000))).unwrap_err(), "not valid TOML");
}

#[test]
fn whatever_parses_prints_as_a_file_that_parses_the_same() {
    let (mut rng, mut parsed) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..5000 {
        let mut bytes = FORMAT_1.as_bytes().to_vec();
        for _ in 0..rng.usize(1..3) {
            let place = rng.usize(..bytes.len());
            bytes[place] = if rng.bool() { rng.u8(..) } else { bytes[rng.usize(..bytes.len())] };
        }
        let Ok(saved) = Saved::from_bytes(&bytes) else { continue };
        assert_eq!(parse(&saved.to_string()).unwrap().to_string(), saved.to_string());
        assert!(Checker::new(REGISTER).replay(&saved).err().is_none_or(|error| error.is_stale()));
        parsed += 1;
    }
    assert!(parsed > 100);
}

#[test]
fn ops_are_found_by_their_text_when_the_choices_have_moved() {
    let checker = Checker::new(REGISTER).laws([Law::Convergence]);
    let saved = checker.saved(checker.run().counterexample(Law::Convergence).unwrap());
    let reordered = Toy { prepare: |_, _, choices| choices.pick(&['z', 'y', 'w', 'x']).copied(), ..REGISTER };
    let found = Checker::new(reordered).replay(&parse(&saved.to_string()).unwrap()).unwrap().unwrap();
    assert_says(&found, "r0 makes #1 'x'");
    assert_says(&found, "r1 makes #2 'y'");
}

#[test]
fn a_history_that_cannot_be_made_is_stale_and_says_why() {
    let renamed = Toy { prepare: |_, _, choices| choices.pick(&['x', 'z']).copied(), ..REGISTER };
    let error = Checker::new(renamed).replay(&parse(FORMAT_1).unwrap()).unwrap_err();
    assert_eq!((error.line(), error.is_stale()), (Some(11), true));
    assert_says(error, "makes r1 print the op 'y'");

    let repeated = parse(&format!("{FORMAT_1}\n[[step]]\nreplica = 1\nreceive = [1]")).unwrap();
    assert_says(Checker::new(REGISTER).replay(&repeated).unwrap_err(), "never repeats");
    assert!(Checker::new(REGISTER).delivery(Delivery::CAUSAL.at_least_once()).replay(&repeated).is_ok());
}

#[test]
fn writers_in_parallel_leave_one_whole_file_and_replace_no_other() {
    let (folder, saved) = (tempfile::tempdir().unwrap(), parse(FORMAT_1).unwrap());
    std::thread::scope(|scope| {
        (0..8).for_each(|_| _ = scope.spawn(|| Saved::read(saved.write_into(&folder).unwrap()).unwrap()))
    });
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 1);
    let path = saved.write_into(&folder).unwrap();
    std::fs::write(&path, "edited by its owner").unwrap();
    assert_ne!(saved.write_into(&folder).unwrap(), path);
    assert_eq!(std::fs::read_to_string(path).unwrap(), "edited by its owner");
}
