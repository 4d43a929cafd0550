//! The engine that the clients' packages ship.

use std::process::{Command, Stdio};

fn answer_to(arguments: &[&str]) -> (Option<i32>, String) {
    let mut engine = Command::new(env!("CARGO_BIN_EXE_crdtcheck-engine"));
    let output = engine.args(arguments).stdin(Stdio::null()).output().unwrap();
    (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn it_speaks_the_protocol_and_has_none_of_the_commands_for_bundled_models() {
    let (code, text) = answer_to(&["serve"]);
    assert!(code == Some(2) && text.starts_with(r#"{"error":"#), "{text}");
    let (code, text) = answer_to(&["check", "or-set"]);
    assert!(code == Some(2) && text.contains("its one command is `serve`"), "{text}");
}
