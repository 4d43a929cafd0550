//! The binary, as a user calls it.

use std::process::Command;

use serde_json::Value;

struct Outcome {
    code: Option<i32>,
    out: String,
    err: String,
}

fn crdtcheck_with(variables: &[(&str, &str)], arguments: &[&str]) -> Outcome {
    let output = Command::new(env!("CARGO_BIN_EXE_crdtcheck"))
        .env_clear()
        .envs(variables.iter().copied())
        .args(arguments)
        .output()
        .unwrap();
    let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
    Outcome { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
}

fn crdtcheck(line: &str) -> Outcome {
    crdtcheck_with(&[], &line.split_whitespace().collect::<Vec<_>>())
}

#[test]
fn each_command_answers_with_its_exit_code() {
    let cases = [
        ("list", 0, "or-set"),
        ("check counter", 0, "negative-states"),
        ("check or-set --law convergence --law Undo_Restores", 0, "undo-restores"),
        ("check or-set --law undo-neutrality --seed 9", 1, "CRDTCHECK_SEED=9"),
        ("check rga --law convergence --delivery fifo", 1, "fifo delivery"),
        ("check counter --law convergence --time 200ms", 0, "holds"),
        ("check lww-map-wrong --law convergence --all --histories 300", 1, "convergence fails"),
        ("undo or-set", 0, "its undo leaves a"),
        ("delivery rga", 0, "unordered-at-least-once"),
        ("delivery plain-set", 1, "convergence fails"),
        ("classify tuple-mod-2-mod-3", 0, "ℤ₆"),
        ("classify g-set", 1, "Axiom 2"),
        ("equivalent counter counter-twice", 0, "2 × Increment"),
        ("equivalent counter t-set", 1, "Not equivalent"),
    ];
    for (line, code, part) in cases {
        let Outcome { code: actual, out, err } = crdtcheck(line);
        assert!(actual == Some(code) && out.contains(part) && err.is_empty(), "{line}: {actual:?}\n{out}{err}");
        assert!(out.lines().all(|line| line.chars().count() <= 100 && !line.contains('\x1b')), "{out}");
    }
}

#[test]
fn a_wrong_call_exits_2_and_names_the_cure() {
    let cases = [
        ("check or-sett", "did you mean or-set?"),
        ("check or-set --law convergance", "did you mean convergence?"),
        ("check or-set --delivery casual", "did you mean causal?"),
        ("check or-set --replicas 0", "use 1 to 64"),
        ("check or-set --seed minus", "--seed"),
        ("check or-set --html no/such/folder/page.html", "make it first"),
        ("classify rga", "these do: counter"),
        ("replay no-such-file.toml", "no-such-file.toml: cannot read"),
        ("check or-set --time soon", "--time"),
        ("chek", "check"),
    ];
    for (line, part) in cases {
        let Outcome { code, out, err } = crdtcheck(line);
        assert!(code == Some(2) && out.is_empty() && err.contains(part), "{line}: {code:?}\n{out}{err}");
    }
    let outcome = crdtcheck_with(&[("CRDTCHECK_HISTORIES", "lots")], &[]);
    assert!(outcome.code == Some(2) && outcome.err.contains("CRDTCHECK_HISTORIES"));
}

#[test]
fn json_has_the_verdicts_and_variables_override_the_defaults() {
    let variables = [("CRDTCHECK_SEED", "5"), ("CRDTCHECK_HISTORIES", "400")];
    let outcome = crdtcheck_with(&variables, &["check", "non-negative-counter", "--json", "--exhaustive", "0"]);
    let report: Value = serde_json::from_str(&outcome.out).unwrap();
    let (first, second) = (&report["laws"][0], &report["laws"][1]);
    assert_eq!((outcome.code, &report["seed"], &second["histories"]), (Some(1), &5.into(), &400.into()));
    assert_eq!((&first["verdict"], &first["counterexample"]["ops"]), (&"fails".into(), &3.into()));
}

#[test]
fn colour_comes_only_when_it_is_wanted() {
    let has_colour = |variables: &[(&str, &str)]| crdtcheck_with(variables, &["check", "u-set"]).out.contains('\x1b');
    assert!(has_colour(&[("CLICOLOR_FORCE", "1")]));
    assert!(!has_colour(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}

#[test]
fn what_check_saves_replay_plays() {
    let folder = tempfile::tempdir().unwrap();
    crdtcheck_with(&[], &["check", "lww-map-wrong", "--law", "convergence", "--save", folder.path().to_str().unwrap()]);
    let file = std::fs::read_dir(&folder).unwrap().next().unwrap().unwrap().path();
    let replay = |more: &[&str]| crdtcheck_with(&[], &[&["replay", file.to_str().unwrap()], more].concat());
    assert_eq!(replay(&[]).code, Some(1));
    assert_eq!(replay(&["--model", "lww-map"]).code, Some(0));
    let stale = replay(&["--model", "counter"]);
    assert!(stale.code == Some(2) && stale.err.contains("stale"), "{}", stale.err);
}

/// The libraries' rows are left to their own tests, since one of them is not deterministic.
#[cfg(all(
    feature = "crdts",
    not(any(feature = "yrs", feature = "loro", feature = "automerge", feature = "past-releases"))
))]
mod all_models {
    use super::{Outcome, crdtcheck_with};

    #[test]
    #[ignore = "it takes minutes, so it has a step of its own in CI"]
    fn the_table_has_every_law_and_figure_1_is_as_the_paper_has_it() {
        let table = crdtcheck_with(&[("CRDTCHECK_SEED", "0")], &["table"]);
        assert!(table.code == Some(0) && table.out.lines().all(|line| line.chars().count() <= 100));
        let command = "check or-set --law undo-neutrality";
        let out = format!("{}\ncrdtcheck {command}\n\n{}", table.out, figure_1());
        insta::with_settings!({ prepend_module_to_snapshot => false }, { insta::assert_snapshot!("cli__table", out) });
    }

    /// The end of what the command prints with no arguments.
    fn figure_1() -> String {
        let model = crdtcheck_models::Bundled::named("or-set").unwrap();
        let report = model.checker().laws([crdtcheck::Law::UndoNeutrality]).run();
        format!("{}\n", report.counterexample(crdtcheck::Law::UndoNeutrality).unwrap())
    }

    #[test]
    #[ignore = "slow: .ci/slow runs it"]
    fn no_arguments_print_a_verdict_on_each_model_and_figure_1() {
        let quick = [("CRDTCHECK_SEED", "1"), ("CRDTCHECK_HISTORIES", "50"), ("CRDTCHECK_EXHAUSTIVE", "0")];
        let Outcome { code, out, .. } = crdtcheck_with(&quick, &[]);
        assert!(code == Some(0) && out.lines().all(|line| line.chars().count() <= 100), "{out}");
        let has_row = |row: &str| out.lines().any(|line| Vec::from_iter(line.split_whitespace()).join(" ") == row);
        assert!(has_row("counter ✓ no bug found undo leaves no trace"), "{out}");
        assert!(has_row("or-set ✓ no bug found undo leaves a trace"), "{out}");
        assert!(has_row("plain-set ✗ convergence fails in 2 ops"), "{out}");
        assert_eq!(out.lines().last(), figure_1().lines().last());
    }
}
