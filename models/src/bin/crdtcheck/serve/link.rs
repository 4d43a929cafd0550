//! Lines to and from the client.

use std::io::{BufRead, Read, Write};
use std::sync::{Mutex, PoisonError};

use crdtcheck::{Choices, Refused};
use serde_json::{Value, json};

const LONGEST_LINE: u64 = 16 << 20;

/// The handles that were dropped since the last call.
static FORGOTTEN: Mutex<Vec<u64>> = Mutex::new(Vec::new());

/// The number of something that the client keeps, until this is dropped.
pub struct Handle(pub u64);

impl Drop for Handle {
    fn drop(&mut self) {
        FORGOTTEN.lock().unwrap_or_else(PoisonError::into_inner).push(self.0);
    }
}

/// Tells the client why, if it is still there, and ends the process.
pub fn give_up(cause: &str) -> ! {
    let _ = writeln!(std::io::stdout(), "{}", json!({ "error": cause }));
    std::process::exit(2)
}

pub fn malformed(wanted: &str, got: &Value) -> ! {
    let shown: String = got.to_string().chars().take(200).collect();
    give_up(&format!("the client sent {shown} where the protocol has {wanted}; see docs/protocol.md"))
}

fn write(message: &Value) {
    if std::io::stdout().write_all(format!("{message}\n").as_bytes()).is_err() {
        std::process::exit(2);
    }
}

pub fn read() -> Value {
    let mut line = Vec::new();
    match std::io::stdin().lock().take(LONGEST_LINE).read_until(b'\n', &mut line) {
        Ok(0) | Err(_) => give_up("the client has gone"),
        Ok(length) if length as u64 == LONGEST_LINE => {
            give_up("a message is longer than 16 MiB; let `value` give less, such as a hash of a large field")
        }
        Ok(_) => serde_json::from_slice(&line).unwrap_or_else(|error| {
            give_up(&format!("the client sent a line that is not JSON ({error}); only the protocol may use that pipe"))
        }),
    }
}

/// Makes a call, and answers the client's draws and looks at the clock until it returns. A throw becomes a panic.
pub fn converse(mut request: Value, mut choices: Option<&mut Choices>) -> Result<Value, Refused> {
    let forgotten = std::mem::take(&mut *FORGOTTEN.lock().unwrap_or_else(PoisonError::into_inner));
    if !forgotten.is_empty() {
        request["forget"] = forgotten.into();
    }
    write(&request);
    loop {
        let mut answer = read();
        if let Some(result) = answer.get_mut("ok") {
            return Ok(result.take());
        } else if let Some(reason) = answer["refused"].as_str() {
            return Err(Refused::new(reason));
        } else if let Some(thrown) = answer["threw"].as_str() {
            // Not `panic!`, which would name this file as the place.
            std::panic::resume_unwind(Box::new(thrown.to_owned()));
        } else if let (Some(bound), Some(choices)) = (answer["below"].as_u64(), choices.as_deref_mut()) {
            write(&json!({ "number": choices.below(bound as usize) }));
        } else if answer["now"] == true {
            write(&json!({ "number": crdtcheck::now() }));
        } else {
            malformed("an answer to a call", &answer);
        }
    }
}

/// The same for a call that cannot be refused.
pub fn call(request: Value) -> Value {
    converse(request, None).unwrap_or_else(|reason| std::panic::resume_unwind(Box::new(format!("refused: {reason}"))))
}
