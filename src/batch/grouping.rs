//! Sorting a chunk of unlike policies into blocks that the kernel can take.

use std::ops::Range;

use pulp::Arch;

use crate::Architecture;
use crate::moon::vector::block::{Block, Tests};
use crate::simd::{prefetch, vectorised};

/// Votes of up to so many channels are sorted by counting, and the rest by comparing.
const COUNTED_CHANNELS: u32 = 16;
/// No form of the kernel takes more channels.
const MOST_CHANNELS: f64 = 256.0;
/// The low bits of a key tell the length of the schedule, and the one above them a common cause.
const LENGTH_BITS: u32 = 3;
const OTHERS: usize = (COUNTED_CHANNELS as usize * (COUNTED_CHANNELS as usize + 1)) << LENGTH_BITS;
const INVALID: u32 = u32::MAX;

#[derive(Default)]
pub struct Grouper {
    keys: Vec<u32>,
    starts: Vec<u16>,
    /// The policies' places, with those of one group together.
    pub order: Vec<u16>,
    /// Each group's part of `order`, and its vote if the kernel might take it.
    pub groups: Vec<(Range<usize>, Option<Architecture>)>,
}

impl Grouper {
    /// Groups by vote and by whether beta is 0. Schedules of like length come together in a group,
    /// so that few lanes wait for a long one.
    pub fn sort(&mut self, arch: Arch, m: &[f64], n: &[f64], beta: &[f64], all: Block<'_>) {
        self.keys.resize(m.len(), 0);
        let highest = vectorised!(arch, fill_keys(&mut self.keys, m, n, beta, all.tests));
        let last = (highest as usize).min(OTHERS);
        self.starts.clear();
        self.starts.resize(last + 1, 0);
        let (starts, bucket) = (&mut self.starts[..=last], |key: u32| (key as usize).min(last));
        let (lines, rest) = self.keys.as_chunks::<8>();
        rest.iter().for_each(|&key| starts[bucket(key)] += 1);
        for (line, keys) in lines.iter().enumerate() {
            // The gather that follows reads at random, so its memory is asked for meanwhile.
            prefetch(all.rate, 8 * line, 8);
            prefetch(all.coverage, 8 * line, 8);
            match all.tests {
                Tests::Packed { times, count: count @ ..=4 } => {
                    prefetch(times, 8 * line * count, 8 * count)
                }
                Tests::Periodic { interval, .. } => prefetch(interval, 8 * line, 8),
                _ => {}
            }
            keys.iter().for_each(|&key| starts[bucket(key)] += 1);
        }
        let mut end = 0;
        for start in &mut *starts {
            end += std::mem::replace(start, end);
        }
        let others = starts.get(OTHERS).map_or(m.len(), |&start| start.into());
        self.order.resize(m.len(), 0);
        let order = &mut self.order[..];
        for (place, &key) in self.keys.iter().enumerate() {
            let next = starts[bucket(key)];
            starts[bucket(key)] = next + 1;
            order[usize::from(next)] = place as u16;
        }
        self.order[others..].sort_unstable_by_key(|&place| self.keys[usize::from(place)]);

        self.groups.clear();
        let mut start = 0;
        while let Some(&first) = self.order.get(start) {
            let group = |place: u16| self.keys[usize::from(place)] >> LENGTH_BITS;
            let end =
                start + self.order[start..].partition_point(|&place| group(place) == group(first));
            let (first, is_valid) = (usize::from(first), group(first) != INVALID >> LENGTH_BITS);
            let vote = is_valid.then(|| Architecture::from_floats(m[first], n[first]).ok());
            self.groups.push((start..end, vote.flatten()));
            start = end;
        }
    }
}

/// Returns the highest.
#[inline(always)]
fn fill_keys(keys: &mut [u32], m: &[f64], n: &[f64], beta: &[f64], tests: Tests<'_>) -> u32 {
    // Adding this leaves a small whole number in the low bits, which a cast would not vectorise.
    const SHIFT: f64 = (1u64 << 52) as f64;
    for (((key, &m), &n), &beta) in keys.iter_mut().zip(m).zip(n).zip(beta) {
        let is_whole = (m + SHIFT - SHIFT == m) & (n + SHIFT - SHIFT == n);
        let is_valid = is_whole & (1.0 <= m) & (m <= n) & (n <= MOST_CHANNELS);
        let group =
            (n * (n - 1.0) + 2.0 * (m - 1.0) + SHIFT).to_bits() as u32 | u32::from(beta != 0.0);
        *key = if is_valid { group << LENGTH_BITS } else { INVALID };
    }
    // By octaves of the number of tests: 1, 2 to 3, 4 to 7 and so on.
    let octave = |tests: f64| ((tests.to_bits() >> 52) as u32).wrapping_sub(1023).min(7);
    match tests {
        Tests::Periodic { partial_tests, .. } => {
            for (key, &tests) in keys.iter_mut().zip(partial_tests) {
                *key |= octave(tests + 1.0);
            }
        }
        Tests::Scattered { rows, .. } => {
            for (key, row) in keys.iter_mut().zip(rows) {
                *key |= octave(row.count as f64);
            }
        }
        Tests::Shared(_) | Tests::Packed { .. } => {}
    }
    keys.iter().fold(0, |highest, &key| highest.max(key))
}
