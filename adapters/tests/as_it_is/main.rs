//! An adapter runs the app as it is, and reads all that its users see and nothing else.

#![cfg(all(feature = "yrs", feature = "loro", feature = "automerge"))]

use automerge::transaction::Transactable;
use automerge::{AutoCommit, ObjType, ROOT, ReadDoc, TextEncoding};
use crdtcheck::{Law, Report, Verdict};
use crdtcheck_adapters::peers::{AutomergePeer, Peer, YrsPeer};
use crdtcheck_adapters::{App, Document};
use loro::{ExpandType, LoroDoc, StyleConfig, StyleConfigMap};
use yrs::{Array, Doc, Map, Text, Transact};

fn report<D: Document>(app: App<D>, law: Law) -> Report {
    app.checker().laws([law]).pinned_seed(0).histories(150).max_ops(8).exhaustive(0).run()
}

fn verdict<D: Document>(app: App<D>, law: Law) -> Verdict {
    report(app, law).verdict(law)
}

#[test]
fn setup_runs_on_every_document_that_is_opened() {
    let marking = || {
        App::<LoroDoc>::new(
            |doc| doc.get_text("text").insert(0, "ab").unwrap(),
            |doc, choices| {
                doc.get_text("text").mark(0..1, "glow", choices.flip()).unwrap();
                Some("glow".to_owned())
            },
        )
    };
    let configure = |doc: &mut LoroDoc| {
        let mut styles = StyleConfigMap::new();
        styles.insert("glow".into(), StyleConfig { expand: ExpandType::After });
        doc.config_text_style(styles);
    };
    let verdicts = [marking(), marking().setup(configure)].map(|app| verdict(app.without_undo(), Law::Reload));
    assert_eq!(verdicts, [Verdict::Fails, Verdict::Holds]);
}

#[test]
fn a_restored_node_of_a_tree_reads_as_before() {
    let start = |doc: &mut LoroDoc| {
        let tree = doc.get_tree("tree");
        tree.get_meta(tree.create(None).unwrap()).unwrap().insert("title", "a").unwrap();
    };
    let app = App::new(start, |doc, choices| {
        let tree = doc.get_tree("tree");
        tree.delete(*choices.pick(&tree.roots())?).unwrap();
        Some("remove".to_owned())
    });
    let report = app.checker().laws([Law::UndoRestores]).replicas(1).pinned_seed(0).histories(50).exhaustive(2).run();
    assert_eq!(report.verdict(Law::UndoRestores), Verdict::Holds, "{report}");
}

#[test]
fn automerge_keeps_its_encoding_and_shows_blocks_and_short_floats() {
    let start = AutomergePeer::starting_state(|doc| {
        *doc = AutoCommit::new_with_encoding(TextEncoding::Utf16CodeUnit);
        let text = doc.put_object(ROOT, "text", ObjType::Text).unwrap();
        let block = doc.split_block(&text, 0).unwrap();
        doc.put(block, "indent", 0.5).unwrap();
    });
    let loaded = AutomergePeer::open(&start, 0, Some(&AutomergePeer::open(&start, 0, None).save()));
    assert_eq!(loaded.document().text_encoding(), TextEncoding::Utf16CodeUnit);
    assert!(format!("{:?}", loaded.read()).ends_with("{embeds: {indent: 0.5}}}"), "{:?}", loaded.read());
}

#[test]
fn replicas_of_yrs_clean_up_marks_only_if_the_apps_document_does() {
    let cleans_up = |own: Option<Doc>| {
        let start = YrsPeer::starting_state(|doc| {
            *doc = own.unwrap_or_else(|| doc.clone());
            doc.get_or_insert_text("text").push(&mut doc.transact_mut(), "a");
        });
        let bold = |doc: &mut Doc| {
            doc.get_or_insert_text("text").format(&mut doc.transact_mut(), 0, 1, [("bold".into(), true.into())].into());
        };
        let [mut first, mut second] = [0, 1].map(|id| YrsPeer::open(&start, id, None));
        first.change(bold);
        first.receive(&[&second.change(bold).unwrap()]).unwrap();
        !first.clean_ups().is_empty()
    };
    assert_eq!([None, Some(Doc::new()), Some(Doc::with_client_id(65))].map(cleans_up), [false, false, true]);
}

/// Each edit adds a card and its id, in two transactions with these origins.
fn cards(origins: [&'static str; 2]) -> App<Doc> {
    App::<Doc>::new(
        |doc| _ = (doc.get_or_insert_map("cards"), doc.get_or_insert_array("order")),
        move |doc, choices| {
            let id = choices.token().to_string();
            doc.get_or_insert_map("cards").insert(&mut doc.transact_mut_with(origins[0]), id.clone(), 1);
            doc.get_or_insert_array("order").push_back(&mut doc.transact_mut_with(origins[1]), id.clone());
            Some(format!("add {id}"))
        },
    )
}

#[test]
fn an_app_says_which_origins_are_undone_and_half_an_undo_is_no_known_bug() {
    let verdicts = [["user", "user"], ["sync", "sync"], ["user", "sync"]]
        .map(|origins| verdict(cards(origins).undo_origins(["user"]), Law::UndoRestores));
    assert_eq!(verdicts, [Verdict::Holds, Verdict::Undecided, Verdict::Fails]);
}

#[test]
fn on_loro_it_says_which_are_not() {
    let counting = |origin: &'static str| {
        let edit = move |doc: &mut LoroDoc, _: &mut _| {
            doc.get_list("list").push(1).unwrap();
            doc.set_next_commit_origin(origin);
            Some("push".to_owned())
        };
        verdict(App::new(|_| {}, edit).without_undo_of("sync"), Law::UndoRestores)
    };
    assert_eq!(["user", "sync"].map(counting), [Verdict::Holds, Verdict::Undecided]);
}

#[test]
fn an_app_can_give_a_specification() {
    let with = |most: usize| {
        cards(["user"; 2]).without_undo().specification(move |seen, value| {
            let shown = format!("{value:?}");
            let mut ids = seen.ops().map(|op| op.label().trim_start_matches("add "));
            ids.find(|id| shown.matches(id).count() != most).map_or(Ok(()), |id| Err(format!("{id} is amiss")))
        })
    };
    assert_eq!([2, 1].map(|most| verdict(with(most), Law::Specification)), [Verdict::Holds, Verdict::Fails]);
}

#[test]
fn a_start_on_each_that_fills_only_roots_loses_nothing() {
    let app = App::<Doc>::new(
        |doc| doc.get_or_insert_text("text").push(&mut doc.transact_mut(), "hello"),
        |doc, choices| {
            let letter = choices.token().to_string();
            doc.get_or_insert_text("text").push(&mut doc.transact_mut(), &letter);
            Some(format!("type {letter}"))
        },
    );
    let has_text = |doc: &Doc| doc.get_or_insert_text("text").len(&doc.transact()) >= 5;
    let app = app.start_on_each().invariant(move |doc| has_text(doc).then_some(()).ok_or("no text".to_owned()));
    app.without_undo().checker().pinned_seed(0).histories(200).exhaustive(1).without_files().check();
}

#[test]
fn a_known_bug_is_set_aside_unless_it_is_asked_for() {
    let register = || {
        App::<Doc>::new(
            |doc| _ = doc.get_or_insert_map("root").insert(&mut doc.transact_mut(), "key", 0),
            |doc, choices| {
                let (root, mut txn) = (doc.get_or_insert_map("root"), doc.transact_mut());
                let Some(number) = *choices.pick(&[Some(1), Some(2), None])? else {
                    return root.remove(&mut txn, "key").map(|_| "remove".to_owned());
                };
                root.insert(&mut txn, "key", number);
                Some(format!("set {number}"))
            },
        )
    };
    let check = |app: App<Doc>| {
        app.checker()
            .laws([Law::UndoRestores])
            .pinned_seed(0)
            .histories(1_000)
            .exhaustive(0)
            .without_files()
            .try_check()
    };
    let error = check(register().with_known_bugs()).unwrap_err();
    assert!(
        error.counterexample().unwrap().known_bug().is_some() && error.to_string().contains("`without_known_bugs`")
    );
    let line = check(register()).unwrap();
    assert!(
        line.contains("undo-restores holds") && line.contains("a known bug of the library, which `with_known_bugs`"),
        "{line}"
    );
}
