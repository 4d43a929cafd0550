//! The draws by which a subject says what can happen.

use std::panic::Location;
use std::sync::Arc;

use super::bias::{FORESEEN_DRAWS, Forecast, Foreseen};
use super::draw::{MAX_DRAWS, ZERO_DRAWS};
use super::tokens::{MOST_IN_AN_EDIT, Tokens};
use super::{Bias, DRAW, Decisions, Draw, FuzzBytes, Journal, Rng, Spliced};

#[derive(Debug, Default)]
enum Source {
    #[default]
    Script,
    Bytes(FuzzBytes),
    Random(Bias, Rng),
}

/// One item of a `pick`: its index at a place in the source, or the name that a client has given it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Alternative {
    At(&'static Location<'static>, usize),
    Named(Arc<str>),
}

/// A line tells places apart well enough, and a file's name is slow to hash.
impl std::hash::Hash for Alternative {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        match self {
            Self::At(site, index) => (site.line(), index).hash(state),
            Self::Named(name) => name.hash(state),
        }
    }
}

/// Where an edit gets its decisions.
///
/// A random search fills the draws from a generator, a fuzzer from its bytes, the exhaustive search
/// walks all of them, and the shrinker lowers them. So put the simplest alternative first. The default
/// draws the simplest ones.
#[derive(Debug, Default)]
pub struct Choices {
    source: Source,
    script: Vec<usize>,
    /// Every draw since the last `clear`; those of the current edit begin at `start`.
    log: Vec<Draw>,
    start: usize,
    /// Where the few edits before it begin, the latest first.
    earlier_starts: [usize; 3],
    /// The edits since the last `clear`, the current one among them.
    edits: usize,
    /// Whether the search looks at the draws to decide its next step.
    pub(crate) is_watched: bool,
    /// Whether the current edit drew from a generator that no search can walk.
    pub(crate) sampled: bool,
    /// The tokens of the current edit. Whoever calls an edit in a history sets it first.
    pub(crate) tokens: Tokens,
    /// The splices that the current edit has drawn, and the alternatives that it has picked.
    pub(crate) splices: Vec<Spliced>,
    pub(crate) picks: Vec<Alternative>,
    /// Only the random search counts picks.
    pub(crate) are_picks_noted: bool,
    /// Whether any edit has ever taken a token from it.
    pub(crate) has_given_token: bool,
    pub(crate) are_tokens_counted: bool,
    pub(crate) journal: Option<Arc<Journal>>,
}

impl Choices {
    /// A number below `n`. `None` when `n` is 0, so that `?` skips an impossible edit.
    ///
    /// # Panics
    /// When one edit makes more than 10,000 draws.
    pub fn below(&mut self, n: usize) -> Option<usize> {
        if n == 0 {
            return None;
        }
        let position = self.log.len() - self.start;
        assert!(
            position < MAX_DRAWS,
            "one edit made more than {MAX_DRAWS} draws, which is the limit; look for a loop around `choices` that never ends"
        );
        let value = match &mut self.source {
            Source::Script => match self.script.get(position) {
                Some(&value) => value.min(n - 1),
                None if position < ZERO_DRAWS => 0,
                None => Rng::new(position as u64).below(n),
            },
            Source::Bytes(bytes) => bytes.below(n),
            Source::Random(bias, rng) => bias.draw(rng, position, n, &self.log[..self.start], &self.earlier_starts),
        };
        self.note(value, n);
        Some(value)
    }

    /// Records a draw, which a client may have made from a forecast.
    #[doc(hidden)]
    #[inline]
    pub fn note(&mut self, value: usize, bound: usize) {
        self.log.push(Draw { value, bound });
        if let Some(journal) = &self.journal {
            journal.push(&[DRAW, value as u64, bound as u64]);
        }
    }

    /// One of `items`. `None` when there are none.
    #[track_caller]
    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        let index = self.below(items.len())?;
        if self.are_picks_noted {
            self.picks.push(Alternative::At(Location::caller(), index));
        }
        Some(&items[index])
    }

    /// Records the name of an item that a client has picked.
    #[doc(hidden)]
    pub fn note_pick(&mut self, name: &Arc<str>) {
        self.picks.extend(self.are_picks_noted.then(|| Alternative::Named(name.clone())));
    }

    /// `false` or `true`; it shrinks to `false`.
    pub fn flip(&mut self) -> bool {
        self.below(2) == Some(1)
    }

    /// A character that occurs nowhere else in this history. It is not a draw.
    ///
    /// Use it for content that should stay until somebody removes it, such as a typed letter, a tag or a card's id.
    /// [`Law::NoLostEdit`](crate::Law::NoLostEdit), [`Law::NoDuplicate`](crate::Law::NoDuplicate) and
    /// [`Law::NoResurrection`](crate::Law::NoResurrection) then count it in each value, as that prints with `Debug`.
    ///
    /// ```
    /// let mut choices = crdtcheck::Choices::from_seed(0);
    /// assert_ne!(choices.token(), choices.token());
    /// ```
    ///
    /// # Panics
    /// When one edit takes more than 256.
    pub fn token(&mut self) -> char {
        assert!(
            !self.are_tokens_counted || u32::from(self.tokens.taken) < MOST_IN_AN_EDIT,
            "one edit took more than {MOST_IN_AN_EDIT} tokens, which is the limit; let one token stand for a longer text"
        );
        self.has_given_token = true;
        self.tokens.take()
    }

    /// Says that this edit may rightly remove what others add at the same time, as one does that deletes an empty folder or
    /// overwrites a field. An edit that removes a token from its own replica need not say so.
    pub fn discards(&mut self) {
        self.tokens.discards = true;
    }

    /// For an adapter that has seen this edit remove something. Unlike [`discards`](Self::discards), which is the
    /// user's word, that excuses no loss which a witness shows to be needless.
    #[doc(hidden)]
    pub fn note_removal(&mut self) {
        self.tokens.removes = true;
    }

    /// Whether [`note_removal`](Self::note_removal) matters in this history, for an adapter to which finding out is costly.
    #[doc(hidden)]
    pub fn are_tokens_counted(&self) -> bool {
        self.are_tokens_counted
    }

    /// Draws evenly from `seed`, for calling an edit outside a check. It serves up to 10,000 draws.
    pub fn from_seed(seed: u64) -> Self {
        let mut choices = Self::default();
        choices.roll(Bias::UNIFORM, &mut Rng::new(seed));
        choices
    }

    /// Forgets the draws from `length` on.
    pub(crate) fn truncate(&mut self, length: usize) {
        self.log.truncate(length);
        (self.start, self.earlier_starts) = (length, [0; 3]);
        (self.edits, self.is_watched) = (0, false);
    }

    pub(crate) fn clear(&mut self) {
        self.truncate(0);
    }

    fn begin(&mut self, source: Source) {
        let [latest, next, _] = self.earlier_starts;
        (self.earlier_starts, self.start) = ([self.start, latest, next], self.log.len());
        (self.source, self.sampled) = (source, false);
        self.edits += 1;
        self.splices.clear();
        self.picks.clear();
    }

    /// The next edit draws these values, each lowered to fit.
    pub(crate) fn follow(&mut self, script: impl IntoIterator<Item = usize>) {
        self.script.clear();
        self.script.extend(script);
        self.begin(Source::Script);
    }

    /// The next edit draws from a fuzzer's bytes.
    pub(crate) fn decode(&mut self, bytes: FuzzBytes) {
        self.begin(Source::Bytes(bytes));
    }

    /// The next edit draws at random.
    pub(crate) fn roll(&mut self, bias: Bias, rng: &mut Rng) {
        self.begin(Source::Random(bias, Rng::new(rng.word())));
    }

    /// How the first draws of the edit that was just begun are to be made.
    #[doc(hidden)]
    pub fn foresee(&mut self) -> Forecast {
        let forecast = match &mut self.source {
            Source::Script => {
                let scripted = |position: usize| Foreseen::AtMost(*self.script.get(position).unwrap_or(&0));
                Forecast { draws: (0..FORESEEN_DRAWS).map(scripted).collect(), ..Forecast::default() }
            }
            Source::Random(bias, rng) => bias.foresee(rng, self.edits - 1),
            Source::Bytes(_) => Forecast::default(),
        };
        Forecast { is_watched: self.is_watched, ..forecast }
    }

    /// What the current edit was told to follow.
    pub(super) fn script(&self) -> &[usize] {
        debug_assert!(matches!(self.source, Source::Script));
        &self.script
    }

    pub(crate) fn log(&self) -> &[Draw] {
        &self.log
    }

    pub(crate) fn current(&self) -> &[Draw] {
        &self.log[self.start..]
    }
}
