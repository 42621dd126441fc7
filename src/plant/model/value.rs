//! The numbers of a model, each of which may stand for a parameter of a study.

use std::sync::Arc;

use crate::error::number;
use crate::{Error, Result};

/// A real number in a model.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// The same in every design.
    Fixed(f64),
    /// Whatever a [`Study`](crate::plant::Study) gives it, and otherwise its own value.
    Parameter(Arc<Parameter>),
}

/// A named number, times `factor` and then over `divisor`.
#[derive(Debug, Clone, PartialEq)]
pub struct Parameter {
    pub(crate) name: String,
    pub(crate) value: f64,
    factor: f64,
    divisor: f64,
}

impl Parameter {
    pub(crate) fn is_plain(&self) -> bool {
        (self.factor, self.divisor) == (1.0, 1.0)
    }

    pub(crate) fn scaled(&self, value: f64) -> f64 {
        value * self.factor / self.divisor
    }
}

impl From<f64> for Value {
    fn from(value: f64) -> Self {
        Self::Fixed(value)
    }
}

impl Value {
    /// The parameter `name`, whose own value is `value`, times `factor` and then over `divisor`.
    pub fn parameter(name: &str, value: f64, factor: f64, divisor: f64) -> Self {
        Self::Parameter(Arc::new(Parameter { name: name.into(), value, factor, divisor }))
    }

    /// The number outside a study.
    pub fn get(&self) -> f64 {
        match self {
            Self::Fixed(value) => *value,
            Self::Parameter(parameter) => parameter.scaled(parameter.value),
        }
    }
}

/// One of the rules in [`crate::check`]. What it allows must be one range without gaps.
pub(crate) type Check = fn(&'static str, f64) -> Result<f64>;

/// A place where a parameter stands, and the rule that holds there.
#[derive(Debug, Clone)]
pub(crate) struct Use {
    pub parameter: Arc<Parameter>,
    pub field: &'static str,
    pub check: Check,
    /// Whether designs that differ here need clocks, calendars or programs of their own.
    pub structural: bool,
}

/// The places where a model has parameters, sorted by name.
#[derive(Debug, Clone, Default)]
pub(crate) struct Uses(pub Vec<Use>);

impl Uses {
    /// Checks a value that leaves the spans as they are.
    pub fn figure(&mut self, field: &'static str, value: &Value, check: Check) -> Result<()> {
        self.add(field, value, check, false)
    }

    /// Checks a value that shapes the calendar or the program.
    pub fn structure(&mut self, field: &'static str, value: &Value, check: Check) -> Result<()> {
        self.add(field, value, check, true)
    }

    fn add(
        &mut self,
        field: &'static str,
        value: &Value,
        check: Check,
        structural: bool,
    ) -> Result<()> {
        check(field, value.get())?;
        if let Value::Parameter(parameter) = value {
            self.0.push(Use { parameter: parameter.clone(), field, check, structural });
        }
        Ok(())
    }

    /// Drops repeats, and refuses one name with two values.
    pub fn settled(mut self) -> Result<Self> {
        self.0.sort_by(|a, b| (&a.parameter.name, a.field).cmp(&(&b.parameter.name, b.field)));
        self.0.dedup_by(|a, b| a.parameter == b.parameter && a.field == b.field);
        for pair in self.0.windows(2) {
            let (first, second) = (&pair[0].parameter, &pair[1].parameter);
            if first.name == second.name && first.value != second.value {
                return Err(Error::Model(format!(
                    "the parameter {:?} has two values, {} and {}; give it one, or use two names",
                    first.name,
                    number(first.value),
                    number(second.value)
                )));
            }
        }
        Ok(self)
    }
}
