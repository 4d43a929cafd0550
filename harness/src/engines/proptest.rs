//! proptest: `any::<Scenario>()`, and strategies as a source of draws.

use proptest::arbitrary::{Arbitrary, any};
use proptest::strategy::{BoxedStrategy, Strategy, ValueTree};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::search::Scenario;
use crate::subject::{Choices, mix};

/// The most times that a strategy's value is simplified.
const SIMPLIFICATIONS: usize = 256;

/// proptest does not shrink it, since the checker shrinks the history, and does that better.
impl Arbitrary for Scenario {
    type Parameters = ();
    type Strategy = BoxedStrategy<Self>;

    fn arbitrary_with((): ()) -> Self::Strategy {
        any::<u64>().no_shrink().prop_map(|seed| Self::from_seed(seed, usize::MAX)).boxed()
    }
}

impl Choices {
    /// A value of a proptest strategy. `None` if the strategy rejects too many.
    ///
    /// Such draws are sampled, never walked, and the report says so. They shrink through the values
    /// by which the strategy simplifies.
    pub fn strategy<S: Strategy>(&mut self, strategy: S) -> Option<S::Value> {
        self.sampled = true;
        let (seed, detail) = (self.below(u32::MAX as usize)? as u64, self.below(256 * SIMPLIFICATIONS)?);
        let key: Vec<u8> = [mix(seed), mix(!seed) | 1].into_iter().flat_map(u64::to_le_bytes).collect();
        let config = Config { failure_persistence: None, max_local_rejects: 1000, ..Config::default() };
        let mut runner = TestRunner::new_with_rng(config, TestRng::from_seed(RngAlgorithm::XorShift, &key));
        let mut tree = strategy.new_tree(&mut runner).ok()?;
        // Most draws take the value as it comes. A low `detail` counts back from its simplest form.
        let mut forms = vec![tree.current()];
        while detail < SIMPLIFICATIONS && forms.len() <= SIMPLIFICATIONS && tree.simplify() {
            forms.push(tree.current());
        }
        Some(forms.swap_remove((forms.len() - 1).saturating_sub(detail)))
    }
}
