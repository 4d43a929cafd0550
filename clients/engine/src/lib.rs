//! The engine's side of the protocol by which a client in another language is checked: `docs/protocol.md`.

mod calls;
mod connection;
mod driver;
mod exchange;
mod files;
mod handles;
mod hello;
mod link;
mod peers;
mod speculation;
mod spin;

use std::process::ExitCode;
use std::sync::Arc;

use crdtcheck::remote::{Client, ClientNetwork};
use crdtcheck::{Counterexample, Step, Subject};
use driver::Engine;
use hello::Hello;
use link::Link;
use peers::RemotePeers;
use serde_json::{Value, json};

/// Checks the client at the other end of standard input and output. It ends the process if that breaks the protocol.
pub fn serve() -> ExitCode {
    let mut link = Link::standard();
    let first_line = link.read().unwrap_or_else(|| link.too_long());
    let hello = Hello::parse(&first_line).unwrap_or_else(|cause| link.give_up(&cause));
    let engine = Arc::new(Engine::new(link, hello.methods));
    if let Some(conditions) = hello.network {
        return check(&hello, &engine, ClientNetwork(&RemotePeers::new(&engine, conditions), hello.language));
    }
    let subject = Client {
        driver: &*engine,
        methods: hello.methods,
        cannot_have: hello.cannot_have,
        delivery: hello.delivery,
        buffers_early_ops: hello.buffers_early_ops,
        undo_scope: hello.undo_scope,
        is_observed: hello.is_observed,
        language: hello.language,
    };
    check(&hello, &engine, subject)
}

fn check(hello: &Hello, engine: &Arc<Engine>, subject: impl Subject) -> ExitCode {
    // The client answers one call at a time.
    let mut checker =
        hello.checker(subject).unwrap_or_else(|cause| engine.connection().link.give_up(&cause)).threads(1);
    if hello.ignores {
        let engine = Arc::clone(engine);
        checker = checker.ignore(move |found| engine.is_known(&described(found)));
    }
    if hello.knows_bugs {
        let engine = Arc::clone(engine);
        checker = checker.known_bugs(move |found| engine.known_bug(&described(found)));
    }
    checker.validate().unwrap_or_else(|error| engine.connection().link.give_up(&error.to_string()));
    let outcome = checker.try_check();
    let last_line = match &outcome {
        Ok(line) => json!({ "passed": line }),
        Err(error) => {
            let found = error.counterexample().map_or(Value::Null, described);
            let others: Value = error.others().iter().map(described).collect();
            files::keep_pages_out_of_git();
            json!({
                "failed": error.to_string(),
                "law": found["law"],
                "ops": found["ops"],
                "counterexample": found,
                "others": others,
            })
        }
    };
    engine.connection().link.write(last_line.to_string());
    ExitCode::from(u8::from(outcome.is_err()))
}

fn described(found: &Counterexample) -> Value {
    let step = |step: Step<'_>| {
        json!({
            "replica": step.replica(),
            "kind": step.kind().to_string(),
            "made": step.made(),
            "about": step.about(),
            "peer": step.peer(),
            "value": step.value(),
            "marked": step.is_marked(),
        })
    };
    json!({
        "law": found.law().to_string(),
        "ops": found.op_count(),
        "text": found.to_string(),
        "kind": found.kind().to_string(),
        "message": found.message(),
        "origin": found.origin(),
        "deterministic": found.is_deterministic(),
        "steps": found.steps().map(step).collect::<Value>(),
    })
}
