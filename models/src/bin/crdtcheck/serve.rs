//! The engine's side of the protocol by which a client in another language is checked: `docs/protocol.md`.

mod batch;
mod calls;
mod exchange;
mod handle;
mod hello;
mod link;
mod rehearsal;
mod remote;

use crdtcheck::{Counterexample, Live};
use hello::Hello;
use remote::Remote;
use serde_json::json;

use crate::Answer;

fn is_known(found: &Counterexample) -> bool {
    let (law, ops, text) = (found.law().to_string(), found.op_count(), found.to_string());
    let described = json!({ "law": law, "ops": ops, "text": text });
    batch::ask(format_args!(r#""ignore",{described}"#), None, None).is_ok_and(|result| result == true)
}

/// The answer is the protocol's last line.
pub fn serve() -> Answer {
    let first_line = link::read().unwrap_or_else(|| link::too_long());
    let hello = Hello::parse(&first_line).unwrap_or_else(|cause| link::give_up(&cause));
    remote::declare(hello.declared);
    crdtcheck::remote::drive_with(Some(batch::drive));
    let mut subject = Live::new(Remote::new);
    for &method in &hello.missing {
        subject = subject.without(method);
    }
    if hello.is_observed {
        subject = subject.observed();
    }
    // The client answers one call at a time.
    let mut checker = hello.checker(subject).unwrap_or_else(|cause| link::give_up(&cause)).threads(1);
    if hello.ignores {
        checker = checker.ignore(is_known);
    }
    checker.validate().unwrap_or_else(|error| link::give_up(&error.to_string()));
    match checker.try_check() {
        Ok(line) => Answer { text: json!({ "passed": line }).to_string(), passed: true },
        Err(error) => {
            let law = error.counterexample().map(|found| found.law().to_string());
            let ops = error.counterexample().map(Counterexample::op_count);
            Answer { text: json!({ "failed": error.to_string(), "law": law, "ops": ops }).to_string(), passed: false }
        }
    }
}
