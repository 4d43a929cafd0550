//! Makes one random history of a network.
//!
//! Each step is chosen among those that are possible. A history has several episodes, and each ends with a heal, after
//! which the laws judge.

use smallvec::SmallVec;

use super::generator::Generator;
use super::swarm_network::NetworkSwarm;
use super::{blackout, turnover};
use crate::history::{Exercised, Kind, Run, Step};
use crate::subject::{Bias, Decisions, Machine, Method, ReplicaId, Rng};

/// A history of so many edits has at most this many times as many steps.
const STEPS_PER_EDIT: usize = 8;
/// The chance, in percent, that asynchronous peers which do not begin in sync have at least finished starting.
const BEGINS_STARTED: usize = 80;
/// The chance, in percent, that an episode lasts until its stalls are over.
const OUTWAITS_STALLS: usize = 70;
/// That the disk of a peer which is about to crash first finishes its calls one by one, and at most how many.
const DRAINS_ITS_DISK: usize = 65;
const MOST_DRAINED: usize = 16;
/// That a disk, in a history in which one may fail, does so as its peer restarts at the end of an episode.
const FAILS_TO_LOAD: usize = 50;
/// That a peer crashes right after its disk has failed, or between two writes that belong together.
const CRASHES_AT_A_BAD_MOMENT: usize = 35;
/// A faulty peer may double its document at each restart, and would then seem to hang.
const MOST_CRASHES: u64 = 10;
/// A peer that has declined so many edits and made none is taken for a server.
const ATTEMPTS: u32 = 6;
/// How many seeds a history may have. So few are easy to read in a file.
const SEEDS: usize = 100_000;
/// In milliseconds: the usual time-outs of a read.
const TIME_OUTS: [u64; 10] = [100, 250, 500, 1_000, 2_000, 3_000, 5_000, 10_000, 15_000, 30_000];
/// How often a kind is drawn before it is taken that no step is possible.
const DRAWS_OF_A_KIND: usize = 16;

struct Scheduler<'a> {
    run: &'a mut Run,
    machine: &'a mut dyn Machine,
    rng: Rng,
    swarm: NetworkSwarm,
    /// The peer of the last step.
    focus: ReplicaId,
    previous_kind: Option<Kind>,
    /// For each peer, how many more edits it may decline. One that has made an edit may decline any number.
    attempts: SmallVec<[u32; 8]>,
    options: Vec<Step>,
}

pub(super) fn play(generator: &Generator<'_>, seed: u64, run: &mut Run, machine: &mut dyn Machine) {
    let (setup, mut rng) = (generator.setup, Rng::new(seed));
    let mut swarm = NetworkSwarm::roll(&mut rng, setup, true);
    let fewest = setup.replicas.min(2);
    let some = fewest + rng.below((setup.replicas - fewest) as usize) as u32;
    let peers = if swarm.has_everyone { setup.replicas } else { some };
    run.seed = rng.below(SEEDS) as u32;
    run.start(machine, peers, 0, generator.keep_for(seed));
    // Only once peers have started does it show whether they store anything.
    if swarm.is_about_crashes() && !run.net.has_crashes() {
        swarm = NetworkSwarm::roll(&mut rng, setup, false);
    }
    let (focus, attempts) = (rng.below(peers as usize) as ReplicaId, SmallVec::from_elem(ATTEMPTS, peers as usize));
    Scheduler { run, machine, rng, swarm, focus, previous_kind: None, attempts, options: Vec::new() }.play(generator);
}

impl Scheduler<'_> {
    fn play(mut self, &Generator { max_ops, is_long, deadline, .. }: &Generator<'_>) {
        let longest = if is_long { max_ops } else { self.rng.pick(&[2, 4, 8, 8, 16, max_ops]).min(max_ops) };
        let edits = longest - self.rng.below(longest.div_ceil(2));
        let (episode, mut steps_left) = (self.swarm.episode, STEPS_PER_EDIT * (edits + 1));
        for peer in self.run.replicas().filter(|_| self.swarm.begins_skewed) {
            self.run.take_any(self.machine, Kind::Clock, peer, &mut self.rng);
        }
        if self.swarm.begins_in_sync {
            self.heal();
        } else if self.run.net.conditions.is_asynchronous() && self.rng.percent(BEGINS_STARTED) {
            self.take(&Step::new(0, Kind::Settle));
        }
        while !self.run.net.is_over && !self.run.net.is_ending {
            self.turn_over_perhaps(self.run.ops.len() < edits);
            self.straddle_perhaps(self.run.ops.len() < edits);
            self.isolate_perhaps();
            for _ in (0..episode - self.rng.below(episode / 2)).take_while(|_| !deadline.has_passed()) {
                let before = self.run.net.exercised;
                self.take_a_step(self.run.ops.len() < edits);
                self.crash_perhaps(&before);
                steps_left = steps_left.saturating_sub(1);
            }
            self.outwait_stalls_perhaps();
            if self.swarm.is_about_crashes() && self.rng.percent(DRAINS_ITS_DISK) {
                self.drain_disk();
            }
            if let Some(kind) = self.swarm.last_kind {
                self.try_kind(kind, true, self.run.ops.len() < edits);
                if self.swarm.is_about_crashes() && self.swarm.has(Kind::FailDisk) && self.rng.percent(FAILS_TO_LOAD) {
                    self.try_kind(Kind::FailDisk, true, false);
                }
            }
            let is_ending = self.run.ops.len() >= edits || steps_left == 0 || deadline.has_passed();
            if is_ending && self.swarm.ends_in_a_blackout && blackout::is_possible(self.run) {
                blackout::play(self.run, self.machine, &mut self.rng);
            }
            self.run.net.is_ending = is_ending;
            self.heal();
        }
    }

    fn turn_over_perhaps(&mut self, may_edit: bool) {
        if !may_edit || !self.rng.percent(self.swarm.turnover) {
            return;
        }
        if let Some(host) = turnover::begin(self.run, self.machine, &mut self.rng) {
            self.try_kind(Kind::Edit, false, true);
            turnover::finish(self.run, self.machine, host, &mut self.rng);
        }
    }

    /// A reader's timer mostly starts when the last exchange has ended, so the frame begins just before it would fire.
    fn straddle_perhaps(&mut self, may_edit: bool) {
        if !may_edit || self.swarm.straddle == 0 || !self.rng.percent(self.swarm.straddle) {
            return;
        }
        let (time_out, delay) = (self.rng.pick(&TIME_OUTS), self.run.net.conditions.max_delay.unwrap_or_default());
        self.take(&Step::wait(time_out.saturating_sub(delay / 2)));
        self.try_kind(Kind::Edit, false, true);
        self.try_kind(Kind::Piece, true, false);
        self.take(&Step::wait(delay));
    }

    fn isolate_perhaps(&mut self) {
        if self.rng.percent(self.swarm.isolation) {
            let mut cuts = Vec::new();
            (Kind::Cut.rules().options)(self.run, self.focus, &mut cuts);
            cuts.iter().for_each(|cut| self.take(cut));
        }
    }

    /// A save promises only once its writes are done, and writes that overlap go wrong only as they finish.
    fn drain_disk(&mut self) {
        for _ in 0..MOST_DRAINED {
            let before = self.run.net.exercised;
            if !self.run.net.conditions.is_asynchronous() || !self.try_kind(Kind::Disk, true, false) {
                return;
            }
            self.crash_perhaps(&before);
            if self.run.net.exercised.crashes > before.crashes {
                return;
            }
        }
    }

    /// A heal would cut a stalled link, and lose what has piled up on it.
    fn outwait_stalls_perhaps(&mut self) {
        let remaining = self.run.net.remaining_stall();
        if remaining > 0 && self.rng.percent(OUTWAITS_STALLS) {
            self.take(&Step::wait(remaining));
        }
    }

    fn heal(&mut self) {
        self.previous_kind = None;
        self.run.heal(self.machine);
    }

    fn take_a_step(&mut self, may_edit: bool) {
        for _ in 0..DRAWS_OF_A_KIND {
            let (kind, is_near) = (self.swarm.any_kind(&mut self.rng), self.rng.percent(self.swarm.locality));
            if self.previous_kind == Some(kind) && self.rng.percent(self.swarm.variety) {
                continue;
            }
            if self.run.net.is_over || self.try_kind(kind, is_near, may_edit) {
                self.previous_kind = Some(kind);
                return;
            }
        }
    }

    /// `false`: no step of this kind was possible.
    fn try_kind(&mut self, kind: Kind, is_near: bool, may_edit: bool) -> bool {
        self.run.restart_stopped(self.machine, None);
        match kind {
            _ if self.run.net.is_over => false,
            Kind::Edit => may_edit && self.edit(is_near),
            _ => self.roll(kind, is_near).map(|step| self.take(&step)).is_some(),
        }
    }

    /// A later write would make up for one that is incomplete or has failed, so a crash has to come soon.
    fn crash_perhaps(&mut self, before: &Exercised) {
        let now = self.run.net.exercised;
        let (net, writes) = (&self.run.net, (now.writes - before.writes) as usize);
        let is_halfway = writes > 0 && net.has_disk_call(self.focus);
        let risks_a_promise = !net.promises.is_empty() && self.swarm.is_about_crashes();
        // A delivery writes only to a store that does not wait, which is then ahead of the one that does.
        let is_ahead = self.previous_kind == Some(Kind::Deliver) && net.has_crashes();
        let is_telling = now.disk_errors > before.disk_errors || (is_halfway && (risks_a_promise || is_ahead));
        if self.rng.percent(if is_telling { CRASHES_AT_A_BAD_MOMENT } else { self.swarm.crashes_after_writes * writes })
        {
            self.try_kind(Kind::Crash, true, false);
        }
    }

    fn some_peer(&mut self, is_near: bool) -> ReplicaId {
        if is_near { self.focus } else { self.rng.below(self.run.lanes.len()) as ReplicaId }
    }

    fn take(&mut self, step: &Step) {
        self.run.take(self.machine, step);
        if !step.kind.is_of_a_whole_network() && self.swarm.locality < 100 {
            self.focus = step.replica;
        }
    }

    fn edit(&mut self, is_near: bool) -> bool {
        let (first, peers) = (self.some_peer(is_near), self.run.lanes.len() as ReplicaId);
        let may_edit = |&peer: &ReplicaId| self.attempts[peer as usize] > 0 && self.run.net.can(peer, Method::Edit);
        let Some(peer) = (first..first + peers).map(|peer| peer % peers).find(may_edit) else { return false };
        // The favoured edit may be impossible here.
        for bias in [self.swarm.bias, Bias::UNIFORM] {
            if self.run.net.stopped().is_some() {
                break;
            }
            self.run.choices.roll(bias, &mut self.rng);
            if self.run.edit(self.machine, peer) {
                (self.focus, self.attempts[peer as usize]) = (peer, u32::MAX);
                return true;
            }
            self.attempts[peer as usize] = self.attempts[peer as usize].saturating_sub(1);
        }
        false
    }

    fn roll(&mut self, kind: Kind, is_near: bool) -> Option<Step> {
        if matches!(kind, Kind::Crash | Kind::Shutdown | Kind::FailDisk)
            && self.run.net.exercised.crashes >= MOST_CRASHES
        {
            return None;
        }
        if kind.rules().roll.is_some() {
            let peer = self.some_peer(is_near);
            return self.run.choose(kind, peer, &mut self.rng);
        }
        self.options.clear();
        self.run.replicas().for_each(|peer| (kind.rules().options)(self.run, peer, &mut self.options));
        self.options.retain(|step| is_promising(self.run, step, &self.swarm));
        let is_close = |step: &Step| step.replicas() >> self.focus & 1 == 1;
        if is_near && self.options.iter().any(is_close) {
            self.options.retain(is_close);
        }
        (!self.options.is_empty()).then(|| self.options.swap_remove(self.rng.below(self.options.len())))
    }
}

/// Leaves out what this history goes without, and a poll of a peer that has just had nothing to send.
fn is_promising(run: &Run, step: &Step, swarm: &NetworkSwarm) -> bool {
    match (step.kind, step.peer) {
        (Kind::Send, Some(to)) => !run.net.link(step.replica, to).seems_idle,
        (Kind::Deliver | Kind::Disk, _) if step.setting.amount > 0 => swarm.reorders,
        // Each is costly, and one is enough.
        (Kind::Silence, _) => !run.has(Kind::Silence),
        (Kind::Wait, _) => step.setting.amount <= swarm.longest_wait,
        (Kind::Deliver | Kind::Repeat | Kind::Lose, Some(from)) => {
            let link = run.net.link(from, step.replica);
            !link.in_flight.is_empty() || !link.seems_idle
        }
        _ => true,
    }
}
