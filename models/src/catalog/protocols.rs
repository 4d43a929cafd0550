//! The catalog's networks.

use crdtcheck::network::{Boot, Network, Topology};

use super::{Bundled, plain};
use crate::protocols::anti_entropy::{AntiEntropy, Mistake};

/// The sync protocols whose cargo features are on.
pub fn protocols() -> Vec<Bundled> {
    let shelves = [
        anti_entropy(),
        rows(),
        daemon(),
        #[cfg(any(feature = "automerge", feature = "past-releases"))]
        automerge(),
        #[cfg(any(feature = "yrs", feature = "past-releases"))]
        y_sync(),
        #[cfg(feature = "loro")]
        loro(),
        #[cfg(feature = "sqlite")]
        service(),
        #[cfg(feature = "samod")]
        samod(),
        #[cfg(feature = "tungstenite")]
        y_websocket(),
    ];
    shelves.into_iter().flatten().collect()
}

fn anti_entropy() -> Vec<Bundled> {
    use Mistake::*;
    let reliable = |mistake| Network::new(move |boot: Boot| AntiEntropy::open(&boot, mistake));
    let gossiping = |mistake| Network::new(move |boot: Boot| AntiEntropy::open(&boot, mistake).gossiping()).lossy();
    let line = |mistake| reliable(Some(mistake)).topology(Topology::Line);
    let crashing = |mistake| reliable(Some(mistake)).crashes();
    vec![
        plain("sync", "anti-entropy with a store, through cuts, crashes and backups", reliable(None).backups()),
        plain(
            "sync-gossip",
            "the same with gossip, in a line of lossy links",
            gossiping(None).topology(Topology::Line).backups(),
        ),
        plain("sync-one-way", "the same, whose handshake goes one way", reliable(Some(OneWayHandshake))),
        plain("sync-kept-state", "the same, whose sync state outlives its link", reliable(Some(KeepsSyncState))),
        plain("sync-no-relay", "the same in a line, passing on only its own ops", line(DoesNotRelay)),
        plain("sync-endless", "the same, answering every message", reliable(Some(AnswersEverything))),
        plain("sync-no-retry", "the same on lossy links, without gossip", reliable(None).lossy()),
        plain("sync-hidden-gap", "the same with gossip, whose summary hides a gap", gossiping(Some(SummaryHidesGaps))),
        plain("sync-sends-first", "the same, sending an op before it is stored", crashing(SendsBeforeStoring)),
        plain("sync-reused-id", "the same, using an id again after a backup", crashing(ReusesIdsAfterBackup).backups()),
        plain("sync-unsynced-save", "the same, whose save does not sync", crashing(SaveSkipsSync)),
        plain(
            "sync-removes-first",
            "the same, whose compaction removes before it writes",
            crashing(CompactionRemovesFirst),
        ),
        plain("sync-rebuilt", "the same, rebuilding its ops from plain content", crashing(RebuildsFromContent)),
    ]
}

fn rows() -> Vec<Bundled> {
    use crate::protocols::rows::{Mistake::*, Rows};
    let network = |mistake| Network::new(move |boot: Boot| Rows::open(&boot, mistake));
    vec![
        plain("rows", "a checklist that is sent and saved whole", network(None).backups()),
        plain("rows-no-tombstones", "the same, whose removal drops its row", network(Some(NoTombstones))),
        plain("rows-forgets-ticks", "the same, whose save forgets ticks", network(Some(SaveForgetsTicks))),
        plain("rows-forgets-removals", "the same, whose save forgets removals", network(Some(SaveForgetsRemovals))),
        plain("rows-purges", "the same, whose save purges the rows before a removed one", network(Some(PurgesTooMuch))),
    ]
}

fn daemon() -> Vec<Bundled> {
    use crate::protocols::daemon::{AUTOSAVE_TICKS, Daemon, Mistake::*};
    let autosave = std::time::Duration::from_secs(AUTOSAVE_TICKS);
    let network = |mistake| Network::new(move |boot: Boot| Daemon::open(&boot, mistake)).autosave(autosave);
    vec![
        plain("daemon", "a checklist that saves on a timer, and when it shuts down", network(None)),
        plain(
            "daemon-never-forgives",
            "the same, giving up on a peer that is gone for long",
            network(Some(NeverForgives)),
        ),
        plain("daemon-postpones", "the same, whose autosave waits for a pause", network(Some(PostponesAutosave))),
        plain("daemon-hasty-shutdown", "the same, whose shutdown does not save", network(Some(ShutdownSkipsSave))),
    ]
}

#[cfg(any(feature = "automerge", feature = "past-releases"))]
fn automerge() -> Vec<Bundled> {
    use crate::protocols::automerge::{self as releases, SyncStates};
    #[cfg(feature = "automerge")]
    let current = |manner| Network::new(move |boot: Boot| releases::v0_12::AutomergePeer::open(&boot, manner));
    vec![
        #[cfg(feature = "automerge")]
        plain(
            "automerge-sync",
            "automerge's sync protocol, with incremental saves",
            current(SyncStates::Renewed).backups(),
        ),
        #[cfg(feature = "automerge")]
        plain("automerge-sync-kept", "the same, keeping its sync states over a cut", current(SyncStates::Kept)),
        #[cfg(feature = "automerge")]
        plain(
            "automerge-sync-restart",
            "the same, keeping them when a peer restarts",
            current(SyncStates::Kept).crashes(),
        ),
        #[cfg(feature = "past-releases")]
        plain(
            "automerge-0-5-sync",
            "the sync protocol of automerge 0.5.1",
            Network::new(|boot: Boot| releases::v0_5::AutomergePeer::open(&boot, SyncStates::Renewed)),
        ),
    ]
}

#[cfg(any(feature = "yrs", feature = "past-releases"))]
fn y_sync() -> Vec<Bundled> {
    use crate::protocols::y_sync::{self as releases, LARGE_IDS, YSync};
    let star = |open: fn(&Boot) -> YSync| Network::new(move |boot: Boot| open(&boot)).topology(Topology::Star);
    vec![
        #[cfg(feature = "yrs")]
        plain(
            "y-sync",
            "yrs through a relay, with a store",
            star(|boot| YSync::open(boot, releases::v0_28::open, 0)).backups(),
        ),
        #[cfg(feature = "yrs")]
        plain(
            "y-sync-large-ids",
            "the same, with ids above 2³²",
            star(|boot| YSync::open(boot, releases::v0_28::open, LARGE_IDS)).backups(),
        ),
        #[cfg(feature = "past-releases")]
        plain(
            "y-sync-0-22",
            "the same on yrs 0.22.0",
            star(|boot| YSync::open(boot, releases::v0_22::open, LARGE_IDS)),
        ),
        #[cfg(all(feature = "yrs", feature = "past-releases"))]
        plain(
            "y-sync-mixed",
            "yrs 0.28 on odd peers and 0.22.0 on even ones, each with its usual ids",
            star(|boot| match boot.id() % 2 {
                0 => YSync::open(boot, releases::v0_22::open, 0),
                _ => YSync::open(boot, releases::v0_28::open, LARGE_IDS),
            }),
        ),
    ]
}

#[cfg(feature = "loro")]
fn loro() -> Vec<Bundled> {
    let network = Network::new(|boot: Boot| crate::protocols::loro::LoroPeer::open(&boot));
    vec![plain("loro-sync", "loro, synced by version vectors, with snapshots", network.backups())]
}

#[cfg(feature = "sqlite")]
fn service() -> Vec<Bundled> {
    use crate::protocols::service::{Mistake::*, Service};
    let network = |mistake| Network::tokio(move |boot| Service::open(boot, mistake)).topology(Topology::Star);
    vec![
        plain("service", "notes in SQLite, streamed in frames on tokio", network(None)),
        plain("service-one-read", "the same, which takes one read for a frame", network(Some(OneReadIsAFrame))),
        plain("service-time-out", "the same, whose time-out cancels a read", network(Some(TimeOutCancelsARead))),
        plain("service-unwraps", "the same, which unwraps a read", network(Some(UnwrapsARead))),
        plain("service-late-clean-up", "the same, whose old connection removes the new", network(Some(LateCleanUp))),
        plain("service-no-commit", "the same, whose save does not commit", network(Some(SaveDoesNotCommit))),
        plain("service-cursor-first", "the same, which stores its cursor first", network(Some(CursorFirst))),
        plain("service-reused-id", "the same, whose ids begin anew in each life", network(Some(CountsFromOne))),
    ]
}

#[cfg(feature = "samod")]
fn samod() -> Vec<Bundled> {
    let network = Network::tokio(crate::protocols::samod::Samod::open).autosave(std::time::Duration::from_secs(1));
    vec![plain("samod", "automerge's repository for Rust, on files", network.topology(Topology::Line))]
}

#[cfg(feature = "tungstenite")]
fn y_websocket() -> Vec<Bundled> {
    let network = Network::tokio(crate::protocols::y_websocket::YWebsocket::open).topology(Topology::Star);
    vec![plain("y-websocket", "yrs's sync protocol over tokio-tungstenite", network)]
}
