//! From a model to a program: common causes, logic and cohorts of designs.

pub(crate) mod blocks;
pub(crate) mod checked_vote;
pub(crate) mod cohort;
pub(crate) mod cohort_test;
pub(crate) mod cohort_timing;
pub(crate) mod common_cause;
pub(crate) mod compiler;
pub(crate) mod decision_diagram;
pub(crate) mod gate;
pub(crate) mod leaf;
pub(crate) mod leg;
pub(crate) mod logic;
pub(crate) mod lowering;
pub(crate) mod pairing;
pub(crate) mod program;
pub(crate) mod settling;
pub(crate) mod shock_sets;
pub(crate) mod smoothness;
pub(crate) mod steps;
pub(crate) mod weibull;
pub(crate) mod window;
