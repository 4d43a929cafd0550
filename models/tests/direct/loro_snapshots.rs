use loro::{ExportMode, LoroDoc};

fn open(id: u64, snapshot: &[u8]) -> LoroDoc {
    let doc = LoroDoc::new();
    doc.set_peer_id(id).unwrap();
    doc.import(snapshot).unwrap();
    doc
}

fn snapshot(doc: &LoroDoc) -> Vec<u8> {
    doc.export(ExportMode::Snapshot).unwrap()
}

fn set(doc: &LoroDoc, value: &str) -> Vec<u8> {
    let before = doc.oplog_vv();
    doc.get_map("map").insert("key", value).unwrap();
    doc.commit();
    doc.export(ExportMode::updates(&before)).unwrap()
}

#[test]
#[should_panic(expected = "counter should be continuous")]
fn a_snapshot_panics_a_peer_after_both_were_saved_and_loaded_several_times() {
    let founder = LoroDoc::new();
    founder.set_peer_id(65).unwrap();
    set(&founder, "y");
    let (mut one, mut other) = (open(1, &snapshot(&founder)), open(2, &snapshot(&founder)));
    for round in 0..3 {
        let update = set(&one, "x");
        if round == 2 {
            other = open(2, &snapshot(&other));
        }
        other.import(&update).unwrap();
        one.import(&set(&other, "y")).unwrap();
        one = open(1, &snapshot(&one));
    }
    set(&one, "x");
    // To drop a document whose lock is poisoned could abort.
    let other = std::mem::ManuallyDrop::new(open(2, &snapshot(&other)));
    other.import(&snapshot(&one)).unwrap();
}
