//! What the cells of one row say together.

use super::cell::OnDetection;
use super::columns::Row;
use crate::plant::model::value::Value;

macro_rules! figures {
    ($($figure:ident: $column:ident),+) => {
        /// The cells that are numbers of a model, in which the rows of a family may differ.
        #[derive(Debug, Clone, Copy)]
        pub enum Figure {
            $($figure),+
        }

        impl Figure {
            pub const ALL: &[Self] = &[$(Self::$figure),+];
        }

        impl Row {
            pub fn cell(&self, figure: Figure) -> Option<f64> {
                match figure {
                    $(Figure::$figure => self.$column),+
                }
            }
        }
    };
}

figures! {
    Undetected: lambda_du, Detected: lambda_dd, Safe: lambda_s,
    CertifiedPfd: fixed_pfd, CertifiedPfh: fixed_pfh,
    Interval: test_interval, FirstTest: first_test, Duration: test_duration,
    Coverage: test_coverage,
    PartialInterval: partial_interval, PartialCoverage: partial_coverage, Lifetime: lifetime,
    Mttr: mttr, Mrt: mrt, Beta: beta, DetectedBeta: beta_d
}

impl Figure {
    /// The name of the parameter that stands for it in the row at `place`.
    pub fn parameter(self, place: usize) -> String {
        format!("{self:?} {place}")
    }
}

impl Row {
    /// A cell as a number of a model.
    pub fn value(&self, figure: Figure) -> Option<Value> {
        self.cell(figure).map(|own| match self.template_place {
            Some(place) => Value::parameter(&figure.parameter(place), own, 1.0, 1.0),
            None => own.into(),
        })
    }

    /// The same, with this number for a blank.
    pub fn value_or(&self, figure: Figure, blank: f64) -> Value {
        self.value(figure).unwrap_or(blank.into())
    }

    /// Whether its device is replaced within a `mission`.
    pub fn is_replaced(&self, mission: Option<f64>) -> bool {
        self.lifetime.is_some_and(|own| mission.is_none_or(|mission| own < mission))
    }

    /// How many legs of its vote must work. A blank vote is a 1oo1.
    pub fn m(&self) -> usize {
        self.architecture.map_or(1, |vote| vote.m)
    }

    /// How many legs its vote has.
    pub fn n(&self) -> usize {
        self.architecture.map_or(1, |vote| vote.n)
    }

    /// How many legs of its vote may fail.
    pub fn fault_tolerance(&self) -> usize {
        self.n().saturating_sub(self.m())
    }

    pub fn group_name(&self) -> &str {
        self.group.as_ref().map_or("", |group| &group.text)
    }

    pub fn group_key(&self) -> &str {
        self.group.as_ref().map_or("", |group| &group.key)
    }

    pub fn trips_on_detection(&self) -> bool {
        self.on_detection == Some(OnDetection::Trip)
    }

    pub fn is_certificate(&self) -> bool {
        self.lambda_du.is_none()
    }

    pub fn is_redundant(&self) -> bool {
        self.m() < self.n()
    }

    /// Whether it makes one vote with the other rows of its group. In series, that changes nothing.
    pub fn joins(&self) -> bool {
        !self.is_certificate() && (self.is_redundant() || (self.leg.is_some() && self.n() > 1))
    }

    /// Its leg, where its vote has legs to tell apart.
    pub fn own_leg(&self) -> Option<&str> {
        self.leg.as_deref().filter(|_| self.joins())
    }

    /// How many legs have a device of this row to themselves, or 1 if it is one for several.
    pub fn legs_stood_for(&self) -> usize {
        let is_one = self.own_leg().is_some() || self.shared == Some(true);
        if is_one && !self.is_certificate() { 1 } else { self.n() }
    }

    /// Whether some failures stay hidden from its proof test.
    pub fn has_imperfect_test(&self) -> bool {
        !self.is_certificate() && self.test_coverage.is_some_and(|coverage| coverage < 1.0)
    }

    /// Whether a detected failure leaves it failed while the process runs.
    pub fn has_alarms(&self) -> bool {
        is_positive(self.lambda_dd) && !self.trips_on_detection()
    }
}

pub fn is_positive(cell: Option<f64>) -> bool {
    cell.is_some_and(|value| value > 0.0)
}
