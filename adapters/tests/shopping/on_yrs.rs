use yrs::{Array, ArrayPrelim, Doc, GetString, Map, MapPrelim, MapRef, Out, Text, TextPrelim, Transact};

use crate::list::{Node, Store};

fn at(doc: &Doc, path: &[&str]) -> Out {
    let root = Out::YMap(doc.get_or_insert_map("root"));
    path.iter().fold(root, |map, key| map.cast::<MapRef>().unwrap().get(&doc.transact(), key).unwrap())
}

impl Store for Doc {
    fn entries(&self, path: &[&str]) -> Vec<String> {
        let (part, txn) = (at(self, path), self.transact());
        match part {
            Out::YText(text) => text.get_string(&txn).chars().map(String::from).collect(),
            Out::YArray(list) => list.iter(&txn).map(|item| item.to_string(&txn)).collect(),
            map => {
                let keys =
                    std::collections::BTreeSet::from_iter(map.cast::<MapRef>().unwrap().keys(&txn).map(String::from));
                keys.into_iter().collect()
            }
        }
    }

    fn put(&mut self, path: &[&str], key: &str, node: Node) {
        let (map, mut txn) = (at(self, path).cast::<MapRef>().unwrap(), self.transact_mut());
        match node {
            Node::Map => _ = map.insert(&mut txn, key, MapPrelim::default()),
            Node::List => _ = map.insert(&mut txn, key, ArrayPrelim::default()),
            Node::Text => _ = map.insert(&mut txn, key, TextPrelim::new("")),
            Node::Number(number) => _ = map.insert(&mut txn, key, number),
        }
    }

    fn prepend(&mut self, path: &[&str], entry: &str) {
        match at(self, path) {
            Out::YArray(list) => _ = list.push_front(&mut self.transact_mut(), entry),
            text => text.cast::<yrs::TextRef>().unwrap().insert(&mut self.transact_mut(), 0, entry),
        }
    }

    fn remove(&mut self, path: &[&str], index: usize) {
        let key = &self.entries(path)[index];
        match at(self, path) {
            Out::YArray(list) => list.remove(&mut self.transact_mut(), index as u32),
            map => _ = map.cast::<MapRef>().unwrap().remove(&mut self.transact_mut(), key),
        }
    }
}

crate::tests_on!(Doc);

#[test]
fn an_undo_that_varies_is_a_known_bug_even_where_a_reload_shows_it() {
    const TRIES: usize = 200;
    let saved = crdtcheck::Saved::from_bytes(include_bytes!("varying_undo.toml")).unwrap();
    let checker = crate::shopping_list::<Doc>(None).with_known_bugs().checker();
    let found = (0..TRIES).find_map(|_| checker.replay(&saved).unwrap()).unwrap();
    assert!(found.known_bug().is_some_and(|bug| bug.contains("varies from run to run")), "{found}");
}
