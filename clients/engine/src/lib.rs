//! The engine's side of the protocol by which a client in another language is checked: `docs/protocol.md`.

mod batching;
mod calls;
mod connection;
mod driver;
mod exchange;
mod files;
mod handles;
mod hello;
mod link;
mod peers;
mod score;
mod speculation;
mod spin;
mod written;

use std::process::ExitCode;
use std::sync::{Arc, Mutex, PoisonError};

use crdtcheck::remote::{self, Client, ClientNetwork, Declared};
use crdtcheck::{Counterexample, Delivery, Method, Step, Subject, parse_hang_limit};
use crdtcheck_adapters::known_bugs;
use driver::Engine;
use hello::Hello;
use link::Link;
use peers::RemotePeers;
use serde_json::{Value, json};
use written::Written;

/// For the client to give to its test runner.
static WARNINGS: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// Checks the client at the other end of standard input and output. It ends the process if that breaks the protocol.
pub fn serve() -> ExitCode {
    let mut link = Link::standard();
    let first_line: Value = link.read().unwrap_or_else(|| link.too_long());
    if let Some(limit) = first_line["hangLimit"].as_str() {
        return answer_hang_limit(&mut link, limit);
    }
    let hello = Hello::parse(&first_line).unwrap_or_else(|cause| link.give_up(&cause));
    let engine = Arc::new(Engine::new(link, hello.methods()));
    if let Some(conditions) = hello.conditions() {
        let peers = RemotePeers::new(&engine, conditions);
        return check(&hello, &engine, ClientNetwork(&peers, hello.language()), || peers.end());
    }
    let settings = &hello.settings;
    let delivery = settings.delivery.map_or(Delivery::CAUSAL, |Written(delivery)| delivery);
    let undo_scope = settings.undo_scope.map(|Written(scope)| scope).unwrap_or_default();
    let declared = Declared {
        lacks: Method::ALL.into_iter().filter(|&method| !hello.methods().contains(method)).collect(),
        cannot_have: hello.cannot_have(),
        buffers: settings.buffers_early_ops,
        is_observed: settings.observed,
        language: hello.language(),
        ..Declared::new("Remote", delivery, undo_scope)
    };
    check(&hello, &engine, Client(&*engine, declared), || ())
}

/// A client stops its own calls that hang, so it needs the limit as a number.
fn answer_hang_limit(link: &mut Link, limit: &str) -> ExitCode {
    let limit = parse_hang_limit(limit).unwrap_or_else(|error| link.give_up(&format!("the hang limit {error}")));
    link.write(json!({ "number": limit.as_millis() }).to_string());
    ExitCode::SUCCESS
}

fn check(hello: &Hello, engine: &Arc<Engine>, subject: impl Subject, end: impl FnOnce()) -> ExitCode {
    // The client answers one call at a time.
    let mut checker = hello.settings.checker(subject).threads(1);
    if hello.takes_warnings() {
        checker = checker
            .on_warning(|warning| WARNINGS.lock().unwrap_or_else(PoisonError::into_inner).push(warning.to_owned()));
    }
    if hello.settings.ignore {
        let engine = Arc::clone(engine);
        checker = checker.ignore(move |found| engine.is_known(&described(found)));
    }
    if hello.knows_bugs {
        let engine = Arc::clone(engine);
        checker = checker.library_bugs(move |found| engine.known_bug(&described(found)));
    }
    let has_undo = hello.methods().contains(Method::Undo);
    if let Some(recognise) = hello.library.as_deref().and_then(|library| known_bugs::of(library, has_undo)) {
        checker = checker.library_bugs(move |found| recognise(found).map(str::to_owned));
    }
    checker.validate().unwrap_or_else(|error| engine.connection().link.give_up(&error.to_string()));
    let outcome = checker.try_check();
    end();
    let mut last_line = match &outcome {
        Ok(line) => json!({ "passed": line }),
        Err(error) => {
            let found = error.counterexample().map_or(Value::Null, described);
            let others: Value = error.others().iter().map(described).collect();
            hello.settings.project().keep_pages_out_of_git();
            json!({
                "failed": error.to_string(),
                "law": found["law"],
                "ops": found["ops"],
                "counterexample": found,
                "others": others,
            })
        }
    };
    last_line["print"] = json!(remote::take_unprinted());
    last_line["warnings"] = json!(*WARNINGS.lock().unwrap_or_else(PoisonError::into_inner));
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
