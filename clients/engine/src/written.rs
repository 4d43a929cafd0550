//! How a client writes the value of a setting.

use std::time::Duration;

use crdtcheck::network::Topology;
use crdtcheck::{Delivery, Law, UndoScope, parse_hang_limit, parse_time};
use serde::de::Error;
use serde::{Deserialize, Deserializer};
use serde_json::Value;

/// A value that comes as a string.
#[derive(Clone, Copy)]
pub struct Written<T>(pub T);

pub trait Parse: Sized {
    fn parse(text: &str) -> Result<Self, String>;
}

impl<'de, T: Parse> Deserialize<'de> for Written<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        T::parse(&String::deserialize(deserializer)?).map(Self).map_err(Error::custom)
    }
}

#[derive(Clone, Copy)]
pub struct Time(pub Duration);

impl Parse for Time {
    fn parse(text: &str) -> Result<Self, String> {
        parse_time(text).map(Self).map_err(|error| error.to_string())
    }
}

#[derive(Clone, Copy)]
pub struct HangLimit(pub Duration);

impl Parse for HangLimit {
    fn parse(text: &str) -> Result<Self, String> {
        parse_hang_limit(text).map(Self).map_err(|error| error.to_string())
    }
}

/// The number of a part, and the count of parts.
#[derive(Clone, Copy)]
pub struct Shard(pub usize, pub usize);

impl Parse for Shard {
    fn parse(text: &str) -> Result<Self, String> {
        let parts = text.split_once('/');
        let shard = parts.and_then(|(index, count)| Some(Self(index.trim().parse().ok()?, count.trim().parse().ok()?)));
        shard.ok_or_else(|| format!("{text:?} is no shard; write it like \"2/8\""))
    }
}

impl Parse for Delivery {
    fn parse(text: &str) -> Result<Self, String> {
        text.parse()
    }
}

impl Parse for Topology {
    fn parse(text: &str) -> Result<Self, String> {
        text.parse()
    }
}

impl Parse for UndoScope {
    fn parse(text: &str) -> Result<Self, String> {
        match text.replace(['-', '_'], "").to_lowercase().as_str() {
            "latestown" => Ok(Self::LatestOwn),
            "anyown" => Ok(Self::AnyOwn),
            "any" => Ok(Self::Any),
            _ => Err(format!("there is no undo scope named {text:?}; use latest-own, any-own or any")),
        }
    }
}

impl Parse for Law {
    fn parse(text: &str) -> Result<Self, String> {
        text.parse().map_err(|all| {
            let likeness = |law: &&Law| strsim::normalized_damerau_levenshtein(&text.to_lowercase(), &law.to_string());
            let nearest = Law::ALL.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
            format!("did you mean {}?\n{all}", nearest.unwrap_or(&Law::Convergence))
        })
    }
}

/// A whole number. A seed may be too large for a client's numbers, so a string of digits will do.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Value")]
pub struct Count(pub u64);

impl TryFrom<Value> for Count {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let number = value.as_u64().or_else(|| value.as_str()?.parse().ok());
        number.map(Self).ok_or_else(|| format!("it is {value}, and should be a whole number, 0 or more"))
    }
}

impl From<Count> for usize {
    fn from(Count(count): Count) -> Self {
        count as Self
    }
}

/// Virtual milliseconds, as a number or as a time such as "5s".
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Value")]
pub struct Span(pub u64);

impl TryFrom<Value> for Span {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        match value.as_str() {
            Some(text) => Time::parse(text).map(|Time(time)| Self(time.as_millis() as u64)),
            None => Count::try_from(value).map(|Count(milliseconds)| Self(milliseconds)),
        }
    }
}

/// Tells a setting that is given as null from one that is left out.
pub fn given<'de, T: Deserialize<'de>, D: Deserializer<'de>>(deserializer: D) -> Result<Option<T>, D::Error> {
    T::deserialize(deserializer).map(Some)
}
