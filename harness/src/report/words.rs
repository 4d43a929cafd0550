//! The words that differ with the language of the subject.

use crate::subject::Language;

pub(super) struct Words {
    /// The headline of a failure in which the subject threw, and how its sentence begins.
    pub throws: &'static str,
    pub threw: &'static str,
    /// What a method returns to decline.
    pub nothing: &'static str,
    /// How an op gets a label.
    pub labelling: &'static str,
    /// The forms of a value in which no token can be seen.
    pub encodings: &'static str,
    pub excuse: &'static str,
    pub with_known_bugs: &'static str,
    pub without_known_bugs: &'static str,
    /// Why a subject may be non-deterministic, and the cure for one that reads the clock.
    pub causes_of_chance: &'static str,
    pub cure_of_chance: &'static str,
    pub impossible_draws: &'static str,
    /// The setting for how long a heal may take.
    pub heal_limit: &'static str,
}

const RUST: Words = Words {
    throws: "the subject panics",
    threw: "It panicked",
    nothing: "`None`",
    labelling: "let the op be a `crdtcheck::Labelled`, made with `Labelled::new(\"insert 'a' at 0\", bytes)`",
    encodings: "bytes, a hash, or text that escapes such characters",
    excuse: "`crdtcheck::excuse(token)`",
    with_known_bugs: "`with_known_bugs`",
    without_known_bugs: "`without_known_bugs`",
    causes_of_chance: "Likely causes: the iteration order of a HashMap or HashSet (sort what comes out of it, or use a \
         BTreeMap), a clock, random ids, NaN, or state that replicas or runs share through a static or an Arc.",
    cure_of_chance: "If it reads the system clock, call `crdtcheck::now()` there instead, which makes time part of the history.",
    impossible_draws: "`below(0)` and `pick(&[])` give `None`",
    heal_limit: "`round_limit`",
};

const JAVASCRIPT: Words = Words {
    throws: "the subject throws",
    threw: "It threw",
    nothing: "`null`",
    labelling: "give the op a label, as in `{ label: \"insert 'a' at 0\", update }`",
    encodings: "bytes, a hash, or text that is escaped or URL-encoded",
    excuse: "`excuse(token)`",
    with_known_bugs: "`withoutKnownBugs: false`",
    without_known_bugs: "`withoutKnownBugs: true`",
    causes_of_chance: "Likely causes: a counter or a pool of ids that a module or a closure keeps, as nanoid does; \
         `performance.now`; or a library that was imported before crdtcheck and has kept the real clock or real randomness.",
    cure_of_chance: "Import crdtcheck first, and take ids from `crypto.randomUUID`, `Math.random` or `choices.token`.",
    impossible_draws: "`below(0)` and `pick([])` skip the edit",
    heal_limit: "`settleTime`",
};

const PYTHON: Words = Words {
    throws: "the subject raises an exception",
    threw: "It raised",
    nothing: "`None`",
    labelling: "let the op be a `crdtcheck.Labelled(\"insert 'a' at 0\", update)`",
    encodings: "bytes, a hash, or text that is escaped as by `json.dumps`",
    excuse: "`crdtcheck.excuse(token)`",
    with_known_bugs: "`without_known_bugs=False`",
    without_known_bugs: "`without_known_bugs=True`",
    causes_of_chance: "Likely causes: the order of a set, a `Random` or a clock other than `time.time`, or state that \
         replicas or runs share through a module, a class attribute or a default argument.",
    cure_of_chance: "Take ids from `uuid.uuid4`, `random` or `choices.token`, and the time from `time.time` or `datetime.now`.",
    impossible_draws: "`below(0)` and `pick([])` skip the edit",
    heal_limit: "`settle_time`",
};

impl Words {
    pub fn of(language: Language) -> &'static Self {
        match language {
            Language::Rust => &RUST,
            Language::JavaScript => &JAVASCRIPT,
            Language::Python => &PYTHON,
        }
    }
}
