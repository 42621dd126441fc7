//! What the kernel asks of each way in which schedules are given.

use std::ops::Range;

use pulp::Simd;

use super::block::Block;
use super::form::Form;
use super::sum::Sum;

/// Tests are loaded and summed this many at a time, which also keeps rounding from piling up.
pub const TILE: usize = 128;
/// How many policies ahead the kernel asks for memory.
pub const AHEAD: usize = 128;

/// A way through the tests of a block's policies. All give bit-identical results.
pub trait Traversal<'a>: Sized {
    /// How many of a policy's spans it has in flight. With more, fewer policies need be.
    const SPANS: usize = 1;
    /// Whether it takes only whole vectors.
    const IS_WHOLE: bool = false;

    /// Gets ready for vectors of so many `lanes`.
    fn new(block: Block<'a>, lanes: usize) -> Self;

    /// Takes one vector of `policies` through their tests, and writes their rows to `out`.
    fn run<S: Simd, const U: usize, const SHAPE: u8>(
        &mut self,
        sum: Sum<S, U, SHAPE>,
        form: &mut impl Form<S, U>,
        policies: Range<usize>,
        out: &mut [f64],
    );
}
