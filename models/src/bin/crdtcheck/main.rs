//! The `crdtcheck` command, which checks the bundled models.

mod arguments;
mod commands;
mod json;
mod names;
mod overview;
mod table;

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use clap::Parser;

/// What a command has to say, and whether all was well.
struct Answer {
    text: String,
    passed: bool,
}

/// A wrong call, and how to mend it.
type Misuse = Box<dyn std::error::Error>;

fn main() -> ExitCode {
    let command = arguments::Arguments::parse().command;
    if let Some(arguments::Command::Serve) = command {
        return crdtcheck_engine::serve();
    }
    let outcome = commands::run(command).and_then(|answer| {
        // The stream takes the colour out where it is not wanted.
        match writeln!(anstream::stdout(), "{}", answer.text.trim_end()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(format!("cannot print: {error}").into()),
            _ => Ok(answer.passed),
        }
    });
    match outcome {
        Ok(passed) => ExitCode::from(u8::from(!passed)),
        Err(misuse) => {
            anstream::eprintln!("crdtcheck: {misuse}");
            ExitCode::from(2)
        }
    }
}
