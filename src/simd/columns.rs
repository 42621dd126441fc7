//! Turning rows in memory into columns in registers, and back.

use pulp::Simd;
use pulp::bytemuck::{cast_slice, cast_slice_mut};

use super::Lanes;

impl<S: Simd, const U: usize> Lanes<S, U> {
    /// The `K` columns of the first `WIDTH` rows of `values`, in vectors like this one.
    #[inline(always)]
    pub fn columns<const K: usize>(self, values: &[f64]) -> [Self; K] {
        let (mut columns, values) = ([self; K], &values[..K * Self::WIDTH]);
        #[cfg(target_arch = "x86_64")]
        if const { (K == 2 || K == 4) && size_of::<S::f64s>() >= 32 } {
            for (i, rows) in S::as_simd_f64s(values).0.chunks_exact(K).enumerate() {
                let [even, odd] = unzip(self.simd, rows[0], rows[1]);
                let mut all = [even, odd, even, odd];
                if K == 4 {
                    let [more_even, more_odd] = unzip(self.simd, rows[2], rows[3]);
                    [all[0], all[2]] = unzip(self.simd, even, more_even);
                    [all[1], all[3]] = unzip(self.simd, odd, more_odd);
                }
                for (column, register) in columns.iter_mut().zip(all) {
                    column.registers[i] = register;
                }
            }
            return columns;
        }
        for (k, column) in columns.iter_mut().enumerate() {
            for (lane, slot) in cast_slice_mut(&mut column.registers).iter_mut().enumerate() {
                *slot = values[lane * K + k];
            }
        }
        columns
    }

    /// Writes `WIDTH` rows that have these `columns`.
    #[inline(always)]
    pub fn store_columns(columns: &[Self], out: &mut [f64]) {
        let out = &mut out[..columns.len() * Self::WIDTH];
        for (k, column) in columns.iter().enumerate() {
            for (lane, &value) in cast_slice(&column.registers).iter().enumerate() {
                out[lane * columns.len() + k] = value;
            }
        }
    }
}

/// The even lanes of two wide registers, and the odd ones. Left to itself, the compiler would load
/// them one by one.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn unzip<S: Simd>(simd: S, a: S::f64s, b: S::f64s) -> [S::f64s; 2] {
    use pulp::bytemuck::cast;
    use pulp::x86::{V3, V4};

    let simd: &dyn std::any::Any = &simd;
    if let Some(V4 { avx512f, .. }) = simd.downcast_ref() {
        let (a, b) = (cast(a), cast(b));
        let even = avx512f._mm512_permutex2var_pd(a, cast([0u64, 2, 4, 6, 8, 10, 12, 14]), b);
        let odd = avx512f._mm512_permutex2var_pd(a, cast([1u64, 3, 5, 7, 9, 11, 13, 15]), b);
        [cast(even), cast(odd)]
    } else if let Some(V3 { avx, .. }) = simd.downcast_ref() {
        let low = avx._mm256_permute2f128_pd::<0x20>(cast(a), cast(b));
        let high = avx._mm256_permute2f128_pd::<0x31>(cast(a), cast(b));
        [cast(avx._mm256_unpacklo_pd(low, high)), cast(avx._mm256_unpackhi_pd(low, high))]
    } else {
        unreachable!("no other instruction set has wide registers")
    }
}
