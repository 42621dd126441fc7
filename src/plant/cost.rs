//! What the tests of a model cost.

use rustc_hash::FxHashMap;

use super::calendar::timetable::{Window, with_rounding};
use super::compile::cohort::{Cohort, Number};
use super::compile::leaf::Levels;
use super::model::device::Device;
use super::model::tree::{Kind, Model};
use crate::Result;

/// The cost of all tests after the window's start and up to its end, over its length.
pub fn cost_rate(model: &Model, window: Window, cohort: &Cohort) -> Result<Number> {
    let (mut total, mut known) = (Number::ZERO, FxHashMap::default());
    for piece in model.equipment() {
        let Kind::Device(device) = &piece.0.kind else { continue };
        let cost = match known.remove(&piece.key()) {
            Some(cost) => cost,
            None => cost_of(device, window, cohort)?,
        };
        total = total.zip(&cost, |total, cost| total + cost);
        known.insert(piece.key(), cost);
    }
    Ok(total.map(|total| total / window.length()))
}

fn cost_of(device: &Device, window: Window, cohort: &Cohort) -> Result<Number> {
    let scheduled = device.tests_in(cohort)?;
    let levels = Levels::new(&scheduled, cohort);
    let reaches: Vec<usize> = scheduled.iter().map(|own| levels.reach(own, cohort)).collect();
    let mut instants = Vec::new();
    for (test, own) in scheduled.iter().enumerate() {
        let inside = own
            .timing
            .until(with_rounding(window.until))
            .filter(|&t| t > with_rounding(window.from));
        instants.extend(inside.map(|t| (t, test)));
    }
    instants.sort_by_key(|instant| instant.0.to_bits());
    let mut paid = vec![0.0; scheduled.len()];
    for together in instants.chunk_by(|a, b| b.0 <= with_rounding(a.0)) {
        // A lesser test is part of a more thorough one on the same day.
        let most = together.iter().map(|&(_, test)| reaches[test]).max();
        for &(_, test) in together {
            paid[test] += f64::from(Some(reaches[test]) == most);
        }
    }
    Ok(device.tests.iter().zip(paid).fold(Number::ZERO, |total, (test, times)| {
        total.zip(&cohort.number(&test.cost), |total, cost| total + times * cost)
    }))
}
