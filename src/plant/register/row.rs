//! What the cells of one row say together.

use super::cell::OnDetection;
use super::columns::Row;
use crate::plant::model::value::Value;

/// The cells in which the rows of a family differ.
#[derive(Debug, Clone, Copy)]
pub enum Rate {
    Undetected,
    Detected,
    Safe,
    CertifiedPfd,
    CertifiedPfh,
}

impl Rate {
    pub const ALL: [Self; 5] =
        [Self::Undetected, Self::Detected, Self::Safe, Self::CertifiedPfd, Self::CertifiedPfh];

    /// The name of the parameter that stands for it in the row at `place`.
    pub fn parameter(self, place: usize) -> String {
        format!("{self:?} {place}")
    }
}

impl Row {
    pub fn cell(&self, rate: Rate) -> Option<f64> {
        match rate {
            Rate::Undetected => self.lambda_du,
            Rate::Detected => self.lambda_dd,
            Rate::Safe => self.lambda_s,
            Rate::CertifiedPfd => self.fixed_pfd,
            Rate::CertifiedPfh => self.fixed_pfh,
        }
    }

    /// A cell as a number of a model.
    pub fn value(&self, rate: Rate) -> Option<Value> {
        self.cell(rate).map(|own| match self.template_place {
            Some(place) => Value::parameter(&rate.parameter(place), own, 1.0, 1.0),
            None => own.into(),
        })
    }

    /// How many legs of its vote must work. A blank vote is a 1oo1.
    pub fn m(&self) -> usize {
        self.architecture.map_or(1, |vote| vote.m)
    }

    /// How many legs its vote has.
    pub fn n(&self) -> usize {
        self.architecture.map_or(1, |vote| vote.n)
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
