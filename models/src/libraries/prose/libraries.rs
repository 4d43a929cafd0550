//! How each library types, erases and marks.

#[cfg(feature = "yrs")]
mod on_yrs {
    use crdtcheck_adapters::peers::YrsPeer;
    use yrs::types::Attrs;
    use yrs::{Any, Doc, OffsetKind, Options, Text, Transact};

    use crate::libraries::prose::{Deed, Editor};

    impl Editor for YrsPeer {
        fn start(doc: &mut Doc) {
            *doc = Doc::with_options(Options {
                offset_kind: OffsetKind::Utf16,
                ..Options::with_client_id(doc.client_id())
            });
            doc.get_or_insert_text("text");
        }

        fn perform(doc: &mut Doc, deed: &Deed) {
            let text = doc.get_or_insert_text("text");
            let mut txn = doc.transact_mut();
            match deed {
                Deed::Type(index, letter) => text.insert(&mut txn, *index as u32, &letter.to_string()),
                Deed::Erase(index) => text.remove_range(&mut txn, *index as u32, 1),
                Deed::Mark(mark, range, is_on) => {
                    let marks = Attrs::from([(mark.name().into(), if *is_on { Any::Bool(true) } else { Any::Null })]);
                    text.format(&mut txn, range.start as u32, range.len() as u32, marks);
                }
                Deed::CleanUp => {}
            }
        }
    }
}

#[cfg(feature = "loro")]
mod on_loro {
    use crdtcheck_adapters::peers::LoroPeer;
    use loro::LoroDoc;

    use crate::libraries::prose::{Deed, Editor};

    /// By default loro lets "bold" grow and "link" not.
    impl Editor for LoroPeer {
        fn start(_: &mut LoroDoc) {}

        fn perform(doc: &mut LoroDoc, deed: &Deed) {
            let text = doc.get_text("text");
            let outcome = match deed {
                Deed::Type(index, letter) => text.insert(*index, &letter.to_string()),
                Deed::Erase(index) => text.delete(*index, 1),
                Deed::Mark(mark, range, true) => text.mark(range.clone(), mark.name(), true),
                Deed::Mark(mark, range, false) => text.unmark(range.clone(), mark.name()),
                Deed::CleanUp => Ok(()),
            };
            outcome.expect("loro refuses an edit that fits its text");
        }
    }
}

#[cfg(feature = "automerge")]
mod on_automerge {
    use automerge::marks::{self, ExpandMark};
    use automerge::transaction::Transactable;
    use automerge::{AutoCommit, ObjType, ROOT, ReadDoc};
    use crdtcheck_adapters::peers::AutomergePeer;

    use crate::libraries::prose::{Deed, Editor, Mark};

    impl Editor for AutomergePeer {
        fn start(doc: &mut AutoCommit) {
            doc.put_object(ROOT, "text", ObjType::Text).expect("the root is a map");
        }

        fn perform(doc: &mut AutoCommit, deed: &Deed) {
            let (_, text) = doc.get(ROOT, "text").ok().flatten().expect("the starting document has it");
            let outcome = match deed {
                Deed::Type(index, letter) => doc.splice_text(&text, *index, 0, &letter.to_string()),
                Deed::Erase(index) => doc.splice_text(&text, *index, 1, ""),
                Deed::Mark(mark, range, true) => {
                    let expand = if *mark == Mark::Bold { ExpandMark::After } else { ExpandMark::None };
                    doc.mark(&text, marks::Mark::new(mark.name().to_owned(), true, range.start, range.end), expand)
                }
                // What is typed beside a gap in a link is no part of the link.
                Deed::Mark(mark, range, false) => {
                    let expand = if *mark == Mark::Bold { ExpandMark::After } else { ExpandMark::Both };
                    doc.unmark(&text, mark.name(), range.start, range.end, expand)
                }
                Deed::CleanUp => Ok(()),
            };
            outcome.expect("automerge refuses an edit that fits its text");
        }
    }
}
