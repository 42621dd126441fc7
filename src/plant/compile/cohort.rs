//! Designs that are compiled together.
//!
//! A model is compiled for many designs at once, with a [`Number`] wherever one design would have a
//! float. Whenever the compiler must take a decision, it follows the first design, and those that
//! would have gone another way are set apart for a later round. So each design gets the very
//! program that it would get alone.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::plant::model::value::Value;

/// One float for all designs, or one for each.
#[derive(Debug, Clone)]
pub enum Number {
    One(f64),
    Each(Rc<[f64]>),
}

impl Number {
    pub const ZERO: Self = Self::One(0.0);
    pub const UNIT: Self = Self::One(1.0);

    #[inline(always)]
    pub fn of(&self, design: usize) -> f64 {
        match self {
            Self::One(value) => *value,
            Self::Each(values) => values[design],
        }
    }

    fn designs(&self) -> Option<usize> {
        match self {
            Self::One(_) => None,
            Self::Each(values) => Some(values.len()),
        }
    }

    fn from_fn(designs: Option<usize>, mut value: impl FnMut(usize) -> f64) -> Self {
        match designs {
            None => Self::One(value(0)),
            Some(count) => Self::Each((0..count).map(value).collect()),
        }
    }

    #[inline]
    pub fn map(&self, change: impl Fn(f64) -> f64) -> Self {
        match self {
            Self::One(value) => Self::One(change(*value)),
            Self::Each(values) => Self::Each(values.iter().map(|&value| change(value)).collect()),
        }
    }

    #[inline]
    pub fn zip(&self, other: &Self, join: impl Fn(f64, f64) -> f64) -> Self {
        match (self, other) {
            (Self::One(a), _) => other.map(|b| join(*a, b)),
            (_, Self::One(b)) => self.map(|a| join(a, *b)),
            (Self::Each(a), Self::Each(b)) => {
                Self::Each(a.iter().zip(b.iter()).map(|(&a, &b)| join(a, b)).collect())
            }
        }
    }

    pub fn combine(numbers: &[Self], join: impl Fn(&mut [f64]) -> f64) -> Self {
        let mut values = Vec::with_capacity(numbers.len());
        Self::from_fn(numbers.iter().find_map(Self::designs), |i| {
            values.clear();
            values.extend(numbers.iter().map(|number| number.of(i)));
            join(&mut values)
        })
    }
}

/// By default, the one design in which every parameter has its own value.
#[derive(Default)]
pub struct Cohort<'a> {
    given: FxHashMap<&'a str, Number>,
    apart: RefCell<Vec<bool>>,
}

impl<'a> Cohort<'a> {
    /// The `designs` among named columns of values.
    pub fn new(columns: &[(&'a str, &[f64])], designs: &[usize]) -> Self {
        let pick = |&(name, values): &(&'a str, &[f64])| {
            let varies = designs.iter().any(|&i| values[i] != values[designs[0]]);
            (name, Number::from_fn(varies.then_some(designs.len()), |i| values[designs[i]]))
        };
        Self { given: columns.iter().map(pick).collect(), apart: vec![false; designs.len()].into() }
    }

    pub fn number(&self, value: &Value) -> Number {
        // Adding zero turns -0.0 into 0.0.
        if let Value::Parameter(parameter) = value
            && let Some(given) = self.given.get(parameter.name.as_str())
        {
            return given.map(|value| parameter.scaled(value) + 0.0);
        }
        Number::One(value.get() + 0.0)
    }

    /// The first design's `key`. Those with another are set apart.
    pub fn decide<K: PartialEq>(&self, number: &Number, key: impl Fn(f64) -> K) -> K {
        let first = key(number.of(0));
        if let Number::Each(values) = number {
            for (apart, &value) in self.apart.borrow_mut().iter_mut().zip(values.iter()) {
                *apart |= key(value) != first;
            }
        }
        first
    }

    /// A value that all designs of the cohort must have in common.
    pub fn shared(&self, value: &Value) -> f64 {
        self.decide(&self.number(value), |value| value)
    }

    pub fn is_positive(&self, number: &Number) -> bool {
        self.decide(number, |value| value > 0.0)
    }

    #[inline]
    pub fn compare(&self, a: &Number, b: &Number) -> Ordering {
        self.decide(&a.zip(b, |a, b| a - b), |gap| gap.partial_cmp(&0.0).unwrap_or(Ordering::Equal))
    }

    /// The designs that have taken every decision as the first did.
    pub fn remaining(&self) -> Vec<usize> {
        let apart = self.apart.borrow();
        (0..apart.len().max(1)).filter(|&design| apart.get(design) != Some(&true)).collect()
    }

    /// For each design, whether what was compiled does not hold for it.
    pub fn into_apart(self) -> Vec<bool> {
        self.apart.into_inner()
    }
}
