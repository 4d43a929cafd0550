//! The libraries' part of the catalog.

use super::Bundled;

pub(super) fn shelves() -> Vec<(&'static str, Vec<Bundled>)> {
    vec![
        #[cfg(feature = "crdts")]
        ("crdts 7.3.2", crdts()),
        #[cfg(feature = "yrs")]
        ("yrs 0.28", documents::yrs()),
        #[cfg(feature = "loro")]
        ("loro 1.17", documents::loro()),
        #[cfg(feature = "automerge")]
        ("automerge 0.12", documents::automerge()),
        #[cfg(feature = "past-releases")]
        ("Past releases", documents::past_releases()),
        #[cfg(feature = "diamond-types")]
        ("diamond-types 1.0.0", super::field::diamond_types()),
        #[cfg(feature = "y-octo")]
        ("y-octo 0.1.1", super::field::y_octo()),
        #[cfg(feature = "crdt-kit")]
        ("crdt-kit 0.5.1", super::field::crdt_kit()),
        #[cfg(feature = "crdt-tree")]
        ("crdt_tree 0.0.16", super::field::crdt_tree()),
    ]
}

#[cfg(feature = "crdts")]
fn crdts() -> Vec<Bundled> {
    use crdtcheck::{Delivery, Live};

    use super::plain;
    use crate::libraries::crdts::v7::{List, Map, MvReg, Orswot, Root};
    use crate::libraries::crdts::validated::ValidatedMap;
    vec![
        plain("crdts-orswot", "Orswot", Root::<Orswot>::default()),
        plain("crdts-mvreg", "MVReg", Root::<MvReg>::default()),
        plain("crdts-list", "List", List),
        plain("crdts-map-mvreg", "Map<MVReg>, under causal delivery", Map::<MvReg>::under(Delivery::CAUSAL)),
        plain("crdts-map-orswot", "Map<Orswot>, under FIFO delivery", Map::<Orswot>::under(Delivery::FIFO)),
        plain("crdts-map-validated", "Map<MVReg>, whose receivers ask validate_op", Live::new(ValidatedMap::new)),
    ]
}

#[cfg(any(feature = "yrs", feature = "loro", feature = "automerge", feature = "past-releases"))]
mod documents {
    use crdtcheck::{Live, Replica, ReplicaId};

    use crate::catalog::{Bundled, plain};
    use crate::libraries;
    use crate::libraries::document::Kind::*;
    use crate::libraries::document::Menu;

    /// Each of `menus` is a name, a description and the edits.
    fn shelf<R: Replica + 'static>(
        new: fn(ReplicaId, Menu) -> R,
        slowness: u32,
        menus: &[(&'static str, &'static str, Menu)],
    ) -> Vec<Bundled> {
        menus
            .iter()
            .map(|&(name, about, menu)| {
                plain(name, about, Live::new(move |id| new(id, menu)).slow(slowness).observed())
            })
            .collect()
    }

    /// An undo manager is not saved, so reloads are checked without it.
    #[cfg(any(feature = "yrs", feature = "loro"))]
    fn without_undo(mut menu: Menu) -> Menu {
        menu.undoes = false;
        menu
    }

    #[cfg(feature = "yrs")]
    pub fn yrs() -> Vec<Bundled> {
        let menus = [
            ("yrs-text", "a text", Menu::new(Text, &[])),
            ("yrs-array", "an array of numbers and arrays", Menu::new(List, &[List])),
            ("yrs-map", "a map of numbers", Menu::new(Map, &[])),
            ("yrs-nested-map", "a map of numbers and maps", Menu::new(Map, &[Map])),
        ];
        let mut models = shelf(libraries::yrs::v0_28::Yrs::new, 1, &menus);
        // The undo of nested containers is not deterministic, which would leave every law undecided.
        let everything = without_undo(Menu::new(Map, &[Map, List, Text]));
        let saved =
            Live::new(move |id| libraries::yrs::v0_28::Yrs::new(id, everything)).without(crdtcheck::Method::Undo);
        models.push(plain("yrs-saved", "every kind nested, with reloads and no undo", saved));
        models.push(plain("yrs-bold", "a text with bold", Live::new(libraries::yrs::bold::BoldText::new)));
        models.extend(crate::catalog::wide::yrs());
        models
    }

    #[cfg(feature = "loro")]
    pub fn loro() -> Vec<Bundled> {
        let mut fractions = Menu::new(Counter, &[]);
        fractions.amounts = &[0.1, 0.2, 0.3];
        let menus = [
            ("loro-text", "a text", Menu::new(Text, &[])),
            ("loro-map", "a map of numbers and maps", Menu::new(Map, &[Map])),
            ("loro-list", "a list of numbers and lists", Menu::new(List, &[List])),
            ("loro-tree", "a tree whose nodes move", Menu::new(Tree, &[])),
            ("loro-counter", "a counter of whole numbers", Menu::new(Counter, &[])),
            ("loro-counter-fractions", "a counter of tenths", fractions),
            (
                "loro-saved",
                "every kind nested, with reloads and no undo edits",
                without_undo(Menu::new(Map, &[Map, List, Text, Counter])),
            ),
        ];
        let mut models = shelf(libraries::loro::Loro::new, 8, &menus);
        let one_manager = ("loro-text-one-manager", "a text that keeps its undo manager after a batch", menus[0].2);
        models.extend(shelf(libraries::loro::Loro::with_one_manager, 8, &[one_manager]));
        let shallow = Live::new(libraries::loro_shallow::Shallow::new).slow(8);
        models.push(plain("loro-shallow", "a text and a counter that compact to shallow snapshots, and fork", shallow));
        models.extend(crate::catalog::wide::loro());
        models
    }

    #[cfg(feature = "automerge")]
    pub fn automerge() -> Vec<Bundled> {
        let menus = [
            (
                "automerge-map",
                "a map of numbers, counters and maps, with its conflicts",
                Menu::new(Map, &[Counter, Map]),
            ),
            ("automerge-list", "a list of numbers and counters, with its conflicts", Menu::new(List, &[Counter])),
            ("automerge-text", "a text", Menu::new(Text, &[])),
        ];
        let mut models = shelf(libraries::automerge::Automerge::new, 15, &menus);
        models.extend(crate::catalog::wide::automerge());
        models
    }

    #[cfg(feature = "past-releases")]
    pub fn past_releases() -> Vec<Bundled> {
        use libraries::yrs::{v0_17, v0_18, v0_25, v0_27};
        let mut shelves = shelf(v0_18::Yrs::new, 1, &[("yrs-0-18-map", "yrs 0.18.2, as yrs-map", Menu::new(Map, &[]))]);
        let nested = ("yrs-0-25-nested-map", "yrs 0.25.0, as yrs-nested-map", Menu::new(Map, &[Map]));
        shelves.extend(shelf(v0_25::Yrs::new, 1, &[nested]));
        shelves.extend(shelf(v0_17::Yrs::new, 1, &[("yrs-0-17-map", "yrs 0.17.2, as yrs-map", Menu::new(Map, &[]))]));
        shelves.extend(shelf(v0_27::Yrs::new, 1, &[("yrs-0-27-map", "yrs 0.27.0, as yrs-map", Menu::new(Map, &[]))]));
        shelves.push(plain("crdts-6-list", "crdts 6.2.0, as crdts-list", libraries::crdts::v6::List));
        let versions = crdtcheck::Live::new(libraries::versions::v0_5::Versions::new).slow(15);
        shelves.push(plain("automerge-0-5-versions", "automerge 0.5.1, as automerge-versions", versions));
        shelves
    }
}
