//! What an integration is asked for, and what it gives.

#[derive(Clone, Copy, PartialEq)]
pub struct Goal {
    pub average: bool,
    pub peak: bool,
    pub intensity: bool,
}

impl Goal {
    pub const AVERAGE: Self = Self { average: true, peak: false, intensity: false };
    pub const PEAK: Self = Self { average: false, peak: true, intensity: false };
}

/// The figures of the leaves.
#[derive(Clone, Copy, Default)]
pub struct Sums {
    /// The mean unavailability.
    pub average: f64,
    /// The highest unavailability.
    pub peak: f64,
    /// The mean number of failures in a unit of time.
    pub intensity: f64,
}

/// What one span gives.
pub struct SpanFigures {
    /// The unavailability's mean, its value at the end, and its rise from the start.
    pub mean: f64,
    pub end: f64,
    pub rise: f64,
    /// The mean number of restorations in a unit of time.
    pub restorations: f64,
}

impl Sums {
    /// Adds a span, unless it has no `weight`.
    #[inline(always)]
    pub fn add(&mut self, goal: Goal, (weight, frequency): (f64, f64), own: SpanFigures) {
        if goal.average {
            self.average += own.mean * weight;
        }
        if goal.peak {
            self.peak = if (own.end > self.peak) & (weight > 0.0) { own.end } else { self.peak };
        }
        if goal.intensity {
            let failures = own.rise * frequency + own.restorations * weight;
            self.intensity += if weight > 0.0 { failures } else { 0.0 };
        }
    }
}
