//! Borrowed n-dimensional arrays, and reading them as NumPy's broadcasting would.

use crate::simd::vectorised;
use crate::{Error, Result, simd};

#[derive(Debug, Clone, Copy)]
pub(super) enum Numbers<'a> {
    Float(&'a [f64]),
    Integer(&'a [i64]),
}

/// A view of numbers with a shape. Nothing is copied, however it is broadcast.
#[derive(Debug, Clone)]
pub struct Array<'a> {
    pub(super) numbers: Numbers<'a>,
    pub(crate) shape: Vec<usize>,
    pub(super) strides: Vec<usize>,
}

impl<'a> From<&'a f64> for Array<'a> {
    fn from(value: &'a f64) -> Self {
        Self {
            numbers: Numbers::Float(std::slice::from_ref(value)),
            shape: vec![],
            strides: vec![],
        }
    }
}

impl<'a> From<&'a [f64]> for Array<'a> {
    fn from(values: &'a [f64]) -> Self {
        Self { numbers: Numbers::Float(values), shape: vec![values.len()], strides: vec![1] }
    }
}

impl<'a> From<&'a [i64]> for Array<'a> {
    fn from(values: &'a [i64]) -> Self {
        Self { numbers: Numbers::Integer(values), shape: vec![values.len()], strides: vec![1] }
    }
}

impl<'a> Array<'a> {
    /// The same memory in row-major order with another shape.
    ///
    /// # Errors
    ///
    /// The shape needs more numbers than there are.
    pub fn reshaped(self, shape: &[usize]) -> Result<Self> {
        let mut strides = vec![1usize; shape.len()];
        for axis in (1..shape.len()).rev() {
            strides[axis - 1] = strides[axis].saturating_mul(shape[axis]);
        }
        self.strided(shape, &strides)
    }

    /// The same memory with any shape and strides, which count elements.
    ///
    /// # Errors
    ///
    /// The view would reach past the end of the numbers.
    pub fn strided(self, shape: &[usize], strides: &[usize]) -> Result<Self> {
        let available = match self.numbers {
            Numbers::Float(values) => values.len(),
            Numbers::Integer(values) => values.len(),
        };
        let last = shape.iter().zip(strides).fold(0usize, |last, (&length, &stride)| {
            last.saturating_add(length.saturating_sub(1).saturating_mul(stride))
        });
        if shape.len() != strides.len() || (last >= available && !shape.contains(&0)) {
            return Err(Error::Shape(format!(
                "shape {shape:?} with strides {strides:?} does not fit {available} numbers"
            )));
        }
        Ok(Self { shape: shape.to_vec(), strides: strides.to_vec(), ..self })
    }
}

/// A shape as Python prints it.
pub(crate) fn tuple(shape: &[usize]) -> String {
    let lengths: Vec<_> = shape.iter().map(usize::to_string).collect();
    format!("({}{})", lengths.join(", "), if shape.len() == 1 { "," } else { "" })
}

/// The shape that the named shapes broadcast to.
pub(crate) fn broadcast(shapes: &[(&str, &[usize])]) -> Result<Vec<usize>> {
    let mut result = vec![1; shapes.iter().map(|(_, shape)| shape.len()).max().unwrap_or(0)];
    for (_, shape) in shapes {
        for (common, &length) in result.iter_mut().rev().zip(shape.iter().rev()) {
            if *common == 1 {
                *common = length;
            } else if length != 1 && length != *common {
                let arrays = shapes.iter().filter(|(_, shape)| !shape.is_empty());
                let described = arrays.map(|(name, shape)| {
                    let note = if *name == "times" { " before its last axis" } else { "" };
                    format!("{name} has shape {}{note}", tuple(shape))
                });
                let described = described.collect::<Vec<_>>().join(", ");
                return Err(Error::Shape(format!("the arguments do not broadcast: {described}")));
            }
        }
    }
    Ok(result)
}

/// Where element `flat` of the `whole` broadcast shape stands in an argument of shape `own`.
pub(crate) fn own_index(mut flat: usize, whole: &[usize], own: &[usize]) -> Vec<usize> {
    let mut index = vec![0; own.len()];
    for ((slot, &length), &common) in index.iter_mut().zip(own).rev().zip(whole.iter().rev()) {
        *slot = if length == 1 { 0 } else { flat % common };
        flat /= common;
    }
    index
}

#[derive(Clone, Copy)]
struct Axis {
    length: usize,
    stride: usize,
}

/// The offsets of an argument's elements in the order of the broadcast shape.
#[derive(Clone)]
pub(super) struct Offsets {
    /// Innermost first, with neighbours merged wherever they step evenly.
    axes: Vec<Axis>,
}

impl Offsets {
    pub fn new(shape: &[usize], strides: &[usize], whole: &[usize]) -> Self {
        let mut own = shape.iter().zip(strides).rev();
        let mut axes: Vec<Axis> = Vec::new();
        for &length in whole.iter().rev() {
            let stride = own.next().map_or(0, |(&own, &stride)| if own == 1 { 0 } else { stride });
            match axes.last_mut() {
                _ if length == 1 => {}
                Some(inner) if stride == inner.stride * inner.length => inner.length *= length,
                _ => axes.push(Axis { length, stride }),
            }
        }
        if axes.is_empty() {
            axes.push(Axis { length: 1, stride: 0 });
        }
        Self { axes }
    }

    fn offset(axes: &[Axis], mut flat: usize) -> usize {
        let Some((outermost, inner)) = axes.split_last() else { return 0 };
        let mut offset = 0;
        for axis in inner {
            offset += flat % axis.length * axis.stride;
            flat /= axis.length;
        }
        offset + flat * outermost.stride
    }

    /// The first offset and the stride of `count` elements from `first`, if they are evenly spaced.
    pub fn run(&self, first: usize, count: usize) -> Option<(usize, usize)> {
        let Axis { length, stride } = self.axes[0];
        (self.axes.len() == 1 || first % length + count <= length)
            .then(|| (Self::offset(&self.axes, first), stride))
    }

    /// Fills `out` with `read(offset)` for the elements from `first` on.
    pub fn gather<T: Copy>(&self, first: usize, out: &mut [T], read: impl Fn(usize) -> T) {
        self.for_each_run(first, out, |run, offset, stride| fill(run, offset, stride, &read));
    }

    /// Cuts `out` into evenly spaced runs, and gives `visit` each with its offset and stride.
    fn for_each_run<T>(
        &self,
        first: usize,
        mut out: &mut [T],
        visit: impl Fn(&mut [T], usize, usize),
    ) {
        let inner = self.axes[0];
        let next = self.axes.get(1).copied().unwrap_or(Axis { length: 1, stride: 0 });
        let (mut row, mut column) = (first / inner.length, first % inner.length);
        let (mut base, mut rows_left) = (0, 0);
        while !out.is_empty() {
            // Division is slow, so it is done only when the second axis wraps.
            if rows_left == 0 {
                (base, rows_left) =
                    (Self::offset(&self.axes[1..], row), next.length - row % next.length);
            }
            let (run, rest) = out.split_at_mut((inner.length - column).min(out.len()));
            visit(run, base + column * inner.stride, inner.stride);
            (out, column, row, rows_left, base) =
                (rest, 0, row + 1, rows_left - 1, base + next.stride);
        }
    }
}

fn fill<T: Copy>(run: &mut [T], offset: usize, stride: usize, read: impl Fn(usize) -> T) {
    if stride == 0 {
        run.fill(read(offset));
    } else {
        for (i, slot) in run.iter_mut().enumerate() {
            *slot = read(offset + i * stride);
        }
    }
}

/// Reads an argument a chunk at a time, in place where it can.
pub(crate) struct Reader<'a> {
    numbers: Numbers<'a>,
    offsets: Offsets,
    buffer: Vec<f64>,
    /// The offset of the one element that fills `buffer`, if that is what it holds.
    repeated: Option<usize>,
}

/// A chunk of one argument.
#[derive(Clone, Copy)]
pub(crate) struct Column<'a> {
    pub values: &'a [f64],
    repeated: bool,
}

impl<'a> From<&'a [f64]> for Column<'a> {
    fn from(values: &'a [f64]) -> Self {
        Self { values, repeated: false }
    }
}

impl Column<'_> {
    /// Whether it is known, without looking, to hold one value throughout.
    pub fn is_repeated(self) -> bool {
        self.repeated
    }

    pub fn first(self, count: usize) -> Self {
        Self { values: &self.values[..count], ..self }
    }

    /// Whether `key` is the same for every value.
    #[inline(always)]
    pub fn agrees<K: PartialEq>(self, key: impl Fn(f64) -> K) -> bool {
        let first = key(self.values[0]);
        // A fold has no early exit, and so it vectorises.
        let agree =
            |some: &[f64]| some.iter().fold(true, |same, &value| same & (key(value) == first));
        self.repeated || self.values.chunks(256).all(agree)
    }
}

impl<'a> Reader<'a> {
    pub fn new(array: &Array<'a>, whole: &[usize]) -> Self {
        let offsets = Offsets::new(&array.shape, &array.strides, whole);
        Self { numbers: array.numbers, offsets, buffer: Vec::new(), repeated: None }
    }

    pub fn read(&mut self, first: usize, count: usize) -> Column<'_> {
        let repeated = match (self.offsets.run(first, count), self.numbers) {
            (Some((offset, 1)), Numbers::Float(values)) => {
                return Column { values: &values[offset..offset + count], repeated: false };
            }
            (Some((offset, 0)), _) => Some(offset),
            _ => None,
        };
        if repeated.is_none() || repeated != self.repeated || count > self.buffer.len() {
            self.buffer.resize(count, 0.0);
            match self.numbers {
                Numbers::Float(values) => {
                    self.offsets.for_each_run(first, &mut self.buffer, |run, offset, stride| {
                        match stride {
                            1 => run.copy_from_slice(&values[offset..offset + run.len()]),
                            _ => fill(run, offset, stride, |i| values[i]),
                        }
                    })
                }
                Numbers::Integer(values) => self.offsets.for_each_run(
                    first,
                    &mut self.buffer,
                    |run, offset, stride| match (stride, simd::arch()) {
                        (1, Ok(arch)) if run.len() >= 64 => vectorised!(arch, {
                            run.iter_mut()
                                .zip(&values[offset..])
                                .for_each(|(to, &from)| *to = from as f64)
                        }),
                        _ => fill(run, offset, stride, |i| values[i] as f64),
                    },
                ),
            }
            self.repeated = repeated;
        }
        Column { values: &self.buffer[..count], repeated: repeated.is_some() }
    }
}
