//! Honest subjects on which a verdict is easily wrong. Each has a right twin.

mod chance;
mod claims_of_proof;
mod emptiness;
mod files;
mod hooks_together;
mod printing;
mod runtime;

mod guesses;

mod reading;

mod twins;

mod limits;
mod losses;
