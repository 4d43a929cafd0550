//! Lines to and from the client.

use std::fmt::{self, Display};
use std::io::{BufRead, BufReader, Read, Stdin, Stdout, Write};

use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::spin::Spinner;

const LONGEST_LINE: u64 = 16 << 20;
const BUFFER_BYTES: usize = 1 << 16;
/// The exit status when the check cannot go on.
const BROKEN: i32 = 2;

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

pub struct Link {
    input: BufReader<Stdin>,
    output: Stdout,
    spinner: Spinner,
}

impl Link {
    pub fn standard() -> Self {
        let input = BufReader::with_capacity(BUFFER_BYTES, std::io::stdin());
        Self { input, output: std::io::stdout(), spinner: Spinner::default() }
    }

    /// Tells the client why, if it is still there, and ends the process.
    pub fn give_up(&mut self, cause: &str) -> ! {
        self.write(json!({ "error": cause }).to_string());
        std::process::exit(BROKEN)
    }

    pub fn malformed(&mut self, wanted: &str, got: &Value) -> ! {
        let shown: String = got.to_string().chars().take(200).collect();
        self.give_up(&format!("the client sent {shown} where the protocol has {wanted}; see docs/protocol.md"))
    }

    pub fn too_long(&mut self) -> ! {
        self.give_up("a message is longer than 16 MiB; let `value` give less, such as a hash of a large field")
    }

    pub fn write(&mut self, mut line: String) {
        line.push('\n');
        if self.output.write_all(line.as_bytes()).is_err() {
            std::process::exit(BROKEN);
        }
    }

    /// `None`: the line was too long, and has been skipped.
    pub fn read<Line: DeserializeOwned>(&mut self) -> Option<Line> {
        if self.input.buffer().is_empty() {
            self.spinner.wait(|| is_ready(self.input.get_ref()));
        }
        let mut line = Vec::new();
        let length = self.input.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line).unwrap_or(0);
        if length == 0 {
            self.give_up("the client has gone");
        }
        if length as u64 == LONGEST_LINE && !line.ends_with(b"\n") {
            let _ = self.input.skip_until(b'\n');
            return None;
        }
        match serde_json::from_slice(&line) {
            Ok(read) => Some(read),
            Err(error) if error.is_data() => {
                self.give_up(&format!("the client broke the protocol ({error}); see docs/protocol.md"))
            }
            Err(error) => self.give_up(&format!(
                "the client sent a line that is not JSON ({error}); only the protocol may use that pipe"
            )),
        }
    }
}

/// Whether to read now. Where that cannot be told, the read itself waits.
#[cfg(unix)]
fn is_ready(input: &Stdin) -> bool {
    rustix::io::ioctl_fionread(input) != Ok(0)
}

#[cfg(not(unix))]
fn is_ready(_: &Stdin) -> bool {
    true
}
