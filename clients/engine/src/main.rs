//! The engine alone, as the clients' packages ship it. They call it as `crdtcheck serve`.

use std::process::ExitCode;

fn main() -> ExitCode {
    if std::env::args_os().skip(1).ne(["serve"]) {
        eprintln!("crdtcheck: this is the engine of the JavaScript and Python clients, and its one command is `serve`");
        return ExitCode::from(2);
    }
    crdtcheck_engine::serve()
}
