//! A batch, shared out among threads.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::arguments::{Batch, Quantity};
use super::array;
use super::worker::Worker;
use crate::{Control, Error, Result, parallel, simd};

/// What a caller should know about a batch's results.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// [`Method::Approx`](crate::Method::Approx) met a `rate * interval` over
    /// [`FIRST_ORDER_LIMIT`](crate::FIRST_ORDER_LIMIT), or gave a probability outside 0 to 1.
    pub beyond_first_order: bool,
}

impl Batch<'_> {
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
}
