//! The age of each leaf, from span to span.

use crate::plant::calendar::cycles::Ageing;
use crate::plant::calendar::spans::{Calendar, Span};
use crate::plant::calendar::timetable::{Change, Effect, Moment};
use crate::plant::compile::leaf::Leaf;
use crate::plant::compile::program::Program;

/// When each regime of each ageing leaf last renewed its member.
pub struct Ages(Vec<Vec<Moment>>);

impl Ages {
    /// `None` if no leaf ages.
    pub fn new(program: &Program) -> Option<Self> {
        let regimes = |leaf: &Leaf| if leaf.shape == 1.0 { 0 } else { leaf.regimes };
        let new = |leaf| vec![Moment::default(); regimes(leaf)];
        program.ages().then(|| Self(program.leaves.iter().map(new).collect()))
    }

    pub fn pass(&mut self, calendar: &Calendar<'_>, span: &Span) {
        calendar.for_each_effect(span, |&Effect { leaf, regime, change }| {
            if let (Change::Test { renews: true, .. }, Some(renewed)) =
                (change, self.0[leaf].get_mut(regime))
            {
                *renewed = span.start;
            }
        });
        if calendar.skipped(span.active_modes).is_some_and(|cycle| cycle.ageing == Ageing::Renewed)
        {
            for renewed in self.0.iter_mut().flatten() {
                *renewed = renewed.later_by(span.width);
            }
        }
    }

    /// The age, at a span's start, of the member whose hazard is highest.
    pub fn of(&self, leaf: usize, shape: f64, span: &Span) -> f64 {
        let ages = self.0[leaf].iter().map(|&renewed| span.start.since(renewed));
        ages.reduce(if shape > 1.0 { f64::max } else { f64::min }).unwrap_or(0.0)
    }
}
