//! The choice of vector instructions, and arithmetic on a few registers at once.

mod columns;

use std::ops::{Add, Div, Mul, Sub};

use once_cell::race::OnceBox;
use pulp::{Arch, Simd};

use crate::{Error, Result, parallel::setting};

/// The vector instructions in use: `"avx512"`, `"avx2"`, `"neon"` or `"portable"`.
///
/// They are the best that the CPU has, no higher than `MOONPFD_SIMD` names. The choice is made
/// once for each process, so that equal input gives equal bits.
///
/// # Errors
///
/// The variable holds another name.
pub fn instruction_set() -> Result<&'static str> {
    Ok(match arch()? {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Arch::V4(_) => "avx512",
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Arch::V3(_) => "avx2",
        #[cfg(target_arch = "aarch64")]
        Arch::Neon(_) => "neon",
        _ => "portable",
    })
}

pub(crate) fn arch() -> Result<Arch> {
    const VARIABLE: &str = "MOONPFD_SIMD";
    static CHOICE: OnceBox<Arch> = OnceBox::new();
    let choose = || match setting(VARIABLE).map(|name| name.to_lowercase()).as_deref() {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Some("avx2") => Ok(pulp::x86::V3::try_new().map_or(Arch::Scalar, Arch::V3)),
        Some("portable") => Ok(Arch::Scalar),
        Some(name) if !["avx512", "avx2", "neon"].contains(&name) => Err(Error::Environment {
            variable: VARIABLE,
            value: name.into(),
            allowed: "avx512, avx2, neon or portable",
        }),
        _ => Ok(Arch::new()),
    };
    CHOICE.get_or_try_init(|| choose().map(Box::new)).copied()
}

/// Compiles an expression for each instruction set, and runs it with `arch`. Its plain loops are
/// then vectorised, if all that it calls is `inline(always)`.
macro_rules! vectorised {
    ($arch:expr, $work:expr) => {
        $crate::simd::dispatch(
            $arch,
            #[inline(always)]
            || $work,
        )
    };
}
pub(crate) use vectorised;

/// Unlike [`Arch::dispatch`], this fixes the closure's kind, so that no shim stands in the way of
/// inlining it.
#[inline(always)]
pub(crate) fn dispatch<T>(arch: Arch, work: impl FnMut() -> T) -> T {
    struct Work<F>(F);
    impl<T, F: FnMut() -> T> pulp::WithSimd for Work<F> {
        type Output = T;

        #[inline(always)]
        fn with_simd<S: Simd>(mut self, _: S) -> T {
            self.0()
        }
    }
    arch.dispatch(Work(work))
}

/// The most lanes that any [`Lanes`] in use has.
pub(crate) const MAX_WIDTH: usize = 32;

/// `U` vector registers that move in step, to hide the latency of a chain of multiply-adds.
///
/// Everything here is `inline(always)`: code that is not inlined into the function that
/// [`Arch::dispatch`] picks is compiled without that function's instruction set.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<S: Simd, const U: usize> {
    simd: S,
    registers: [S::f64s; U],
}

macro_rules! lanewise {
    ($visibility:vis $name:ident, $operation:ident $(, $operand:ident)+) => {
        #[inline(always)]
        $visibility fn $name(mut self $(, $operand: Self)+) -> Self {
            for i in 0..U {
                self.registers[i] =
                    self.simd.$operation(self.registers[i] $(, $operand.registers[i])+);
            }
            self
        }
    };
}

impl<S: Simd, const U: usize> Lanes<S, U> {
    pub const WIDTH: usize = U * size_of::<S::f64s>() / size_of::<f64>();

    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Self { simd, registers: [simd.splat_f64s(value); U] }
    }

    /// `value` in every lane of a vector like this one.
    #[inline(always)]
    pub fn constant(self, value: f64) -> Self {
        Self::splat(self.simd, value)
    }

    /// The first `WIDTH` values; the first value stands in for any that are missing.
    #[inline(always)]
    pub fn load(simd: S, values: &[f64]) -> Self {
        let padded;
        let whole = if values.len() >= Self::WIDTH {
            values
        } else {
            padded = pad(values);
            &padded
        };
        let (source, _) = S::as_simd_f64s(&whole[..Self::WIDTH]);
        let mut registers = [source[0]; U];
        registers.copy_from_slice(source);
        Self { simd, registers }
    }

    /// [`load`](Self::load), for a vector like this one.
    #[inline(always)]
    pub fn read(self, values: &[f64]) -> Self {
        Self::load(self.simd, values)
    }

    /// Writes as many lanes as `out` has room for.
    #[inline(always)]
    pub fn store(self, out: &mut [f64]) {
        if out.len() >= Self::WIDTH {
            let (registers, _) = S::as_mut_simd_f64s(&mut out[..Self::WIDTH]);
            for (register, value) in registers.iter_mut().zip(self.registers) {
                *register = value;
            }
        } else {
            let registers = self.registers;
            out.copy_from_slice(&pulp::bytemuck::cast_slice(&registers)[..out.len()]);
        }
    }

    lanewise!(pub mul_add, mul_add_e_f64s, factor, addend);
    // Unlike `mul_add`, this rounds once even where the processor has no instruction for it.
    lanewise!(pub fused, mul_add_f64s, factor, addend);
    lanewise!(pub min, min_f64s, other);
    lanewise!(pub max, max_f64s, other);

    /// `self` in the lanes where `value` is greater than 0, and 0 in the rest.
    #[inline(always)]
    pub fn where_positive(self, value: Self) -> Self {
        self.where_ordered(self.constant(f64::MIN_POSITIVE), value, 0.0)
    }

    /// `self` in the lanes where `low <= high`, and `otherwise` in the rest.
    #[inline(always)]
    pub fn where_ordered(self, low: Self, high: Self, otherwise: f64) -> Self {
        self.select(low, high, self.constant(otherwise))
    }

    /// The nearest whole number, for a size under 2^51.
    #[inline(always)]
    pub fn rounded(self) -> Self {
        let shift = self.constant(1.5 * (1u64 << 52) as f64);
        self + shift - shift
    }

    /// The greatest of any lane, where none is NaN.
    #[inline(always)]
    pub fn highest(self) -> f64 {
        let mut highest = self.registers[0];
        for i in 1..U {
            highest = self.simd.max_f64s(highest, self.registers[i]);
        }
        self.simd.reduce_max_f64s(highest)
    }

    /// Two polynomials, highest coefficients first. Their chains of arithmetic overlap.
    #[inline(always)]
    pub fn polynomials(self, coefficients: &[[f64; 2]]) -> [Self; 2] {
        let [mut one, mut other] =
            [self.constant(coefficients[0][0]), self.constant(coefficients[0][1])];
        for &[first, second] in &coefficients[1..] {
            one = one.mul_add(self, self.constant(first));
            other = other.mul_add(self, self.constant(second));
        }
        [one, other]
    }

    /// `self` in the lanes where `low <= high`, and `otherwise` in the rest.
    #[inline(always)]
    pub fn select(mut self, low: Self, high: Self, otherwise: Self) -> Self {
        for i in 0..U {
            let ordered = self.simd.less_than_or_equal_f64s(low.registers[i], high.registers[i]);
            self.registers[i] =
                self.simd.select_f64s(ordered, self.registers[i], otherwise.registers[i]);
        }
        self
    }
}

#[cold]
fn pad(values: &[f64]) -> [f64; MAX_WIDTH] {
    let mut padded = [values[0]; MAX_WIDTH];
    padded[..values.len()].copy_from_slice(values);
    padded
}

/// Asks for `values[at..at + count]` to be brought into cache, whether or not they exist.
///
/// The kernel's chains of arithmetic are too long for the processor to look ahead by itself.
#[inline(always)]
pub(crate) fn prefetch(values: &[f64], at: usize, count: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        for i in (0..count).step_by(8) {
            let address = values.as_ptr().wrapping_add(at + i).cast();
            sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address);
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (values, at, count);
}

macro_rules! operator {
    ($trait:ident, $name:ident, $operation:ident) => {
        impl<S: Simd, const U: usize> $trait for Lanes<S, U> {
            type Output = Self;
            lanewise!($name, $operation, other);
        }
    };
}

operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);

/// One number, for running vector code on a single policy.
pub(crate) type Single = Lanes<pulp::Scalar, 1>;

impl From<f64> for Single {
    fn from(value: f64) -> Self {
        Self::splat(pulp::Scalar, value)
    }
}

impl From<Single> for f64 {
    fn from(single: Single) -> Self {
        single.registers[0]
    }
}
