//! Arrays of policies, broadcast as in NumPy and evaluated with vector instructions and threads.
//!
//! On one machine a policy's result has the same bits alone or in any batch.
//!
//! ```
//! use moonpfd::Control;
//! use moonpfd::batch::{Batch, Quantity, Schedules};
//!
//! let rates = [1e-7, 1e-6, 1e-5];
//! let yearly = Schedules::Periodic { interval: (&8760.0).into(), partial_tests: (&0.0).into() };
//! let batch = Batch::new((&2.0).into(), (&3.0).into(), rates[..].into(), yearly);
//! let mut pfd = [0.0; 3];
//! batch.evaluate(&Quantity::Average, &mut pfd, Control::default())?;
//! assert!(pfd[0] < pfd[1] && pfd[1] < pfd[2]);
//! # Ok::<(), moonpfd::Error>(())
//! ```

pub(crate) mod array;
mod chunk;
#[cfg(feature = "python")]
pub(crate) mod elementwise;
mod gather;
mod grouping;
mod schedules;
mod targets;
mod worker;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub use array::Array;
pub use schedules::Schedules;

use crate::moon::vector::kernel::Job;
use crate::{Control, Error, Method, Result, parallel, simd};
use worker::Worker;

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
    fn argument(&self) -> Option<(&'static str, &Array<'a>)> {
        match self {
            Self::Unavailability(t) | Self::Availability(t) => Some(("t", t)),
            Self::LongestInterval(target) | Self::FewestTests(target) => Some(("target", target)),
            _ => None,
        }
    }

    fn job(&self) -> Job {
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

/// What a caller should know about a batch's results.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// [`Method::Approx`] met a `rate * interval` over
    /// [`FIRST_ORDER_LIMIT`](crate::FIRST_ORDER_LIMIT), or gave a probability outside 0 to 1.
    pub beyond_first_order: bool,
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

    /// Writes the results to `out` in row-major order.
    ///
    /// # Errors
    ///
    /// As [`shape`](Self::shape); `out` has the wrong length; or an element is invalid, in which
    /// case the first one is named and `out` holds nothing of use.
    pub fn evaluate(
        &self,
        quantity: &Quantity<'_>,
        out: &mut [f64],
        control: Control<'_>,
    ) -> Result<Report> {
        let arch = simd::arch()?;
        let (shape, last_axis) = self.layout(quantity)?;
        let width = last_axis.unwrap_or(1);
        let policies = shape.iter().fold(1usize, |size, &length| size.saturating_mul(length));
        if policies.saturating_mul(width) != out.len() {
            let (needed, given) = (policies.saturating_mul(width), out.len());
            return Err(Error::Shape(format!("out has {given} elements; it must have {needed}")));
        }
        let beyond_first_order = AtomicBool::new(false);
        let new_worker = || Worker::new(self, quantity, &shape, arch, &beyond_first_order);
        if width == 0 {
            // There is nothing to write, but bad input is still bad.
            new_worker().run(0..policies, &mut [], &parallel::Watch::new(control.interrupt))?;
        } else if policies > 0 {
            parallel::fill(out, self.piece(policies, &shape) * width, control, || {
                let mut worker = new_worker();
                move |start: usize, piece: &mut [f64], watch: &parallel::Watch<'_>| {
                    worker.run(start / width..(start + piece.len()) / width, piece, watch)
                }
            })?;
        }
        Ok(Report { beyond_first_order: beyond_first_order.load(Relaxed) })
    }

    /// How many policies a thread takes at a time. One piece never starts a thread.
    fn piece(&self, policies: usize, shape: &[usize]) -> usize {
        let channels = array::Reader::new(&self.n, shape).read(0, 1).values[0];
        let tests = self.schedules.typical_tests(shape);
        let least = if channels > 256.0 { 8 } else { (4096 / tests).clamp(32, 1024) };
        // The kernel cannot be interrupted, so long schedules go to it a few at a time.
        let most = (4_000_000 / tests).next_multiple_of(32).clamp(least, 8192);
        (policies / 128).next_multiple_of(32).clamp(least, most)
    }

    /// The broadcast shape of the policies, and the length of the results' extra axis.
    fn layout(&self, quantity: &Quantity<'_>) -> Result<(Vec<usize>, Option<usize>)> {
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
    fn locate(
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
