//! What a user describes: devices, tests, votes, certificates and parameters.

pub(crate) mod beta;
pub(crate) mod channel;
pub(crate) mod device;
pub(crate) mod quorum;
pub(crate) mod tree;
pub(crate) mod value;
pub(crate) mod voting;
