//! Other people's engines, a cargo feature each.

#[cfg(feature = "arbitrary")]
mod arbitrary;
#[cfg(feature = "bolero")]
mod bolero;
#[cfg(feature = "insta")]
mod insta;
#[cfg(feature = "proptest")]
mod proptest;
#[cfg(feature = "quickcheck")]
mod quickcheck;
