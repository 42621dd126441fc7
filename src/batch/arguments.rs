//! The arguments of many policies, and what is asked of them.

use super::array::{self, Array};
use super::schedules::Schedules;
use crate::moon::vector::job::Job;
use crate::{Error, Method, Result};

/// What to compute for each policy. See the [`Policy`](crate::Policy) method of the same meaning.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Quantity<'a> {
    /// The average PFD.
    Average,
    /// The highest unavailability.
    Max,
    /// The average between tests, along one more axis. Short ragged schedules are padded with 0.
    Intervals,
    /// The derivative by each partial instant, along one more axis, padded likewise.
    Gradient,
    /// The unavailability at these times.
    Unavailability(Array<'a>),
    /// The availability at these times.
    Availability(Array<'a>),
    /// For periodic tests, the longest interval that meets these targets, in place of the one
    /// given: infinite if any will do, and 0 if none. A plan meets a target if its average PFD is
    /// under it by a share of 2e-10.
    LongestInterval(Array<'a>),
    /// For periodic tests with no partial ones yet, the fewest that meet these targets, or -1.
    FewestTests(Array<'a>),
}

impl<'a> Quantity<'a> {
    pub(super) fn argument(&self) -> Option<(&'static str, &Array<'a>)> {
        match self {
            Self::Unavailability(t) | Self::Availability(t) => Some(("t", t)),
            Self::LongestInterval(target) | Self::FewestTests(target) => Some(("target", target)),
            _ => None,
        }
    }

    pub(super) fn job(&self) -> Job {
        match self {
            Self::Average | Self::LongestInterval(_) | Self::FewestTests(_) => Job::Average,
            Self::Max => Job::Max,
            Self::Intervals => Job::Intervals,
            Self::Gradient => Job::Gradient,
            Self::Unavailability(_) => Job::Unavailability,
            Self::Availability(_) => Job::Availability,
        }
    }
}

/// The arguments of many policies.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Batch<'a> {
    /// How many channels must work.
    pub m: Array<'a>,
    /// How many channels there are.
    pub n: Array<'a>,
    /// One channel's rate of dangerous undetected failures.
    pub rate: Array<'a>,
    /// When the tests take place.
    pub schedules: Schedules<'a>,
    /// The share of the rate that a partial test reveals; required if there are any.
    pub coverage: Option<Array<'a>>,
    /// The share of the rate that fails all channels at once.
    pub beta: Array<'a>,
    /// Exact or first-order formulas.
    pub method: Method,
}

impl<'a> Batch<'a> {
    /// A batch with exact formulas, no common cause and no coverage yet.
    pub fn new(m: Array<'a>, n: Array<'a>, rate: Array<'a>, schedules: Schedules<'a>) -> Self {
        Self { m, n, rate, schedules, coverage: None, beta: (&0.0).into(), method: Method::Exact }
    }

    /// The shape of the results.
    ///
    /// # Errors
    ///
    /// The arguments do not broadcast, or the schedules are malformed or lack a coverage.
    pub fn shape(&self, quantity: &Quantity<'_>) -> Result<Vec<usize>> {
        let (mut shape, last_axis) = self.layout(quantity)?;
        shape.extend(last_axis);
        Ok(shape)
    }

    /// The broadcast shape of the policies, and the length of the results' extra axis.
    pub(super) fn layout(&self, quantity: &Quantity<'_>) -> Result<(Vec<usize>, Option<usize>)> {
        let tests = self.schedules.listed_tests()?;
        let shape = array::broadcast(&self.argument_shapes(quantity))?;
        if self.coverage.is_none() && tests.is_some_and(|tests| tests > 1) {
            return Err(Error::MissingCoverage);
        }
        let last_axis = match (quantity, tests) {
            (Quantity::LongestInterval(_) | Quantity::FewestTests(_), Some(_)) => {
                return Err(Error::Shape("a search for a plan needs periodic tests".into()));
            }
            (Quantity::Intervals, Some(tests)) => Some(tests),
            (Quantity::Gradient, Some(tests)) => Some(tests - 1),
            (Quantity::Intervals | Quantity::Gradient, None) => {
                return Err(Error::Shape("a result for each test needs listed instants".into()));
            }
            _ => None,
        };
        Ok((shape, last_axis))
    }

    fn argument_shapes<'s>(
        &'s self,
        quantity: &'s Quantity<'_>,
    ) -> Vec<(&'static str, &'s [usize])> {
        let mut shapes = Vec::with_capacity(8);
        shapes.extend(quantity.argument().map(|(name, array)| (name, &array.shape[..])));
        shapes.extend([("m", &self.m.shape[..]), ("n", &self.n.shape), ("rate", &self.rate.shape)]);
        shapes.extend(self.schedules.shapes());
        shapes.extend(self.coverage.as_ref().map(|coverage| ("coverage", &coverage.shape[..])));
        shapes.push(("beta", &self.beta.shape));
        shapes
    }

    /// Gives an error about policy `flat` the index of the bad element in its own argument.
    pub(super) fn locate(
        &self,
        mut error: Error,
        flat: usize,
        quantity: &Quantity<'_>,
        whole: &[usize],
    ) -> Error {
        let Error::Value { argument, index, .. } = &mut error else { return error };
        if *argument == "times" && self.schedules.is_scalar() {
            index.clear();
        }
        let shapes = self.argument_shapes(quantity);
        let own = shapes.iter().find(|(name, _)| name == argument).map_or(&[][..], |found| found.1);
        error.at(&array::own_index(flat, whole, own))
    }
}
