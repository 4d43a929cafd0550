//! The client's first line: its version, its replica's methods, and the settings.

use std::path::PathBuf;

use crdtcheck::network::Topology;
use crdtcheck::remote::{Conditions, Crashes, Language, Methods};
use crdtcheck::{Checker, Delivery, Law, Method, Subject, UndoScope};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::files::Project;
use crate::written::{Count, HangLimit, Shard, Span, Time, Written, given};

/// Version 2 adds networks; version 3 `library`, `testId` and the question about a hang limit; version 4 `excused`
/// and the removals that an adapter notices; and version 5 a network's seed, its faults of time and of disks,
/// transcripts, warnings, the project's root, splices, picks and labels.
const PROTOCOL: u64 = 5;
const FIRST_WITH_WARNINGS: u64 = 5;

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Hello {
    protocol: u64,
    methods: Vec<String>,
    cannot_have: Vec<String>,
    language: String,
    network: Option<Network>,
    /// The library under the client's adapter, whose known bugs the engine recognises.
    pub library: Option<String>,
    /// The client recognises known bugs itself.
    pub knows_bugs: bool,
    pub settings: Settings,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub struct Settings {
    name: Option<String>,
    laws: Option<Vec<Written<Law>>>,
    pub delivery: Option<Written<Delivery>>,
    pub buffers_early_ops: bool,
    pub undo_scope: Option<Written<UndoScope>>,
    pub observed: bool,
    pub ignore: bool,
    replicas: Option<Count>,
    seed: Option<Count>,
    time: Option<Written<Time>>,
    histories: Option<Count>,
    exhaustive: Option<Count>,
    max_ops: Option<Count>,
    hang_limit: Option<Written<HangLimit>>,
    finish_within: Option<Written<Time>>,
    shard: Option<Written<Shard>>,
    threads: Option<Count>,
    without_known_bugs: Option<bool>,
    /// `Some(None)` turns files off.
    #[serde(deserialize_with = "given")]
    save_in: Option<Option<String>>,
    save_under: Option<String>,
    replay_under: Option<String>,
    test_id: Option<String>,
    test_name: Option<String>,
    test_file: Option<PathBuf>,
    root: PathBuf,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
struct Network {
    topology: Option<Written<Topology>>,
    lossy: bool,
    crashes: Option<bool>,
    backups: bool,
    max_delay: Option<Count>,
    max_stall: Option<Span>,
    clock_skew: Option<Span>,
    autosave: Option<Span>,
    disk_errors: Option<bool>,
    concurrent_disk: bool,
    devices: Vec<Vec<u32>>,
    settle_time: Option<Written<Time>>,
    message_limit: Option<Count>,
}

impl Hello {
    pub fn parse(line: &Value) -> Result<Self, String> {
        if !line["protocol"].as_u64().is_some_and(|version| (1..=PROTOCOL).contains(&version)) {
            return Err(format!(
                "the client speaks protocol {} and this engine 1 to {PROTOCOL}; unset CRDTCHECK_BIN, or point it to \
                 the engine of the client's release",
                line["protocol"]
            ));
        }
        let hello: Self = serde_path_to_error::deserialize(line).map_err(|error| {
            let path = error.path().to_string();
            let (name, cause) = (path.rsplit('.').next().unwrap_or_default(), error.inner().to_string());
            let is_unknown = cause.starts_with("unknown field") && line["network"].is_object();
            let of_networks = serde_json::from_value::<Network>(json!({ name: null })).err().filter(|_| is_unknown);
            let others = of_networks.and_then(|error| {
                Some(format!("; or, for a network, {}", error.to_string().split_once("expected ")?.1))
            });
            format!("the setting {name}: {cause}{}", others.unwrap_or_default())
        })?;
        for unknown in hello.methods.iter().filter(|name| method(name).is_none()) {
            eprintln!("crdtcheck: this engine knows no optional method named {unknown:?}, and will not call it");
        }
        Ok(hello)
    }

    pub fn takes_warnings(&self) -> bool {
        self.protocol >= FIRST_WITH_WARNINGS
    }

    pub fn methods(&self) -> Methods {
        self.methods.iter().filter_map(|name| method(name)).collect()
    }

    pub fn cannot_have(&self) -> Methods {
        self.cannot_have.iter().filter_map(|name| method(name)).collect()
    }

    pub fn language(&self) -> Language {
        match self.language.as_str() {
            "javascript" => Language::JavaScript,
            "python" => Language::Python,
            _ => Language::default(),
        }
    }

    pub fn conditions(&self) -> Option<Conditions> {
        let (network, usual) = (self.network.as_ref()?, Conditions::asynchronous());
        let rounds = network.settle_time.map(|Written(Time(time))| time.as_secs_f64().ceil() as usize);
        Some(Conditions {
            topology: network.topology.map_or(usual.topology, |Written(topology)| topology),
            is_lossy: network.lossy,
            crashes: match network.crashes {
                _ if network.backups => Crashes::Always,
                None => Crashes::IfStoring,
                Some(is_on) => {
                    if is_on {
                        Crashes::Always
                    } else {
                        Crashes::Never
                    }
                }
            },
            has_backups: network.backups,
            max_delay: network.max_delay.map(|Count(delay)| delay).or(usual.max_delay),
            max_stall: network.max_stall.map_or(usual.max_stall, |Span(span)| span),
            clock_skew: network.clock_skew.map_or(usual.clock_skew, |Span(span)| span),
            autosave: network.autosave.map(|Span(span)| span),
            has_disk_errors: network.disk_errors.unwrap_or(true),
            has_concurrent_disk: network.concurrent_disk,
            has_tabs: !network.devices.is_empty(),
            message_limit: network.message_limit.map(usize::from),
            round_limit: rounds,
            ..usual
        })
    }
}

impl Settings {
    pub fn project(&self) -> Project<'_> {
        Project { root: &self.root, test_file: self.test_file.as_deref() }
    }

    pub fn checker<S: Subject>(&self, subject: S) -> Checker<S> {
        let laws = self.laws.as_ref().map(|laws| laws.iter().map(|Written(law)| *law));
        let own_folder = self.save_under.as_deref().map(|name| (name, self.test_id.as_deref()));
        let project = self.project();
        Checker::new(subject)
            .set(self.name.as_deref(), Checker::name)
            .set(laws, Checker::laws)
            .set(self.replicas.map(usize::from), Checker::replicas)
            .set(self.seed, |checker, Count(seed)| checker.seed(seed))
            .set(self.time, |checker, Written(Time(time))| checker.time(time))
            .set(self.histories.map(usize::from), Checker::histories)
            .set(self.exhaustive.map(usize::from), Checker::exhaustive)
            .set(self.max_ops.map(usize::from), Checker::max_ops)
            .set(self.hang_limit, |checker, Written(HangLimit(limit))| checker.hang_limit(limit))
            .set(self.finish_within, |checker, Written(Time(limit))| checker.finish_within(limit))
            .set(self.shard, |checker, Written(Shard(index, count))| checker.shard(index, count))
            .set(self.threads.map(usize::from), Checker::threads)
            .set(self.without_known_bugs.filter(|&is_set| !is_set), |checker, _| checker.with_known_bugs())
            .set(self.save_in.as_ref(), |checker, folder| match folder {
                Some(folder) => project.save_in(checker, folder.as_ref()),
                None => checker.without_files(),
            })
            .set(own_folder, |checker, (name, test_id)| project.save_under(checker, name, test_id))
            .set(self.replay_under.as_deref(), |checker, name| project.replay_under(checker, name))
            .set(self.test_name.as_deref(), |checker, name| project.replay_those_of_the_test(checker, name))
    }
}

/// Chains the settings that a client may leave out.
trait Set: Sized {
    fn set<T>(self, value: Option<T>, setter: impl FnOnce(Self, T) -> Self) -> Self {
        match value {
            Some(value) => setter(self, value),
            None => self,
        }
    }
}

impl<S: Subject> Set for Checker<S> {}

/// The protocol writes a method's name in camel case.
fn method(name: &str) -> Option<Method> {
    Method::ALL.into_iter().find(|method| method.name().replace('_', "").eq_ignore_ascii_case(name))
}
