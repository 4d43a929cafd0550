//! The storage of one peer in this process, through all its lives.

use std::sync::Arc;

use super::calls::{Effect, Effects, LocalEffect};
use super::conditions::Conditions;
use super::disk::Disk;
use super::peer::Boot;
use crate::subject::{ReplicaId, guarded};

/// Ends the life of its disk when it is dropped.
pub(super) struct Mount {
    pub boot: Boot,
    /// How far the disk was when that was last told, and whether the use of the folder has been.
    told: (usize, usize),
    has_told_of_folder: bool,
}

impl Drop for Mount {
    fn drop(&mut self) {
        self.boot.disk.retire();
    }
}

impl Mount {
    pub fn new(id: ReplicaId, seed: u32, conditions: &Conditions) -> Self {
        let boot = Boot { seed, disk: Disk::new(conditions.disk_size_limit), ..Boot::new(id) };
        Self { boot, told: (0, 0), has_told_of_folder: false }
    }

    pub fn tell<M>(&self, effects: &mut Effects<M>, effect: LocalEffect) {
        effects.push((self.boot.id, Effect::Local(effect)));
    }

    /// Goes on to the next life, whose disk has `kept` writes. `stop` drops the peer.
    pub fn crash<M>(&mut self, kept: usize, effects: &mut Effects<M>, stop: impl FnOnce()) {
        let (folder, changed) = self.boot.folder.after_crash();
        self.tell(effects, LocalEffect::LostWrites(self.boot.disk.writes_after(kept)));
        self.tell(effects, LocalEffect::ChangedFiles(changed));
        // A real crash runs no `Drop`, so neither its writes nor its panic may count.
        let _ = guarded(stop);
        let boot = &mut self.boot;
        (boot.life, boot.disk, boot.folder) = (boot.life + 1, boot.disk.after_crash(kept), Arc::new(folder));
        self.told = (kept, kept);
    }

    #[inline]
    pub fn tell_of_writes<M>(&mut self, conditions: &Conditions, effects: &mut Effects<M>) {
        if !conditions.allows_crashes() {
            return;
        }
        let (writes, synced) = self.boot.disk.progress();
        if std::mem::replace(&mut self.told, (writes, synced)) != (writes, synced) {
            self.tell(effects, LocalEffect::Wrote(writes, synced));
        }
        if self.boot.folder.is_used() && !std::mem::replace(&mut self.has_told_of_folder, true) {
            self.tell(effects, LocalEffect::UsesFolder);
        }
    }
}
