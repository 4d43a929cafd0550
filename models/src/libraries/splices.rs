//! A plain text on each library, whose menu and specification are one call of `splice`.

#[cfg(feature = "yrs")]
pub mod yrs {
    //! yrs, with oracles that need no model: every way to read, encode and copy a text must give that text.

    use crdtcheck::{Choices, sometimes};
    use crdtcheck_adapters::App;
    use yrs::updates::decoder::Decode;
    use yrs::updates::encoder::Encode;
    use yrs::{Doc, GetString, ReadTxn, StateVector, Text, Transact, Update};

    /// The app.
    pub fn text() -> App<Doc> {
        App::<Doc>::new(|doc| _ = doc.get_or_insert_text("root"), edit).invariant(copies_agree)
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

    fn copies_agree(doc: &Doc) -> Result<(), String> {
        let (text, shown) = (doc.get_or_insert_text("root"), read(doc));
        let (txn, nothing) = (doc.transact(), StateVector::default());
        let (v1, v2, vector) =
            (txn.encode_state_as_update_v1(&nothing), txn.encode_diff_v2(&nothing), txn.state_vector());
        if text.len(&txn) as usize != shown.len()
            || StateVector::decode_v1(&vector.encode_v1()).ok().as_ref() != Some(&vector)
        {
            return Err("the length is not that of the text, or the state vector does not survive its encoding".into());
        }
        let halfway = StateVector::from_iter(vector.iter().map(|(&client, &clock)| (client, clock / 2)));
        let rest = yrs::diff_updates_v1(&v1, &halfway.encode_v1());
        let overlapping = rest.and_then(|rest| yrs::merge_updates_v1([&rest, &v1]));
        let ways = [
            ("the first encoding", Update::decode_v1(&v1)),
            ("the second encoding", Update::decode_v2(&v2)),
            ("merged updates that overlap", overlapping.and_then(|merged| Update::decode_v1(&merged))),
        ];
        ways.into_iter().try_for_each(|(way, update)| {
            let copy = Doc::with_client_id(1);
            let update = update.map_err(|error| format!("{way}: {error}"))?;
            copy.transact_mut().apply_update(update).map_err(|error| format!("{way}: {error}"))?;
            if read(&copy) == shown { Ok(()) } else { Err(format!("a copy by {way} reads {:?}", read(&copy))) }
        })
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
