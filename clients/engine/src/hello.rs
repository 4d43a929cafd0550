//! The client's first line: its version, its replica's methods, and the settings.

use crdtcheck::remote::{Conditions, Language, Methods};
use crdtcheck::{Checker, Delivery, Law, Method, Subject, UndoScope, parse_time};
use serde_json::{Map, Value};

use crate::files;

/// Version 2 adds networks.
const PROTOCOL: u64 = 2;
/// In virtual milliseconds.
const DEFAULT_MAX_DELAY: u64 = 200;

const SETTINGS: &str = "name, laws, delivery, buffersEarlyOps, undoScope, observed, ignore, replicas, seed, time, \
                        histories, exhaustive, maxOps, hangLimit, finishWithin, shard, threads, saveIn, \
                        withoutKnownBugs";

pub struct Hello {
    pub methods: Methods,
    pub cannot_have: Methods,
    pub delivery: Delivery,
    pub undo_scope: UndoScope,
    pub buffers_early_ops: bool,
    pub is_observed: bool,
    pub ignores: bool,
    pub knows_bugs: bool,
    pub language: Language,
    pub network: Option<Conditions>,
    settings: Map<String, Value>,
}

fn text<'a>(name: &str, value: &'a Value) -> Result<&'a str, String> {
    value.as_str().ok_or_else(|| format!("the setting {name} is {value}; it should be a string"))
}

/// A seed may be too large for a client's numbers, so a string will do.
fn number(name: &str, value: &Value) -> Result<u64, String> {
    let number = value.as_u64().or_else(|| value.as_str()?.parse().ok());
    number.ok_or_else(|| format!("the setting {name} is {value}; it should be a whole number, 0 or more"))
}

fn shard(value: &Value) -> Result<(usize, usize), String> {
    let parts = value.as_str().and_then(|text| text.split_once('/'));
    let shard = parts.and_then(|(index, count)| Some((index.trim().parse().ok()?, count.trim().parse().ok()?)));
    shard.ok_or_else(|| format!("the setting shard is {value}; write it like \"2/8\""))
}

fn undo_scope(name: &str) -> Result<UndoScope, String> {
    match name.replace(['-', '_'], "").to_lowercase().as_str() {
        "latestown" => Ok(UndoScope::LatestOwn),
        "anyown" => Ok(UndoScope::AnyOwn),
        "any" => Ok(UndoScope::Any),
        _ => Err(format!("there is no undo scope named {name:?}; use latest-own, any-own or any")),
    }
}

/// The protocol writes a method's name in camel case.
fn method(name: &Value) -> Option<Method> {
    let name = name.as_str()?;
    Method::ALL.into_iter().find(|method| method.name().replace('_', "").eq_ignore_ascii_case(name))
}

fn conditions(settings: &Map<String, Value>) -> Result<Conditions, String> {
    let mut conditions = Conditions { max_delay: Some(DEFAULT_MAX_DELAY), ..Conditions::default() };
    for (name, value) in settings {
        let flag =
            || value.as_bool().ok_or_else(|| format!("the setting {name} is {value}; it should be true or false"));
        match name.as_str() {
            "topology" => conditions.topology = text(name, value)?.parse()?,
            "lossy" => conditions.is_lossy = flag()?,
            "crashes" => conditions.has_crashes = flag()?,
            "backups" => conditions.has_backups = flag()?,
            "maxDelay" => conditions.max_delay = Some(number(name, value)?),
            "messageLimit" => conditions.message_limit = Some(number(name, value)? as usize),
            "settleTime" => {
                let time = parse_time(text(name, value)?).map_err(|error| format!("the setting {name}: {error}"))?;
                conditions.round_limit = time.as_secs_f64().ceil() as usize;
            }
            _ => return Err(format!("a network has no setting named {name:?}")),
        }
    }
    conditions.has_crashes |= conditions.has_backups;
    Ok(conditions)
}

impl Hello {
    pub fn parse(line: &Value) -> Result<Self, String> {
        if !line["protocol"].as_u64().is_some_and(|version| (1..=PROTOCOL).contains(&version)) {
            return Err(format!(
                "the client speaks protocol {} and this engine 1 to {PROTOCOL}; unset CRDTCHECK_BIN, or point it to the engine of the client's release",
                line["protocol"]
            ));
        }
        let mut settings = line["settings"].as_object().cloned().unwrap_or_default();
        let delivery = match settings.remove("delivery") {
            Some(name) => text("delivery", &name)?.parse()?,
            None => Delivery::CAUSAL,
        };
        let undo_scope = match settings.remove("undoScope") {
            Some(name) => undo_scope(text("undoScope", &name)?)?,
            None => UndoScope::default(),
        };
        let [buffers_early_ops, is_observed, ignores] = ["buffersEarlyOps", "observed", "ignore"]
            .map(|name| settings.remove(name).is_some_and(|flag| flag == true));
        let [methods, cannot_have] = ["methods", "cannotHave"]
            .map(|key| line[key].as_array().into_iter().flatten().filter_map(method).collect());
        let knows_bugs = line["knowsBugs"] == true;
        for unknown in line["methods"].as_array().into_iter().flatten().filter(|name| method(name).is_none()) {
            eprintln!("crdtcheck: this engine knows no optional method named {unknown}, and will not call it");
        }
        let language = match line["language"].as_str() {
            Some("javascript") => Language::JavaScript,
            Some("python") => Language::Python,
            _ => Language::default(),
        };
        Ok(Self {
            methods,
            cannot_have,
            delivery,
            undo_scope,
            buffers_early_ops,
            is_observed,
            ignores,
            knows_bugs,
            language,
            network: line["network"].as_object().map(conditions).transpose()?,
            settings,
        })
    }

    pub fn checker<S: Subject>(&self, subject: S) -> Result<Checker<S>, String> {
        let mut checker = Checker::new(subject);
        for (name, value) in &self.settings {
            let count = || number(name, value).map(|count| count as usize);
            let time = || parse_time(text(name, value)?).map_err(|error| format!("the setting {name}: {error}"));
            checker = match name.as_str() {
                "withoutKnownBugs" if *value == true => checker.without_known_bugs(),
                "withoutKnownBugs" => checker,
                "name" => checker.name(text(name, value)?),
                "laws" => checker.laws(laws(value)?),
                "replicas" => checker.replicas(count()?),
                "seed" => checker.seed(number(name, value)?),
                "time" => checker.time(time()?),
                "histories" => checker.histories(count()?),
                "exhaustive" => checker.exhaustive(count()?),
                "maxOps" => checker.max_ops(count()?),
                "hangLimit" => checker.hang_limit(time()?),
                "saveIn" if value.is_null() => checker.without_files(),
                "saveIn" => files::save_in(checker, text(name, value)?.as_ref()),
                "saveUnder" => files::save_under(checker, text(name, value)?),
                "replayUnder" => files::replay_under(checker, text(name, value)?),
                "finishWithin" => checker.finish_within(time()?),
                "shard" => {
                    let (index, count) = shard(value)?;
                    checker.shard(index, count)
                }
                // A client answers one call at a time, whatever this says.
                "threads" => checker.threads(count()?),
                _ => return Err(format!("there is no setting named {name:?}; use one of {SETTINGS}")),
            };
        }
        Ok(checker)
    }
}

fn laws(names: &Value) -> Result<Vec<Law>, String> {
    let names = names.as_array().ok_or_else(|| format!("the setting laws is {names}; it should be a list of names"))?;
    names.iter().map(|name| law(text("laws", name)?)).collect()
}

fn law(name: &str) -> Result<Law, String> {
    name.parse().map_err(|all| {
        let likeness = |law: &&Law| strsim::normalized_damerau_levenshtein(&name.to_lowercase(), &law.to_string());
        let nearest = Law::ALL.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        format!("did you mean {}?\n{all}", nearest.unwrap_or(&Law::Convergence))
    })
}
