//! What a part of a yrs document reads.

use yrs::types::text::YChange;
use yrs::{Any, Array, Map, Out, ReadTxn, Text, Xml, XmlFragment};

use crate::value::{EMBEDS, Marks, Value};

pub fn value(txn: &impl ReadTxn, part: &Out) -> Value {
    match part {
        Out::Any(plain) => any(plain),
        Out::YMap(map) => Value::Map(map.iter(txn).map(|(key, item)| (key.to_owned(), value(txn, &item))).collect()),
        Out::YArray(array) => Value::List(array.iter(txn).map(|item| value(txn, &item)).collect()),
        Out::YText(letters) => text(txn, letters),
        Out::YXmlFragment(fragment) => children(txn, fragment),
        Out::YXmlText(letters) => with_attributes(txn, letters, "text", text(txn, letters)),
        Out::YXmlElement(element) => with_attributes(txn, element, element.tag(), children(txn, element)),
        // A subdocument's content is not in its parent's updates, and its id is drawn at random.
        Out::YDoc(_) => Value::Plain("a subdocument".to_owned()),
        other => Value::Plain(other.clone().to_string(txn)),
    }
}

fn any(plain: &Any) -> Value {
    match plain {
        Any::Array(items) => Value::List(items.iter().map(any).collect()),
        Any::Map(entries) => Value::Map(entries.iter().map(|(key, item)| (key.clone(), any(item))).collect()),
        Any::String(letters) => Value::plain(letters),
        other => Value::Plain(other.to_string()),
    }
}

fn text(txn: &impl ReadTxn, letters: &impl Text) -> Value {
    Value::text(letters.diff(txn, YChange::identity).into_iter().map(|run| {
        let mut marks: Marks = run
            .attributes
            .iter()
            .flat_map(|marks| marks.iter())
            .map(|(name, mark)| (name.to_string(), any(mark)))
            .collect();
        match &run.insert {
            Out::Any(Any::String(part)) => (part.to_string(), marks),
            embedded => {
                marks.insert(EMBEDS.to_owned(), value(txn, embedded));
                ("\u{FFFC}".to_owned(), marks)
            }
        }
    }))
}

fn children(txn: &impl ReadTxn, parent: &impl XmlFragment) -> Value {
    Value::List(parent.children(txn).map(|child| value(txn, &child.into())).collect())
}

/// Not as yrs prints it, where attributes come in the order of their hashes.
fn with_attributes(txn: &impl ReadTxn, node: &impl Xml, tag: &str, content: Value) -> Value {
    let attributes = node.attributes(txn).map(|(name, item)| (name.to_owned(), value(txn, &item)));
    Value::Map(attributes.chain([(format!("<{tag}>"), content)]).collect())
}
