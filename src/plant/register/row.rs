//! One row of a register: a device in each leg of a vote or in one of them, or else a certificate.

use crate::plant::model::beta::Multiplier;
use crate::plant::model::device::DeviceType;
use crate::plant::model::value::Value;

/// A name as it was typed, and what all its spellings have in common.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Name {
    pub text: String,
    pub key: String,
}

/// The columns of the manual's page on files, in hours. `None` is a blank cell.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Row {
    pub group: Name,
    pub tag: Option<Name>,
    /// The key of its leg's name.
    pub leg: Option<String>,
    pub kind: Option<String>,
    pub source: Option<String>,
    pub m: usize,
    pub n: usize,
    /// Whether the vote was written with a D.
    pub has_switch_over: bool,
    pub shared: Option<bool>,
    pub cross_check: Option<bool>,
    pub beta: Option<f64>,
    pub beta_d: Option<f64>,
    pub beta_multiplier: Option<Multiplier>,
    pub lambda_du: Option<f64>,
    pub lambda_dd: Option<f64>,
    pub lambda_s: Option<f64>,
    pub trips_on_detection: bool,
    pub mttr: Option<f64>,
    pub mrt: Option<f64>,
    pub test_interval: Option<f64>,
    pub test_coverage: Option<f64>,
    pub test_duration: Option<f64>,
    pub test_cost: Option<f64>,
    pub first_test: Option<f64>,
    pub partial_interval: Option<f64>,
    pub partial_coverage: Option<f64>,
    pub partial_cost: Option<f64>,
    pub lifetime: Option<f64>,
    pub device_type: Option<DeviceType>,
    pub capability: Option<u8>,
    pub certified_sil: Option<u8>,
    pub fixed_pfd: Option<f64>,
    pub fixed_pfh: Option<f64>,
    /// In a row that stands for those of a whole family, its place. Its rates are then parameters.
    pub template_place: Option<usize>,
}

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

    pub fn is_certificate(&self) -> bool {
        self.lambda_du.is_none()
    }

    pub fn is_redundant(&self) -> bool {
        self.m < self.n
    }

    /// Whether it makes one vote with the other rows of its group. In series, that changes nothing.
    pub fn joins(&self) -> bool {
        !self.is_certificate() && (self.is_redundant() || (self.leg.is_some() && self.n > 1))
    }

    /// Its leg, where its vote has legs to tell apart.
    pub fn own_leg(&self) -> Option<&str> {
        self.leg.as_deref().filter(|_| self.joins())
    }

    /// Whether some failures stay hidden from its proof test.
    pub fn has_imperfect_test(&self) -> bool {
        !self.is_certificate() && self.test_coverage.is_some_and(|coverage| coverage < 1.0)
    }

    /// Whether a detected failure leaves it failed while the process runs.
    pub fn has_alarms(&self) -> bool {
        is_positive(self.lambda_dd) && !self.trips_on_detection
    }
}

pub fn is_positive(cell: Option<f64>) -> bool {
    cell.is_some_and(|value| value > 0.0)
}

/// Whether a tag names one device, as "XV-101" does, and not a kind, as "Solenoid" does.
pub fn names_a_device(tag: &str) -> bool {
    tag.chars().any(char::is_numeric)
}
