//! Makes each Rust example of the manual a test. They run here, since this crate has every engine.

#[doc = include_str!("../../README.md")]
mod readme {}

#[doc = include_str!("../../docs/ci.md")]
mod ci {}

#[doc = include_str!("../../docs/engines.md")]
mod engines {}

#[doc = include_str!("../../docs/file-format.md")]
mod file_format {}

#[doc = include_str!("../../docs/laws.md")]
mod laws {}

#[doc = include_str!("../../docs/life.md")]
mod life {}

#[doc = include_str!("../../docs/models.md")]
mod models {}

#[doc = include_str!("../../docs/services.md")]
mod services {}

#[doc = include_str!("../../docs/settings.md")]
mod settings {}

#[doc = include_str!("../../docs/sync.md")]
mod sync {}

#[doc = include_str!("../../docs/text.md")]
mod text {}

#[doc = include_str!("../../docs/undo.md")]
mod undo {}
