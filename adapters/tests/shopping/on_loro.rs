use loro::{Container, LoroDoc, LoroList, LoroMap, LoroText};

use crate::list::{Node, Store};

fn at(doc: &LoroDoc, path: &[&str]) -> Container {
    let root = Container::Map(doc.get_map("root"));
    path.iter().fold(root, |map, key| map.into_map().unwrap().get(key).unwrap().into_container().unwrap())
}

impl Store for LoroDoc {
    fn entries(&self, path: &[&str]) -> Vec<String> {
        match at(self, path) {
            Container::Text(text) => text.to_string().chars().map(String::from).collect(),
            Container::List(list) => list.to_vec().iter().map(|item| item.as_string().unwrap().to_string()).collect(),
            map => {
                let mut keys = Vec::from_iter(map.into_map().unwrap().keys().map(|key| key.to_string()));
                keys.sort();
                keys
            }
        }
    }

    fn put(&mut self, path: &[&str], key: &str, node: Node) {
        let map = at(self, path).into_map().unwrap();
        match node {
            Node::Map => _ = map.insert_container(key, LoroMap::new()).unwrap(),
            Node::List => _ = map.insert_container(key, LoroList::new()).unwrap(),
            Node::Text => _ = map.insert_container(key, LoroText::new()).unwrap(),
            Node::Number(number) => map.insert(key, number).unwrap(),
        }
    }

    fn prepend(&mut self, path: &[&str], entry: &str) {
        match at(self, path) {
            Container::List(list) => list.insert(0, entry).unwrap(),
            text => text.into_text().unwrap().insert(0, entry).unwrap(),
        }
    }

    fn remove(&mut self, path: &[&str], index: usize) {
        match at(self, path) {
            Container::List(list) => list.delete(index, 1).unwrap(),
            map => map.into_map().unwrap().delete(&self.entries(path)[index]).unwrap(),
        }
    }
}

crate::tests_on!(LoroDoc);
