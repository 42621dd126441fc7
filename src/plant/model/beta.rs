//! The shares of failures that are common to the members of a vote.

use super::value::Value;

/// C(MooN) for N from 2 to 6 and M under N: SINTEF, PDS Data Handbook (2021), table 2.2.
pub(crate) const PDS: [&[f64]; 5] =
    [&[1.0], &[0.5, 2.0], &[0.3, 1.1, 2.8], &[0.2, 0.8, 1.6, 3.6], &[0.15, 0.6, 1.2, 1.9, 4.5]];

/// The common share of a kind of failure.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Beta {
    /// The same for every part of a member.
    All(Value),
    /// One for each part that is not shared, in the order of the first member.
    Each(Vec<Value>),
}

impl Beta {
    pub(crate) fn values(&self) -> &[Value] {
        match self {
            Self::All(value) => std::slice::from_ref(value),
            Self::Each(values) => values,
        }
    }

    pub(crate) fn of_part(&self, part: usize) -> &Value {
        match self {
            Self::All(value) => value,
            Self::Each(values) => &values[part],
        }
    }
}

/// What scales the common part of dangerous failures, in a vote with redundancy.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Multiplier {
    /// This number.
    Factor(Value),
    /// The PDS method's C(MooN), for N up to 6.
    Pds,
}
