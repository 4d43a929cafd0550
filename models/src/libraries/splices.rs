//! A plain text on each library, whose menu and specification are one call of `splice`.

#[cfg(feature = "yrs")]
pub mod yrs {
    //! yrs.

    use crdtcheck::{Choices, sometimes};
    use crdtcheck_adapters::App;
    use yrs::{Doc, GetString, Text, Transact};

    use crate::libraries::yrs::v0_28::copies_agree;

    /// The app.
    pub fn text() -> App<Doc> {
        App::<Doc>::new(|doc| _ = doc.get_or_insert_text("root"), edit).invariant(|doc| copies_agree(doc, read))
    }

    fn read(doc: &Doc) -> String {
        doc.get_or_insert_text("root").get_string(&doc.transact())
    }

    fn edit(doc: &mut Doc, choices: &mut Choices) -> Option<String> {
        let (text, shown) = (doc.get_or_insert_text("root"), read(doc));
        let splice = choices.splice(&shown);
        sometimes("a range is removed", splice.remove > 1);
        // yrs counts in bytes.
        let offset = |letters: usize| shown.chars().take(letters).map(char::len_utf8).sum::<usize>() as u32;
        let (start, end, mut txn) = (offset(splice.at), offset(splice.at + splice.remove), doc.transact_mut());
        text.remove_range(&mut txn, start, end - start);
        text.insert(&mut txn, start, &splice.insert);
        Some(splice.to_string())
    }
}

#[cfg(feature = "loro")]
pub mod loro {
    //! loro.

    use crdtcheck_adapters::App;
    use loro::LoroDoc;

    /// The app.
    pub fn text() -> App<LoroDoc> {
        App::<LoroDoc>::new(
            |_| {},
            |doc, choices| {
                let text = doc.get_text("root");
                let splice = choices.splice(&text.to_string());
                text.splice(splice.at, splice.remove, &splice.insert).expect("the range is in the text");
                Some(splice.to_string())
            },
        )
    }
}

#[cfg(feature = "automerge")]
pub mod automerge {
    //! automerge.

    use automerge::transaction::Transactable;
    use automerge::{AutoCommit, ObjType, ROOT, ReadDoc};
    use crdtcheck_adapters::App;

    /// The app.
    pub fn text() -> App<AutoCommit> {
        App::<AutoCommit>::new(
            |doc| _ = doc.put_object(ROOT, "root", ObjType::Text),
            |doc, choices| {
                let (_, text) = doc.get(ROOT, "root").ok()??;
                let splice = choices.splice(&doc.text(&text).ok()?);
                doc.splice_text(&text, splice.at, splice.remove as isize, &splice.insert)
                    .expect("the range is in the text");
                Some(splice.to_string())
            },
        )
    }
}
