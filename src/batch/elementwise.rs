//! The small functions of arrays that need neither threads nor a kernel.

use super::array::{Array, Reader, broadcast, own_index};
use crate::parallel::Watch;
use crate::{Architecture, Error, Result, check};

const CHUNK: usize = 1024;

/// Named arguments with their broadcast shape.
pub struct Elementwise<'a, const N: usize> {
    arguments: [(&'static str, Array<'a>); N],
    pub shape: Vec<usize>,
}

impl<'a, const N: usize> Elementwise<'a, N> {
    pub fn new(arguments: [(&'static str, Array<'a>); N]) -> Result<Self> {
        let shape =
            broadcast(&arguments.each_ref().map(|(name, array)| (*name, &array.shape[..])))?;
        Ok(Self { arguments, shape })
    }

    /// Calls `visit` with the flat position and the values of each element.
    pub fn for_each(
        &self,
        interrupt: Option<&dyn Fn() -> bool>,
        mut visit: impl FnMut(usize, [f64; N]) -> Result<()>,
    ) -> Result<()> {
        let watch = Watch::new(interrupt);
        let size: usize = self.shape.iter().product();
        let mut readers =
            self.arguments.each_ref().map(|(_, array)| Reader::new(array, &self.shape));
        for first in (0..size).step_by(CHUNK) {
            watch.check()?;
            let count = CHUNK.min(size - first);
            let columns = readers.each_mut().map(|reader| reader.read(first, count).values);
            for i in 0..count {
                visit(first + i, columns.map(|column| column[i]))
                    .map_err(|e| self.locate(e, first + i))?;
            }
        }
        Ok(())
    }

    fn locate(&self, error: Error, flat: usize) -> Error {
        let Error::Value { argument, .. } = &error else { return error };
        match self.arguments.iter().find(|(name, _)| name == argument) {
            Some((_, array)) => error.at(&own_index(flat, &self.shape, &array.shape)),
            None => error,
        }
    }
}

/// [`Architecture::log_s_coefficient`] of numbers that have yet to prove whole.
pub fn log_s_coefficient([m, n, x]: [f64; 3]) -> Result<(f64, f64)> {
    let architecture = Architecture::from_floats(m, n)?;
    architecture.log_s_coefficient(check::whole("x", x, architecture.m(), architecture.n())?)
}
