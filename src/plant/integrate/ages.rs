//! The age of each leaf, from span to span.

use crate::plant::calendar::cycles::Ageing;
use crate::plant::calendar::spans::{Calendar, Span};
use crate::plant::calendar::timetable::{Change, Effect, Moment};
use crate::plant::compile::leaf::Leaf;

/// When each regime of each ageing leaf last renewed its member.
pub struct Ages(Vec<Vec<Moment>>);

impl Ages {
    pub fn new(leaves: &[Leaf]) -> Self {
        let regimes = |leaf: &Leaf| if leaf.shape == 1.0 { 0 } else { leaf.regimes };
        Self(leaves.iter().map(|leaf| vec![Moment::default(); regimes(leaf)]).collect())
    }

    pub fn pass(&mut self, calendar: &Calendar<'_>, span: &Span) {
        calendar.for_each_effect(span, |&Effect { leaf, regime, change }| {
            if let (Change::Test { renews: true, .. }, Some(renewed)) =
                (change, self.0[leaf].get_mut(regime))
            {
                *renewed = span.start;
            }
        });
        if calendar.skipped(span.passage).is_some_and(|cycle| cycle.ageing == Ageing::Renewed) {
            for renewed in self.0.iter_mut().flatten() {
                *renewed = renewed.later_by(span.width);
            }
        }
    }

    /// The age of the member whose hazard is highest.
    pub fn of(&self, leaf: usize, shape: f64, now: Moment) -> f64 {
        let ages = self.0[leaf].iter().map(|&renewed| now.since(renewed));
        ages.reduce(if shape > 1.0 { f64::max } else { f64::min }).unwrap_or(0.0)
    }
}
