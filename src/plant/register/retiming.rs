//! A row with other test intervals: for a plan, a follow-up and a what-if alike.

/// The cells of a row that follow its intervals. `None` is a blank.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Timing {
    pub test_interval: Option<f64>,
    pub first_test: Option<f64>,
    pub lifetime: Option<f64>,
    pub fixed_pfd: Option<f64>,
}

impl Timing {
    /// With a proof test every `interval`, and a device that has gone `unattended` for so long.
    ///
    /// A staggered test keeps its share of the interval. A certificate's PFD grows with a longer
    /// one as a vote's does: to the power of its `fault_tolerance` plus one. It earns nothing from
    /// a shorter one. A lifetime grows to the time without a test, or the replacement would do that
    /// test's work.
    pub fn retimed(self, interval: Option<f64>, unattended: f64, fault_tolerance: usize) -> Self {
        let stretch = interval.zip(self.test_interval).map_or(1.0, |(new, old)| new / old);
        let growth = stretch.max(1.0).powf(fault_tolerance as f64 + 1.0).min(f64::MAX);
        Self {
            test_interval: interval,
            first_test: self.first_test.map(|first| first * stretch),
            lifetime: self.lifetime.map(|lifetime| lifetime.max(unattended)),
            fixed_pfd: self.fixed_pfd.map(|pfd| (pfd * growth).min(1.0)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Timing;

    fn timing(test_interval: f64, first_test: f64, lifetime: f64, fixed_pfd: f64) -> Timing {
        let [test_interval, first_test, lifetime, fixed_pfd] =
            [test_interval, first_test, lifetime, fixed_pfd].map(Some);
        Timing { test_interval, first_test, lifetime, fixed_pfd }
    }

    #[test]
    fn what_follows_an_interval() {
        let planned = timing(8.0, 2.0, 20.0, 0.25);
        assert_eq!(planned.retimed(Some(16.0), 0.0, 0), timing(16.0, 4.0, 20.0, 0.5));
        assert_eq!(planned.retimed(Some(4.0), 0.0, 0), timing(4.0, 1.0, 20.0, 0.25));
        assert_eq!(planned.retimed(Some(64.0), 30.0, 0), timing(64.0, 16.0, 30.0, 1.0));
    }

    #[test]
    fn a_redundant_certificate_grows_faster() {
        let planned = timing(8.0, 2.0, 20.0, 1.0 / 64.0);
        let doubled = [1, 2].map(|tolerance| planned.retimed(Some(16.0), 0.0, tolerance).fixed_pfd);
        assert_eq!(doubled, [Some(1.0 / 16.0), Some(1.0 / 8.0)]);
    }

    #[test]
    fn a_certificate_without_an_interval_stays_as_it_is() {
        let certificate = Timing { fixed_pfd: Some(0.25), ..Timing::default() };
        assert_eq!(certificate.retimed(None, 5.0, 1), certificate);
        assert_eq!(certificate.retimed(Some(9.0), 0.0, 1).fixed_pfd, Some(0.25));
    }
}
