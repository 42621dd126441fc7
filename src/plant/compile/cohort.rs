//! Designs that are compiled together.
//!
//! A model is compiled for many designs at once, with a [`Number`] wherever one design would have a
//! float. Whenever the compiler must take a decision, it follows the first design, and those that
//! would have gone another way are set apart for a later round, with all that went that same way.
//! So each design gets the very program that it would get alone.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::plant::model::value::{Parameter, Value};
use crate::{Error, Result};

/// One float for all designs, or one for each.
#[derive(Debug, Clone, PartialEq)]
pub enum Number {
    One(f64),
    Each(Arc<[f64]>),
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

    pub fn varies(&self) -> bool {
        matches!(self, Self::Each(_))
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

/// What can come of a decision.
pub trait Outcome: Copy + PartialEq {
    fn bits(self) -> u64;
}

impl Outcome for f64 {
    fn bits(self) -> u64 {
        self.to_bits()
    }
}

macro_rules! whole_outcomes {
    ($($kind:ty),+) => {$(
        impl Outcome for $kind {
            fn bits(self) -> u64 {
                self as u64
            }
        }
    )+};
}

whole_outcomes!(bool, usize, Ordering);

/// Where a design left its cohort: the number of the decision, and its own outcome.
type Departure = (usize, u64);
const STAYS: Departure = (0, 0);

/// By default, the one design in which every parameter has its own value.
#[derive(Default)]
pub struct Cohort<'a> {
    given: FxHashMap<&'a str, Number>,
    departures: RefCell<Vec<Departure>>,
    decisions: Cell<usize>,
}

/// Gives `visit` one cohort after another with its designs, until each design of the `groups` has
/// remained in one. A group's designs ascend. An error comes with the first design that has one.
pub fn for_each_cohort(
    columns: &[(&str, &[f64])],
    mut groups: Vec<Vec<usize>>,
    mut visit: impl FnMut(&Cohort<'_>, &[usize]) -> Result<()>,
) -> std::result::Result<(), (usize, Error)> {
    let mut fault: Option<(usize, Error)> = None;
    while let Some(designs) = groups.pop() {
        debug_assert!(designs.is_sorted());
        let is_earlier = |first: &&usize| fault.as_ref().is_none_or(|fault| **first < fault.0);
        let Some(&first) = designs.first().filter(is_earlier) else { continue };
        let cohort = Cohort::new(columns, &designs);
        match visit(&cohort, &designs) {
            Err(Error::Interrupted) => return Err((first, Error::Interrupted)),
            Err(error) => fault = Some((first, error)),
            Ok(()) => {
                let all = cohort.departures.into_inner().into_iter().zip(designs);
                let mut apart: Vec<_> = all.filter(|each| each.0 != STAYS).collect();
                apart.sort_unstable();
                let alike = apart.chunk_by(|a, b| a.0 == b.0);
                groups.extend(alike.map(|alike| alike.iter().map(|each| each.1).collect()));
            }
        }
    }
    fault.map_or(Ok(()), Err)
}

impl<'a> Cohort<'a> {
    /// The `designs` among named columns of values.
    fn new(columns: &[(&'a str, &[f64])], designs: &[usize]) -> Self {
        let pick = |&(name, values): &(&'a str, &[f64])| {
            let varies = designs.iter().any(|&i| values[i] != values[designs[0]]);
            (name, Number::from_fn(varies.then_some(designs.len()), |i| values[designs[i]] + 0.0))
        };
        let (given, departures) = (columns.iter().map(pick).collect(), vec![STAYS; designs.len()]);
        Self { given, departures: departures.into(), decisions: Cell::new(0) }
    }

    /// How many designs it began with.
    pub fn size(&self) -> usize {
        self.departures.borrow().len().max(1)
    }

    /// A value's parameter, and what the designs give that.
    #[inline]
    fn given<'s>(&'s self, value: &'s Value) -> Option<(&'s Parameter, &'s Number)> {
        let Value::Parameter(parameter) = value else { return None };
        Some((parameter, self.given.get(parameter.name.as_str())?))
    }

    // Adding zero turns -0.0 into 0.0.
    #[inline]
    pub fn number(&self, value: &Value) -> Number {
        match self.given(value) {
            Some((parameter, given)) if parameter.is_plain() => given.clone(),
            Some((parameter, given)) => given.map(|value| parameter.scaled(value) + 0.0),
            None => Number::One(value.get() + 0.0),
        }
    }

    /// A value in the first design.
    #[inline]
    pub fn first(&self, value: &Value) -> f64 {
        self.given(value).map_or(value.get(), |(own, given)| own.scaled(given.of(0))) + 0.0
    }

    pub fn varies(&self, value: &Value) -> bool {
        self.given(value).is_some_and(|(_, given)| given.varies())
    }

    /// The first design's `outcome`. Those with another are set apart.
    #[inline]
    pub fn decide<K: Outcome>(&self, number: &Number, outcome: impl Fn(f64) -> K) -> K {
        match number {
            Number::One(value) => outcome(*value),
            Number::Each(values) => {
                // Mostly all agree, and this loop has no branch.
                let first = outcome(values[0]);
                let agree = values.iter().fold(true, |all, &own| all & (outcome(own) == first));
                if agree { first } else { self.decide_each(|design| outcome(values[design])) }
            }
        }
    }

    /// The same by each design's position. It is not asked of those that are apart already.
    pub fn decide_each<K: Outcome>(&self, mut outcome: impl FnMut(usize) -> K) -> K {
        let (first, number) = (outcome(0), self.decisions.get() + 1);
        self.decisions.set(number);
        for (design, departure) in self.departures.borrow_mut().iter_mut().enumerate().skip(1) {
            if *departure == STAYS {
                let own = outcome(design);
                if own != first {
                    *departure = (number, own.bits());
                }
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

    /// The positions of the designs that have taken every decision as the first did.
    pub fn remaining(&self) -> Vec<usize> {
        let departures = self.departures.borrow();
        (0..self.size()).filter(|&i| departures.get(i).is_none_or(|own| *own == STAYS)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The designs that remain in each round, where the `values` must be shared and not negative.
    fn rounds(values: &[f64]) -> (Vec<Vec<usize>>, Option<usize>) {
        let (value, mut found) = (Value::parameter("x", 1.0, 1.0, 1.0), Vec::new());
        let all = vec![(0..values.len()).collect()];
        let outcome = for_each_cohort(&[("x", values)], all, |cohort, designs| {
            crate::check::non_negative("x", cohort.shared(&value))?;
            found.push(designs.to_vec());
            assert!(cohort.remaining().iter().all(|&i| values[designs[i]] == values[designs[0]]));
            Ok(())
        });
        found.sort();
        (found, outcome.err().map(|fault| fault.0))
    }

    #[test]
    fn designs_that_leave_the_same_way_meet_in_one_later_round() {
        let expected = vec![vec![0, 1, 2, 3, 4, 5], vec![1, 4], vec![3, 5]];
        assert_eq!(rounds(&[1.0, 2.0, 1.0, 3.0, 2.0, 3.0]), (expected, None));
    }

    #[test]
    fn the_first_design_with_an_error_is_named() {
        assert_eq!(rounds(&[1.0, 2.0, -2.0, -3.0, -1.0, -2.0]).1, Some(2));
    }
}
