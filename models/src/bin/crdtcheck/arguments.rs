//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};
use crdtcheck::{Delivery, Law};

use crate::names;

/// Checks the bundled CRDTs. With no command: a verdict on each, then the paper's figure 1.
#[derive(Parser)]
#[command(
    name = "crdtcheck",
    version,
    after_help = "Exit status: 0 if all is well, 1 if a law fails, 2 on a wrong call."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Lists the models
    List,
    /// Checks every model against every law
    Table,

    /// Checks one model, and explains each law that fails
    Check(Check),
    /// Says under which modes of delivery a model converges; exits 1 if under none
    Delivery {
        /// A name from `crdtcheck list`
        model: String,
        #[command(flatten)]
        search: Search,
    },
    /// Says what kind of undo a model has
    Undo {
        /// A name from `crdtcheck list`
        model: String,
        #[command(flatten)]
        search: Search,
    },
    /// Plays a saved counterexample again; exits 1 if it still fails
    Replay {
        /// A TOML file that a check has saved
        file: PathBuf,
        /// The model, if not the one that the file names
        #[arg(long)]
        model: Option<String>,
    },
    /// Checks a CRDT in another language, whose client speaks JSON lines on standard input and output
    Serve,
    /// Says which tuple of counters a model is; exits 1 if none is found
    Classify {
        /// A name from `crdtcheck list`
        model: String,
        #[command(flatten)]
        reach: Reach,
    },
    /// Gives the maps between two models, or says why there are none and exits 1
    Equivalent {
        /// A name from `crdtcheck list`
        first: String,
        /// Another
        second: String,
        #[command(flatten)]
        reach: Reach,
    },
}

#[derive(Args)]
pub struct Check {
    /// A name from `crdtcheck list`
    pub model: String,
    /// Checks only these laws [default: all]
    #[arg(long = "law", value_name = "LAW", value_delimiter = ',', value_parser = names::law)]
    pub laws: Vec<Law>,
    /// causal, fifo or unordered, each also with -at-least-once [default: the model's own]
    #[arg(long, value_parser = names::delivery)]
    pub delivery: Option<Delivery>,
    #[command(flatten)]
    pub search: Search,
    /// Goes on after a failure, and shows each distinct one
    #[arg(long)]
    pub all: bool,
    /// Prints the report as JSON
    #[arg(long)]
    pub json: bool,
    /// Writes the report as a page to step through
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Draws the first counterexample
    #[arg(long, value_name = "FILE")]
    pub svg: Option<PathBuf>,
    /// Saves each counterexample in this folder, for `replay`
    #[arg(long, value_name = "FOLDER")]
    pub save: Option<PathBuf>,
}

#[derive(Args)]
pub struct Search {
    /// The seed of the random search [default: a fresh one]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// How many random histories there are; 0 turns them off
    #[arg(long, value_name = "N")]
    pub histories: Option<usize>,
    /// Searches for this long in place of counted budgets: 500ms, 90s, 10m, 2h
    #[arg(long, value_name = "TIME", value_parser = crdtcheck::parse_time)]
    pub time: Option<Duration>,
    /// The most ops in a random history [default: mostly 32, now and then hundreds]
    #[arg(long, value_name = "N")]
    pub max_ops: Option<usize>,
    /// Checks every history of up to N ops; 0 turns that off [default: as a budget allows]
    #[arg(long, value_name = "N")]
    pub exhaustive: Option<usize>,
    /// The most replicas in a history [default: 3]
    #[arg(long, value_name = "N")]
    pub replicas: Option<usize>,
    /// How many threads search [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
}

#[derive(Args)]
pub struct Reach {
    /// An op that does not come round within N steps counts as unbounded [default: 131072]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=1 << 32))]
    pub steps: Option<u64>,
}
