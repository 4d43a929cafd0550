//! Reads the bytes of a saved counterexample. Each error has the line at fault.

use std::ops::{Range, RangeInclusive};
use std::str::FromStr;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::saved::{ATTEMPT, Entry, FATAL, FORMAT, NETWORK, OF, READ, SEED};
use super::variants::draws;
use super::{FileError, Saved};
use crate::history::{Form, History, Kind, MAX_OPS, MAX_REPLICAS, Network, Replicas, Setting, Step, World};
use crate::subject::Draw;

pub(super) const MAX_BYTES: usize = 1 << 20;

type Value<'a> = Spanned<DeValue<'a>>;
type Parsed<T> = Result<T, FileError>;

impl Saved {
    /// Parses a file's bytes: UTF-8, or UTF-16 with a byte order mark, with any line ends.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, FileError> {
        if bytes.len() > MAX_BYTES {
            return Err(FileError::new(None, format!("the file is too large: the limit is {MAX_BYTES} bytes")));
        }
        let (text, encoding, is_damaged) = encoding_rs::UTF_8.decode(bytes);
        let text = &text.replace("\r\n", "\n").replace('\r', "\n");
        let file = File { line_ends: text.match_indices('\n').map(|(index, _)| index).collect() };
        if let Some(at) = text.find(|letter| letter == '\0' || (is_damaged && letter == char::REPLACEMENT_CHARACTER)) {
            let cause = format!("this is not valid {}; save the file as UTF-8", encoding.name());
            return Err(FileError::new(Some(file.line(&(at..at))), cause));
        }
        let table = DeTable::parse(text).map_err(|error| {
            FileError::new(
                error.span().map(|span| file.line(&span)),
                format!("this is not valid TOML: {}", error.message()),
            )
        })?;
        Ok(Self { is_fatal: text.lines().any(|line| line.trim() == FATAL), ..file.saved(table.get_ref())? })
    }
}

struct File {
    line_ends: Vec<usize>,
}

impl File {
    fn line(&self, span: &Range<usize>) -> usize {
        1 + self.line_ends.partition_point(|&end| end < span.start)
    }

    fn error<T>(&self, at: &Spanned<T>, cause: impl std::fmt::Display) -> FileError {
        FileError::new(Some(self.line(&at.span())), cause)
    }

    fn saved(&self, table: &DeTable<'_>) -> Parsed<Saved> {
        let missing = |key: &str, example: &str| {
            FileError::new(Some(1), format!("`{key}` is missing; add a line such as {key} = {example}"))
        };
        let version = table.get("format").ok_or_else(|| missing("format", "1"))?;
        let format = self.number(version, "format", 1..=usize::MAX)?;
        if format > FORMAT {
            return Err(self.error(
                version,
                format!(
                    "format {format} is newer than {FORMAT}, the last that this crdtcheck reads; upgrade crdtcheck"
                ),
            ));
        }
        self.known_keys(
            table,
            &["format", "subject", "law", "delivery", "replicas", "absent", READ, NETWORK, SEED, "step"],
        )?;
        let world: &dyn World = if self.flag(table, NETWORK)? == Some(true) { &Network } else { &Replicas };
        let replicas = table.get("replicas").ok_or_else(|| missing("replicas", "2"))?;
        let replicas = self.number(replicas, "replicas", 1..=MAX_REPLICAS as usize)?;
        let mut ops = 0;
        let entries =
            table.get("step").map(|steps| self.list(steps, "step", |step| self.entry(step, replicas, world, &mut ops)));
        let absent = table
            .get("absent")
            .map(|list| self.list(list, "absent", |one| self.number(one, "a replica", 0..=replicas - 1)));
        let absent = absent.transpose()?.unwrap_or_default().iter().fold(0, |absent, replica| absent | 1 << replica);
        if absent != 0 && !world.kinds().iter().any(|kind| kind.rules().brings_replica) {
            return Err(self.error(version, "no peer of a network can be `absent`"));
        } else if absent == u64::MAX >> (64 - replicas) {
            return Err(self.error(version, "every replica is `absent`; some replica must be there at the start"));
        }
        let seed = match table.get(SEED) {
            Some(seed) if world.name() != Network.name() => {
                return Err(self.error(seed, format!("`{SEED}` belongs only in the file of a network")));
            }
            seed => seed.map_or(Ok(0), |seed| self.number(seed, SEED, 0..=u32::MAX as usize))? as u32,
        };
        let saved = Saved {
            start: History { starts_unread: self.is_unread(table)?, seed, ..History::empty(replicas as u32, absent) },
            world,
            is_fatal: false,
            path: None,
            subject: table.get("subject").map(|subject| self.text(subject, "subject")).transpose()?,
            law: self.name(table.get("law").ok_or_else(|| missing("law", "\"convergence\""))?, "law")?,
            delivery: table.get("delivery").map(|delivery| self.name(delivery, "delivery")).transpose()?,
            entries: entries.transpose()?.unwrap_or_default(),
        };
        if saved.format() > format {
            return Err(self.error(version, format!("this file needs `format = {}` for what it holds", saved.format())));
        }
        Ok(saved)
    }

    /// `ops` counts the ops that the steps so far have made.
    fn entry(&self, step: &Value<'_>, replicas: usize, world: &dyn World, ops: &mut usize) -> Parsed<Entry> {
        let table = step
            .get_ref()
            .as_table()
            .ok_or_else(|| self.error(step, "a step must be a table: begin it with [[step]]"))?;
        let steps = world.kinds().iter().copied().filter(|kind| kind.rules().form != Form::BesideAnyStep);
        let actions: Vec<(&str, Kind)> =
            steps.map(|kind| (kind.rules().key, kind)).chain([(ATTEMPT, Kind::Edit)]).collect();
        let replies = Kind::Reply.rules().key;
        let keys: Vec<&str> = actions.iter().map(|(key, _)| *key).collect();
        let extras = [(OF, Kind::Undo), (replies, Kind::Reply)].into_iter();
        let extras = Vec::from_iter(extras.filter(|(_, kind)| world.kinds().contains(kind)).map(|(key, _)| key));
        let mut amounts = Vec::from_iter(world.kinds().iter().filter_map(|kind| Some(kind.rules().amount?.0)));
        amounts.dedup();
        self.known_keys(table, &[&["replica", "choices", READ], &extras[..], &amounts[..], &keys[..]].concat())?;
        let mut present = actions.iter().filter_map(|&(key, kind)| Some((key, kind, table.get(key)?)));
        let (Some((key, kind, value)), None) = (present.next(), present.next()) else {
            return Err(self.error(step, format!("a step needs exactly one of {}", keys.join(", "))));
        };
        let replica = match table.get("replica") {
            _ if kind.is_of_a_whole_network() => 0,
            Some(replica) => self.number(replica, "replica", 0..=replicas - 1)? as u32,
            None => return Err(self.error(step, "this step has no `replica`")),
        };
        let (mut made, mut replied) = (Vec::new(), Vec::new());
        let mut parsed = Step { is_unread: self.is_unread(table)?, ..Step::new(replica, kind) };
        if let Some(choices) = table.get("choices") {
            if kind != Kind::Edit || key == ATTEMPT {
                return Err(self.error(step, "`choices` belongs only beside `edit`"));
            }
            parsed.draws = self.choices(choices)?;
        }
        match kind.rules().form {
            Form::DrawnOp if key == ATTEMPT => parsed.draws = self.choices(value)?,
            Form::DrawnOp => made = vec![self.text(value, key)?],
            Form::MadeOps => made = self.list(value, key, |text| self.text(text, "an op"))?,
            Form::Numbers => parsed.ops = self.list(value, key, |op| self.op_number(op, *ops))?.into(),
            Form::Peer => parsed.peer = Some(self.number(value, key, 0..=replicas - 1)? as u32),
            Form::Setting(ways) => parsed.setting = self.setting(value, key, ways)?,
            Form::True if value.get_ref().as_bool() == Some(true) => {}
            Form::True | Form::BesideAnyStep => return Err(self.error(value, format!("`{key}` must be true"))),
        }
        if let Some(edit) = table.get(OF) {
            if kind != Kind::Undo {
                return Err(self.error(step, format!("`{OF}` belongs only beside `undo`")));
            }
            parsed.ops.push(self.op_number(edit, *ops)?);
        }
        for (name, amount) in amounts.into_iter().filter_map(|name| Some((name, table.get(name)?))) {
            if kind.rules().amount.is_none_or(|(own, _)| own != name) {
                return Err(self.error(step, format!("`{name}` does not belong beside `{key}`")));
            }
            parsed.setting.amount = self.number(amount, name, 0..=u32::MAX as usize)? as i64;
        }
        if let Some(texts) = table.get(replies) {
            replied = self.list(texts, replies, |text| self.text(text, "an op"))?;
        }
        parsed.labels = *ops..*ops + made.len() + replied.len();
        *ops = parsed.labels.end;
        if *ops > MAX_OPS {
            return Err(self.error(step, format!("a history has at most {MAX_OPS} ops")));
        }
        Ok(Entry { step: parsed, made, replies: replied, line: Some(self.line(&value.span())) })
    }

    fn is_unread(&self, table: &DeTable<'_>) -> Parsed<bool> {
        Ok(self.flag(table, READ)? == Some(false))
    }

    fn flag(&self, table: &DeTable<'_>, key: &str) -> Parsed<Option<bool>> {
        let Some(value) = table.get(key) else { return Ok(None) };
        value.get_ref().as_bool().map(Some).ok_or_else(|| self.error(value, format!("`{key}` must be true or false")))
    }

    fn setting(&self, value: &Value<'_>, key: &str, ways: &[&str]) -> Parsed<Setting> {
        let read = || {
            let table = value.get_ref().as_table().filter(|table| table.len() == 1)?;
            let (way, amount) = (0..).zip(ways).find_map(|(way, name)| Some((way, table.get(*name)?)))?;
            let amount = amount.get_ref().as_integer()?;
            Some(Setting { way, amount: i64::from_str_radix(amount.as_str(), amount.radix()).ok()? })
        };
        let forms: Vec<String> = ways.iter().map(|way| format!("{{ {way} = -1000 }}")).collect();
        read().ok_or_else(|| self.error(value, format!("`{key}` must be like {}", forms.join(" or "))))
    }

    fn choices(&self, list: &Value<'_>) -> Parsed<Vec<Draw>> {
        Ok(draws(&self.list(list, "choices", |choice| self.number(choice, "a choice", 0..=usize::MAX))?))
    }

    /// One of the `made` ops so far, from 0.
    fn op_number(&self, value: &Value<'_>, made: usize) -> Parsed<usize> {
        if made == 0 {
            return Err(self.error(value, "no op has been made yet, so none can be named"));
        }
        Ok(self.number(value, "an op's number", 1..=made)? - 1)
    }

    fn known_keys(&self, table: &DeTable<'_>, known: &[&str]) -> Parsed<()> {
        let unknown = table.keys().find(|key| !known.contains(&key.get_ref().as_ref()));
        unknown.map_or(Ok(()), |key| {
            Err(self.error(key, format!("the key {:?} is unknown here; use {}", key.get_ref(), known.join(", "))))
        })
    }

    fn number(&self, value: &Value<'_>, what: &str, range: RangeInclusive<usize>) -> Parsed<usize> {
        let number = match value.get_ref() {
            DeValue::Integer(integer) => usize::from_str_radix(integer.as_str(), integer.radix()).ok(),
            DeValue::String(digits) => digits.parse().ok(),
            _ => None,
        };
        let upper = if *range.end() == usize::MAX { "up".to_owned() } else { format!("to {}", range.end()) };
        let wrong = || self.error(value, format!("{what} must be a whole number from {} {upper}", range.start()));
        number.filter(|number| range.contains(number)).ok_or_else(wrong)
    }

    fn text(&self, value: &Value<'_>, what: &str) -> Parsed<String> {
        value
            .get_ref()
            .as_str()
            .map(str::to_owned)
            .ok_or_else(|| self.error(value, format!("{what} must be text in quotes")))
    }

    fn name<T: FromStr<Err = String>>(&self, value: &Value<'_>, what: &str) -> Parsed<T> {
        self.text(value, what)?.parse().map_err(|cause| self.error(value, cause))
    }

    fn list<T>(&self, value: &Value<'_>, what: &str, item: impl FnMut(&Value<'_>) -> Parsed<T>) -> Parsed<Vec<T>> {
        let items = value.get_ref().as_array().ok_or_else(|| self.error(value, format!("{what} must be a list")))?;
        items.iter().map(item).collect()
    }
}
