use automerge::sync::{State, SyncDoc};
use automerge::transaction::Transactable;
use automerge::{AutoCommit, ROOT};

/// Gives whether there was a message.
fn send(from: &mut (AutoCommit, State), to: &mut (AutoCommit, State)) -> bool {
    let message = from.0.sync().generate_sync_message(&mut from.1);
    message.map(|message| to.0.sync().receive_sync_message(&mut to.1, message).unwrap()).is_some()
}

#[test]
fn a_peer_that_has_lost_its_data_never_waits_for_an_answer() {
    let new = || (AutoCommit::new(), State::new());
    let (mut keeper, mut other) = (new(), new());
    keeper.0.put(ROOT, "key", 1).unwrap();
    while send(&mut keeper, &mut other) | send(&mut other, &mut keeper) {}

    let mut restarted = new();
    keeper.1 = State::decode(&keeper.1.encode()).unwrap();
    assert!(send(&mut keeper, &mut restarted));
    assert!((0..1_000).all(|_| restarted.0.sync().generate_sync_message(&mut restarted.1).is_some()));
}
