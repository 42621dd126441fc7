//! One model for many values of its parameters.

use std::time::Duration;

use super::compile::cohort::for_each_cohort;
use super::cost::cost_rate;
use super::integrate::measure::{Measure, measure};
use super::integrate::points::WIDTH;
use super::model::tree::Model;
use super::model::value::{Use, Uses, Value};
use super::pairing_search;
use crate::batch::Array;
use crate::batch::array::{Reader, broadcast, own_index};
use crate::error::{number, subscript};
use crate::parallel::{self, Watch};
use crate::{Control, Error, Result, check};

/// The most designs that are sorted into cohorts at a time.
const CHUNK: usize = 100 * WIDTH;
/// The most values that a cohort holds for all uses of parameters, such as many listed instants.
const MOST_VALUES: usize = 500_000;
/// So many designs with the same times are quicker with a calendar than with a clock each.
const FEWEST_FOR_A_CALENDAR: usize = 24;
/// Half of what a single channel takes.
const QUICKEST_DESIGN: Duration = Duration::from_nanos(100);

/// A model and its mission, whose [parameters](Value::parameter) take arrays of values.
///
/// A design's result is bit-identical alone, in any batch, and as a plain model's.
///
/// ```
/// use moonpfd::Control;
/// use moonpfd::plant::{Channel, Device, Measure, Model, ProofTest, Study, Value};
///
/// let mut valve = Device::from(Channel::new(0.0));
/// valve.tests.push(ProofTest::every(8760.0, 1.0).into());
/// valve.rate = Value::parameter("rate", 1e-6, 1.0, 1.0);
/// let study = Study::new(Model::device(valve)?, None)?;
/// let mut pfd = [0.0; 2];
/// let rates = [("rate", [1e-7, 1e-6][..].into())];
/// study.evaluate(&rates, Measure::Average, &mut pfd, Control::default())?;
/// assert_eq!(pfd.map(moonpfd::sil), [Ok(3), Ok(2)]);
/// # Ok::<(), moonpfd::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Study {
    model: Model,
    mission: Option<Value>,
    uses: Uses,
}

impl Study {
    /// Without a `mission`, it is the long run.
    ///
    /// # Errors
    ///
    /// The mission is not positive, or one parameter has two values.
    pub fn new(model: Model, mission: Option<Value>) -> Result<Self> {
        let mut uses = model.0.uses.clone();
        mission.iter().try_for_each(|length| uses.structure("mission", length, check::positive))?;
        Ok(Self { model, mission, uses: uses.settled()? })
    }

    /// Each parameter's name and own value, and whether it shapes the calendar or the program, as a
    /// test's interval does. Designs that agree in those are quicker side by side.
    pub fn parameters(&self) -> Vec<(&str, f64, bool)> {
        let by_name = self.uses.0.chunk_by(|a, b| a.parameter.name == b.parameter.name);
        by_name
            .map(|uses| {
                let structural = uses.iter().any(|place| place.structural);
                (uses[0].parameter.name.as_str(), uses[0].parameter.value, structural)
            })
            .collect()
    }

    fn uses_of(&self, name: &str) -> &[Use] {
        let from =
            &self.uses.0[self.uses.0.partition_point(|u| u.parameter.name.as_str() < name)..];
        &from[..from.partition_point(|place| place.parameter.name == name)]
    }

    /// The shape that `values` broadcast to.
    ///
    /// # Errors
    ///
    /// A name is unknown, or the arrays do not broadcast.
    pub fn shape(&self, values: &[(&str, Array<'_>)]) -> Result<Vec<usize>> {
        if let Some((name, _)) = values.iter().find(|(name, _)| self.uses_of(name).is_empty()) {
            let known: Vec<_> = self.parameters().iter().map(|parameter| parameter.0).collect();
            let fault = format!("the study has no parameter {name:?}; it has {known:?}");
            return Err(Error::Model(fault));
        }
        broadcast(&values.iter().map(|(name, array)| (*name, &array.shape[..])).collect::<Vec<_>>())
    }

    /// Checks each array on its own, against the ranges of the places where its parameter stands.
    ///
    /// # Errors
    ///
    /// A name is unknown, or an element is out of range.
    pub fn check(&self, name: &str, array: &Array<'_>) -> Result<()> {
        let shape = self.shape(&[(name, array.clone())])?;
        let (size, mut reader) = (shape.iter().product(), Reader::new(array, &shape));
        (0..size).step_by(CHUNK).try_for_each(|first| {
            let column = reader.read(first, CHUNK.min(size - first)).values;
            let fault = self.first_fault(name, column, |i| own_index(first + i, &shape, &shape));
            fault.map_or(Ok(()), |(_, error)| Err(error))
        })
    }

    /// Writes each design's `measure` to `out`, in row-major order. A parameter that is not among
    /// `values` keeps its own value.
    ///
    /// # Errors
    ///
    /// As [`shape`](Self::shape); `out` has the wrong length; or a design is invalid, in which case
    /// the first one is named and `out` holds nothing of use.
    pub fn evaluate(
        &self,
        values: &[(&str, Array<'_>)],
        measure: Measure,
        out: &mut [f64],
        control: Control<'_>,
    ) -> Result<()> {
        let shape = self.shape(values)?;
        let designs = shape.iter().fold(1usize, |size, &length| size.saturating_mul(length));
        if designs != out.len() {
            let given = out.len();
            return Err(Error::Shape(format!("out has {given} elements; it must have {designs}")));
        }
        // The more designs a piece has, the more of them share a calendar and fill a tile.
        let pieces = if control.threads == Some(1) { 1 } else { 16 };
        let most = (MOST_VALUES / self.uses.0.len().max(1)).clamp(WIDTH, CHUNK);
        let piece = designs.div_ceil(pieces).next_multiple_of(WIDTH).clamp(WIDTH, most);
        let at_least = QUICKEST_DESIGN.mul_f64(designs as f64);
        parallel::fill_lasting(at_least, out, piece, control, || {
            let shape = &shape;
            let mut readers: Vec<_> =
                values.iter().map(|(_, all)| Reader::new(all, shape)).collect();
            move |first: usize, out: &mut [f64], watch: &Watch<'_>| {
                let columns: Vec<_> = (values.iter().zip(&mut readers))
                    .map(|((name, _), reader)| (*name, reader.read(first, out.len()).values))
                    .collect();
                let faults = columns.iter().zip(values).filter_map(|((name, column), (_, all))| {
                    self.first_fault(name, column, |i| own_index(first + i, shape, &all.shape))
                });
                let fault = faults.min_by_key(|fault| fault.0);
                let sound = fault.as_ref().map_or(out.len(), |fault| fault.0);
                match self.run(&columns, measure, &mut out[..sound], watch) {
                    Err((_, Error::Interrupted)) => Err(Error::Interrupted),
                    Err((i, error)) => Err(name_design(error, &columns, i, first + i, shape)),
                    Ok(()) => fault.map_or(Ok(()), |(_, error)| Err(error)),
                }
            }
        })
    }

    fn first_fault(
        &self,
        name: &str,
        column: &[f64],
        index: impl Fn(usize) -> Vec<usize>,
    ) -> Option<(usize, Error)> {
        let uses = self.uses_of(name);
        let error_at = |value: f64| {
            uses.iter().find_map(|own| (own.check)(own.field, own.parameter.scaled(value)).err())
        };
        let ends = column.iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], &own| {
            [if own < low { own } else { low }, if own > high { own } else { high }]
        });
        let has_nan = column.iter().fold(false, |any, value| any | value.is_nan());
        if !has_nan && ends.into_iter().all(|end| error_at(end).is_none()) {
            return None;
        }
        column.iter().enumerate().find_map(|(i, &value)| {
            let fault = match error_at(value)? {
                Error::Value { argument, value: own, allowed, .. }
                    if own.total_cmp(&value).is_eq() =>
                {
                    format!("as {argument} it must be {allowed}")
                }
                error => format!("then {error}"),
            };
            Some((i, Error::Parameter { name: name.into(), index: index(i), value, fault }))
        })
    }

    /// Computes a chunk cohort by cohort. An error comes with the first design that has one.
    fn run(
        &self,
        columns: &[(&str, &[f64])],
        what: Measure,
        out: &mut [f64],
        watch: &Watch<'_>,
    ) -> std::result::Result<(), (usize, Error)> {
        let is_structural = |name| self.uses_of(name).iter().any(|place| place.structural);
        let keys: Vec<_> = columns.iter().filter(|column| is_structural(column.0)).collect();
        let key = |design: usize| keys.iter().map(move |column| column.1[design].to_bits());
        let mut order: Vec<usize> = (0..out.len()).collect();
        if !keys.is_empty() {
            order.sort_by(|&a, &b| key(a).cmp(key(b)));
        }

        let (mut groups, mut others) = (Vec::new(), Vec::new());
        for alike in order.chunk_by(|&a, &b| key(a).eq(key(b))) {
            match alike.len() < FEWEST_FOR_A_CALENDAR {
                true => others.extend(alike),
                false => groups.push(alike.to_vec()),
            }
        }
        others.sort_unstable();
        groups.push(others);
        for_each_cohort(columns, groups, |cohort, designs| {
            watch.check()?;
            let (program, _) =
                pairing_search::compile(&self.model, self.mission.as_ref(), what, cohort, watch)?;
            let mut store = |position: usize, value| out[designs[position]] = value;
            if what != Measure::CostRate {
                return measure(&program, &cohort.remaining(), what, watch, store);
            }
            let costs = cost_rate(&self.model, &program, cohort, watch)?;
            cohort.remaining().into_iter().for_each(|position| store(position, costs.of(position)));
            Ok(())
        })
    }
}

fn name_design(
    error: Error,
    columns: &[(&str, &[f64])],
    design: usize,
    flat: usize,
    shape: &[usize],
) -> Error {
    if columns.is_empty() {
        return error;
    }
    let values =
        columns.iter().map(|(name, column)| format!("{name} = {}", number(column[design])));
    let (index, values) = (own_index(flat, shape, shape), values.collect::<Vec<_>>().join(", "));
    Error::Model(format!("design{} ({values}): {error}", subscript(&index)))
}
