//! How fast a design changes from cycle to cycle, which decides the rules that may sum them.
//!
//! Each bound is rounded up to one of a few values, so that many designs share a calendar.

use super::cycles::MOST_NESTED;
use super::gauss;

/// The most that a mode may still differ from its settled state, relatively, in a run of cycles.
const UNSETTLED: f64 = 1e-11;
/// A repair that hands on more than this of a mode's past is never taken to have settled.
const MOST_HANDED_ON: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CycleBounds {
    /// The hazard, over the cycle's longest run, of the modes that its tests do not reveal.
    pub hazard: f64,
    /// How many repairs in a row make the other modes forget their past.
    pub repairs: f64,
}

impl CycleBounds {
    /// No run of this cycle is skipped.
    pub const NONE: Self = Self { hazard: 0.0, repairs: f64::INFINITY };

    /// `handed_on` is the most hazard that one of the cycle's modes meets during a repair.
    ///
    /// Two histories of a mode that meet the same failures agree for good once both work. They can
    /// stay apart only if one fails while the other is being repaired, so each repair shrinks their
    /// difference by that chance. This is a coupling, as in Lindvall, *Lectures on the Coupling
    /// Method*. A vote of this `order` magnifies a relative difference at most so many times.
    #[inline(always)]
    pub fn new(order: usize, hazard: f64, handed_on: f64) -> Self {
        if !(handed_on <= MOST_HANDED_ON && hazard < f64::INFINITY) {
            return Self::NONE;
        }
        let (mut left, mut repairs) = (order as f64 * handed_on, 1.0);
        // Few designs need more, and these rounds have no branch.
        for _ in 0..4 {
            (left, repairs) = (left * handed_on, repairs + f64::from(left > UNSETTLED));
        }
        while left > UNSETTLED {
            (left, repairs) = (left * handed_on, repairs + 1.0);
        }
        Self { hazard: rounded_hazard(order, hazard), repairs }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The highest power of time with which the unavailability can start.
    pub order: usize,
    pub cycles: [CycleBounds; MOST_NESTED],
    /// As in [`gauss::nodes_with_ageing`]. Without it, no cycle in which ages grow is skipped.
    pub wear: Option<f64>,
    /// The nodes for each range of a drifting cycle's phase. Without them, every phase is visited.
    pub phase_nodes: Option<usize>,
}

impl Bounds {
    /// Nothing is skipped.
    pub const NONE: Self =
        Self { order: 0, cycles: [CycleBounds::NONE; MOST_NESTED], wear: None, phase_nodes: None };
    /// For the order of events alone: one cycle stands for each run.
    pub const EACH_KIND: Self =
        Self { cycles: [CycleBounds { hazard: 0.0, repairs: 1.0 }; MOST_NESTED], ..Self::NONE };

    /// One of 256 places, which is the same for equal bounds, and mostly another for others.
    #[inline(always)]
    pub fn place(&self) -> u8 {
        let [quick, slow, ..] = self.cycles;
        let of_cycle = |own: CycleBounds| own.hazard.to_bits() ^ own.repairs.to_bits() >> 20;
        let bits = of_cycle(quick) >> 7 ^ of_cycle(slow);
        // A multiplicative hash: the top bits of the product depend on all others.
        (bits.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56) as u8
    }
}

/// The highest hazard that needs no more nodes than this one.
#[inline(always)]
fn rounded_hazard(order: usize, hazard: f64) -> f64 {
    if hazard == 0.0 {
        return 0.0;
    }
    gauss::nodes(order, hazard)
        .map_or_else(|| rounded_up(hazard), |n| gauss::reaches_of_runs(order)[n])
}

/// The next greater number with two binary digits.
pub fn rounded_up(value: f64) -> f64 {
    f64::from_bits(((value.min(1e300).to_bits() >> 51) + 1) << 51)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repairs_are_counted_until_the_past_is_forgotten() {
        let repairs = |handed_on| CycleBounds::new(2, 0.0, handed_on).repairs;
        assert_eq!([0.0, 1e-6, 1e-4, 0.1].map(repairs), [1.0, 2.0, 3.0, 12.0]);
        assert_eq!([0.6, f64::NAN].map(repairs), [f64::INFINITY; 2]);
    }

    #[test]
    fn a_hazard_is_rounded_up_to_one_that_needs_as_many_nodes() {
        for hazard in (-40..30).map(|power| 1.3f64.powi(power)) {
            let rounded = CycleBounds::new(2, hazard, 0.0).hazard;
            assert!(rounded >= hazard && gauss::nodes(2, rounded) == gauss::nodes(2, hazard));
        }
    }
}
