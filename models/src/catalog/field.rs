//! The smaller libraries' part of the catalog.

#[cfg(feature = "diamond-types")]
pub fn diamond_types() -> Vec<super::Bundled> {
    let text = crdtcheck::Live::new(crate::libraries::diamond_types::DiamondText::new);
    vec![super::plain("diamond-types-text", "a text", text)]
}

#[cfg(feature = "y-octo")]
pub fn y_octo() -> Vec<super::Bundled> {
    use crate::libraries::document::{Kind, Menu};
    use crate::libraries::y_octo::Octo;

    let of = |kind: Kind| crdtcheck::Live::new(move |id| Octo::new(id, Menu::new(kind, &[])));
    vec![
        super::plain("y-octo-map", "a map of numbers", of(Kind::Map)),
        super::plain("y-octo-array", "an array of numbers", of(Kind::List)),
        super::plain("y-octo-text", "a text", of(Kind::Text)),
    ]
}

#[cfg(feature = "crdt-kit")]
pub fn crdt_kit() -> Vec<super::Bundled> {
    use crdt_kit::{AWMap, LWWRegister, ORSet, TextCrdt};
    use crdtcheck::{Live, Method, Subject};

    use crate::libraries::crdt_kit::{Kit, Part};

    fn whole<P: Part>() -> impl Subject {
        Live::new(Kit::<P>::new).without(Method::Compact)
    }
    vec![
        super::plain("crdt-kit-or-set", "ORSet, which compacts its tombstones", Live::new(Kit::<ORSet<char>>::new)),
        super::plain("crdt-kit-map", "AWMap", whole::<AWMap<char, usize>>()),
        super::plain("crdt-kit-text", "TextCrdt", whole::<TextCrdt>()),
        super::plain("crdt-kit-register", "LWWRegister, on a HybridClock", whole::<LWWRegister<usize>>()),
    ]
}

#[cfg(feature = "crdt-tree")]
pub fn crdt_tree() -> Vec<super::Bundled> {
    use crdtcheck::{Live, Method};

    use crate::libraries::crdt_tree::MoveTree;
    vec![
        super::plain("crdt-tree", "a tree whose nodes move", Live::new(MoveTree::new).without(Method::Compact)),
        super::plain("crdt-tree-truncated", "the same, truncating its log", Live::new(MoveTree::new)),
    ]
}
