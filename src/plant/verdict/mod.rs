//! The only judge: bands, architecture, systematic capability and targets.

pub(crate) mod verification;
