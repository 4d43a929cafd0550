//! Lines to and from the client.

use std::fmt::{self, Display};
use std::io::{BufRead, Read, Write};

use serde::de::DeserializeOwned;
use serde_json::{Value, json};

const LONGEST_LINE: u64 = 16 << 20;

/// Prints as a JSON list.
pub struct Numbers<'a, N>(pub &'a [N]);

impl<N: Display> Display for Numbers<'_, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("[")?;
        for (place, number) in self.0.iter().enumerate() {
            if place > 0 {
                f.write_str(",")?;
            }
            number.fmt(f)?;
        }
        f.write_str("]")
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

pub fn write(mut line: String) {
    line.push('\n');
    if std::io::stdout().write_all(line.as_bytes()).is_err() {
        std::process::exit(2);
    }
}

/// `None`: the line was too long, and has been skipped.
pub fn read<Line: DeserializeOwned>() -> Option<Line> {
    let (mut input, mut line) = (std::io::stdin().lock(), Vec::new());
    let length = input.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line).unwrap_or(0);
    if length == 0 {
        give_up("the client has gone");
    }
    if length as u64 == LONGEST_LINE && !line.ends_with(b"\n") {
        let _ = input.skip_until(b'\n');
        return None;
    }
    match serde_json::from_slice(&line) {
        Ok(read) => Some(read),
        Err(error) if error.is_data() => {
            give_up(&format!("the client broke the protocol ({error}); see docs/protocol.md"))
        }
        Err(error) => {
            give_up(&format!("the client sent a line that is not JSON ({error}); only the protocol may use that pipe"))
        }
    }
}

pub fn too_long() -> ! {
    give_up("a message is longer than 16 MiB; let `value` give less, such as a hash of a large field")
}
