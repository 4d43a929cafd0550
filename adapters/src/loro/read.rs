//! What a loro document reads.

use loro::{ContainerID, ContainerType, LoroDoc, LoroValue, TextDelta};

use crate::value::{Marks, Value};

/// An empty root is left out: it shows once this replica has asked for it, which others cannot know.
pub fn document(doc: &LoroDoc) -> Value {
    let Value::Map(mut roots) = read(doc, &doc.get_value()) else { return Value::Map([].into()) };
    roots.retain(|_, root| match root {
        Value::Plain(count) => count != "0.0",
        Value::List(items) => !items.is_empty(),
        Value::Map(entries) => !entries.is_empty(),
        Value::Text(runs) => !runs.is_empty(),
    });
    Value::Map(roots)
}

fn read(doc: &LoroDoc, value: &LoroValue) -> Value {
    match value {
        LoroValue::Container(id) => container(doc, id.clone()),
        LoroValue::List(items) => Value::List(items.iter().map(|item| read(doc, item)).collect()),
        LoroValue::Map(entries) => {
            Value::Map(entries.iter().map(|(key, item)| (key.clone(), read(doc, item))).collect())
        }
        LoroValue::String(text) => Value::plain(text.as_str()),
        LoroValue::I64(number) => Value::plain(number),
        LoroValue::Double(number) => Value::plain(number),
        LoroValue::Bool(flag) => Value::plain(flag),
        other => Value::plain(other),
    }
}

fn container(doc: &LoroDoc, id: ContainerID) -> Value {
    match id.container_type() {
        ContainerType::Map => read(doc, &doc.get_map(id).get_value()),
        ContainerType::List => read(doc, &doc.get_list(id).get_value()),
        ContainerType::MovableList => read(doc, &doc.get_movable_list(id).get_value()),
        ContainerType::Tree => nodes(doc, &doc.get_tree(id).get_value()),
        ContainerType::Counter => Value::plain(doc.get_counter(id).get_value()),
        ContainerType::Text => {
            Value::text(doc.get_text(id).to_delta().into_iter().filter_map(|run| text_run(doc, run)))
        }
        other => Value::plain(other),
    }
}

/// Without their ids and positions, which no user sees, and which change when a node is restored.
fn nodes(doc: &LoroDoc, siblings: &LoroValue) -> Value {
    let node = |node: &LoroValue| {
        let part = |name: &str| node.as_map().and_then(|parts| parts.get(name));
        let meta = part("meta").map(|meta| ("meta".to_owned(), read(doc, meta)));
        let children = part("children").map(|children| ("children".to_owned(), nodes(doc, children)));
        Value::Map(meta.into_iter().chain(children).collect())
    };
    Value::List(siblings.as_list().iter().flat_map(|siblings| siblings.iter()).map(node).collect())
}

fn text_run(doc: &LoroDoc, run: TextDelta) -> Option<(String, Marks)> {
    let TextDelta::Insert { insert, attributes } = run else { return None };
    let marks = attributes.into_iter().flatten().filter(|(_, mark)| !mark.is_null());
    Some((insert, marks.map(|(name, mark)| (name, read(doc, &mark))).collect()))
}
