//! The shrinker's oracle for a failure that this process survives.

use super::generator::Generator;
use super::shrink::Oracle;
use crate::history::History;
use crate::laws::{Anomaly, Depth, Ending, Executor, Failure, Finding, Found, Law, Setup, Tally};

/// Replays of each variant of a failure that comes and goes.
const FLAKY_REPLAYS: u32 = 6;

pub(crate) struct Replayer<'a> {
    executor: Executor<'a>,
    law: Law,
    anomaly: Anomaly,
    replays: u32,
    /// Whether a message must stay the same but for its numbers, and not only the kind of anomaly.
    pub minds_messages: bool,
    /// Failures that this says yes to do not count.
    pub is_barred: Option<&'a dyn Fn(Failure) -> bool>,
    /// This function is told before each try how many ops the smallest failure so far has.
    pub on_try: Option<&'a dyn Fn(usize)>,
    fewest_ops: usize,
}

impl<'a> Replayer<'a> {
    pub fn new(setup: &Setup<'a>, law: Law, found: &Found) -> Self {
        let mut executor = Executor::new(setup);
        let replays = (0..3).filter_map(|_| executor.retry(law, &found.history, Depth::Thorough));
        let again: Vec<Anomaly> = replays.map(|finding| finding.anomaly).collect();
        // A replay reads every value, so it may meet a panic before the failure that search saw.
        let seen = &found.finding.anomaly;
        let anomaly = again.iter().find(|again| again.is_like(seen)).or(again.first()).unwrap_or(seen).clone();
        let replays = if again.len() < 3 { FLAKY_REPLAYS } else { 1 };
        Self {
            executor,
            law,
            anomaly,
            replays,
            minds_messages: false,
            is_barred: None,
            on_try: None,
            fewest_ops: found.history.op_count(),
        }
    }

    fn accept(&mut self, finding: Box<Finding>) -> Option<History> {
        let is_alike = finding.anomaly.is_like(&self.anomaly)
            && (!self.minds_messages || finding.anomaly.says_like(&self.anomaly));
        let is_accepted =
            is_alike && self.is_barred.is_none_or(|is_barred| !is_barred(self.executor.failure(self.law, finding)));
        if is_accepted {
            self.fewest_ops = self.fewest_ops.min(self.executor.run.ops.len());
        }
        is_accepted.then(|| self.executor.run.history())
    }
}

impl Oracle for Replayer<'_> {
    fn fails(&mut self, history: &History) -> Option<History> {
        self.on_try.inspect(|on_try| on_try(self.fewest_ops));
        (0..self.replays).find_map(|_| {
            let finding = self.executor.retry(self.law, history, Depth::Thorough)?;
            self.accept(finding)
        })
    }

    fn work(&self) -> u64 {
        self.executor.machine.work()
    }

    fn may_need_deliveries(&self) -> bool {
        (self.law.definition().ending)(&self.executor.setup.capabilities) != Ending::None
    }

    fn setup(&self) -> &Setup<'_> {
        &self.executor.setup
    }

    fn fresh(&mut self, seed: u64, max_ops: usize) -> Option<History> {
        let setup = self.executor.setup;
        let keep = setup.keep_with_values([self.law]);
        Generator::new(&setup, keep, max_ops).play(&mut self.executor, seed);
        let finding = self.executor.examine(self.law, Depth::Sample, 0, &mut Tally::default())?;
        self.accept(finding)
    }
}
