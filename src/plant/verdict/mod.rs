//! The only judge: bands, architecture, systematic capability and targets.

pub(crate) mod architecture;
pub(crate) mod assumptions;
pub(crate) mod bands;
pub(crate) mod barrier;
mod capability;
mod inventory;
pub(crate) mod judge;
mod reasons;
pub(crate) mod significance;
pub(crate) mod targets;
#[cfg(test)]
mod tests;
