//! The bands of the safety integrity levels, for each mode of demand.

use crate::SIL_LIMITS;

/// Written out, because a product would round differently from the figure that a user types.
pub(crate) const FREQUENCY_LIMITS: [f64; 4] = [1e-5, 1e-6, 1e-7, 1e-8];

/// How often the function is called on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Demand {
    /// At most once a year: it is judged by its PFD.
    Low,
    /// More often, or continuously: it is judged by its PFH.
    High,
}

impl Demand {
    /// The SIL, 0 to 4, of a PFD or of a PFH per hour.
    pub fn sil(self, figure: f64) -> u8 {
        self.limits().iter().map(|&limit| u8::from(figure < limit)).sum()
    }

    /// The highest figure that reaches `sil`. Any reaches SIL 0.
    pub(crate) fn highest_for(self, sil: u8) -> Option<f64> {
        Some(self.limits()[usize::from(sil.checked_sub(1)?)].next_down())
    }

    fn limits(self) -> [f64; 4] {
        match self {
            Self::Low => SIL_LIMITS,
            Self::High => FREQUENCY_LIMITS,
        }
    }
}
