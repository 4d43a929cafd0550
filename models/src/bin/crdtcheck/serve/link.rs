//! Lines to and from the client.

use std::io::{BufRead, Read, Write};

use serde_json::{Value, json};

const LONGEST_LINE: u64 = 16 << 20;

/// Tells the client why, if it is still there, and ends the process.
pub fn give_up(cause: &str) -> ! {
    let _ = writeln!(std::io::stdout(), "{}", json!({ "error": cause }));
    std::process::exit(2)
}

pub fn malformed(wanted: &str, got: &Value) -> ! {
    let shown: String = got.to_string().chars().take(200).collect();
    give_up(&format!("the client sent {shown} where the protocol has {wanted}; see docs/protocol.md"))
}

pub fn write(mut line: String) {
    line.push('\n');
    if std::io::stdout().write_all(line.as_bytes()).is_err() {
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
