use automerge::transaction::Transactable;
use automerge::{AutoCommit, ObjId, ObjType, ROOT, ReadDoc};

use crate::list::{Node, Store};

fn at(doc: &AutoCommit, path: &[&str]) -> (ObjId, ObjType) {
    let object = path.iter().fold(ROOT, |map, key| doc.get(map, *key).unwrap().unwrap().1);
    let kind = doc.object_type(&object).unwrap();
    (object, kind)
}

impl Store for AutoCommit {
    fn entries(&self, path: &[&str]) -> Vec<String> {
        match at(self, path) {
            (text, ObjType::Text) => self.text(text).unwrap().chars().map(String::from).collect(),
            (list, ObjType::List) => self.values(list).map(|(item, _)| item.into_string().unwrap()).collect(),
            (map, _) => self.keys(map).collect(),
        }
    }

    fn put(&mut self, path: &[&str], key: &str, node: Node) {
        let (map, _) = at(self, path);
        match node {
            Node::Map => _ = self.put_object(map, key, ObjType::Map).unwrap(),
            Node::List => _ = self.put_object(map, key, ObjType::List).unwrap(),
            Node::Text => _ = self.put_object(map, key, ObjType::Text).unwrap(),
            Node::Number(number) => Transactable::put(self, map, key, number).unwrap(),
        }
    }

    fn prepend(&mut self, path: &[&str], entry: &str) {
        match at(self, path) {
            (list, ObjType::List) => self.insert(list, 0, entry).unwrap(),
            (text, _) => self.splice_text(text, 0, 0, entry).unwrap(),
        }
    }

    fn remove(&mut self, path: &[&str], index: usize) {
        match at(self, path) {
            (list, ObjType::List) => self.delete(list, index).unwrap(),
            (map, _) => self.delete(map, self.entries(path).swap_remove(index)).unwrap(),
        }
    }
}

crate::tests_on!(AutoCommit);
