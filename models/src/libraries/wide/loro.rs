//! Any edit of any container of a loro document.
//!
//! It uses only what loro has had since 1.8, so that the crates under `releases/` can compile it too.

use crdtcheck::Choices;
use crdtcheck_adapters::App;
use loro::{Container, ContainerType, LoroDoc, LoroMap, LoroMovableList, LoroResult, LoroText, ValueOrContainer};

use super::common::{KEYS, LETTERS, MARKS, range};

/// What a map or a list may hold beside numbers.
const NESTED: [ContainerType; 4] =
    [ContainerType::Map, ContainerType::MovableList, ContainerType::Text, ContainerType::Counter];

/// A text of a few letters, with marks.
pub fn rich_text() -> App<LoroDoc> {
    App::<LoroDoc>::new(
        |doc| fits(doc.get_text("root").insert(0, "xyz")),
        |doc, choices| edit_text(&doc.get_text("root"), choices),
    )
}

/// A movable list that begins with two maps.
pub fn movable_list() -> App<LoroDoc> {
    App::<LoroDoc>::new(
        |doc| (0..2).for_each(|_| fits(doc.get_movable_list("root").push_container(LoroMap::new()))),
        |doc, choices| edit_within(Container::MovableList(doc.get_movable_list("root")), choices),
    )
}

/// A map of every kind of container.
pub fn nested() -> App<LoroDoc> {
    App::<LoroDoc>::new(|_| {}, |doc, choices| edit_within(Container::Map(doc.get_map("root")), choices))
}

fn fits<T>(outcome: LoroResult<T>) {
    outcome.expect("loro refuses an edit that fits its document");
}

/// The containers directly in `parent`, each with its key or index.
fn children(parent: &Container) -> Vec<(String, Container)> {
    let items: Vec<(String, Option<ValueOrContainer>)> = match parent {
        Container::Map(map) => KEYS.iter().map(|key| ((*key).to_owned(), map.get(key))).collect(),
        Container::MovableList(list) => (0..list.len()).map(|index| (format!("[{index}]"), list.get(index))).collect(),
        _ => Vec::new(),
    };
    items.into_iter().filter_map(|(place, item)| Some((place, item?.into_container().ok()?))).collect()
}

fn edit_within(container: Container, choices: &mut Choices) -> Option<String> {
    let children = children(&container);
    if !children.is_empty() && choices.flip() {
        let (place, child) = choices.pick(&children)?;
        return Some(format!("in {place} {}", edit_within(child.clone(), choices)?));
    }
    match container {
        Container::Map(map) => edit_map(&map, choices),
        Container::MovableList(list) => edit_list(&list, choices),
        Container::Text(text) => edit_text(&text, choices),
        Container::Counter(counter) => {
            let amount = *choices.pick(&[1.0, -2.0])?;
            fits(counter.increment(amount));
            Some(format!("add {amount}"))
        }
        _ => None,
    }
}

enum Item {
    Number(i64),
    Empty(ContainerType),
}

impl Item {
    fn draw(choices: &mut Choices) -> Option<Self> {
        Some(if choices.flip() { Self::Empty(*choices.pick(&NESTED)?) } else { Self::Number(choices.below(3)? as i64) })
    }

    fn name(&self) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            Self::Empty(kind) => format!("a {kind}"),
        }
    }
}

fn edit_map(map: &LoroMap, choices: &mut Choices) -> Option<String> {
    let key = *choices.pick(&KEYS)?;
    if map.get(key).is_some() && choices.flip() {
        fits(map.delete(key));
        return Some(format!("remove {key}"));
    }
    let item = Item::draw(choices)?;
    match item {
        Item::Number(number) => fits(map.insert(key, number)),
        Item::Empty(kind) => fits(map.insert_container(key, Container::new(kind))),
    }
    Some(format!("set {key} = {}", item.name()))
}

fn edit_list(list: &LoroMovableList, choices: &mut Choices) -> Option<String> {
    let kind = choices.below(if list.is_empty() { 1 } else { 4 })?;
    let index = choices.below(list.len() + usize::from(kind == 0))?;
    match kind {
        1 => {
            fits(list.delete(index, 1));
            Some(format!("remove {index}"))
        }
        2 => {
            let to = (index + 1 + choices.below(list.len() - 1)?) % list.len();
            fits(list.mov(index, to));
            Some(format!("move {index} to {to}"))
        }
        _ => {
            let (item, is_new) = (Item::draw(choices)?, kind == 0);
            match item {
                Item::Number(number) if is_new => fits(list.insert(index, number)),
                Item::Number(number) => fits(list.set(index, number)),
                Item::Empty(kind) if is_new => fits(list.insert_container(index, Container::new(kind))),
                Item::Empty(kind) => fits(list.set_container(index, Container::new(kind))),
            }
            Some(format!("{} {} at {index}", if is_new { "insert" } else { "put" }, item.name()))
        }
    }
}

fn edit_text(text: &LoroText, choices: &mut Choices) -> Option<String> {
    let length = text.len_unicode();
    let kind = choices.below(if length == 0 { 1 } else { 5 })?;
    if kind == 0 {
        let (index, letters) = (choices.below(length + 1)?, choices.pick(&LETTERS)?);
        fits(text.insert(index, letters));
        return Some(format!("insert {letters:?} at {index}"));
    }
    let range = range(length, choices)?;
    if kind == 1 {
        fits(text.delete(range.start, range.len()));
        return Some(format!("remove {range:?}"));
    }
    if kind == 2 {
        let letters = choices.pick(&LETTERS)?;
        fits(text.splice(range.start, range.len(), letters));
        return Some(format!("overwrite {range:?} with {letters:?}"));
    }
    let (mark, is_on) = (choices.pick(&MARKS)?, kind == 3);
    fits(if is_on { text.mark(range.clone(), mark, true) } else { text.unmark(range.clone(), mark) });
    Some(format!("{}{mark} {range:?}", if is_on { "" } else { "un" }))
}
