//! A model flattened into steps, with members that are copies of one another computed once.

use std::collections::HashMap;
use std::sync::Arc;

use super::channel::{Channel, Shares, Timing};
use super::diagram::Diagram;
use super::history::blurred;
use super::model::{Kind, Model, Node, Part};

/// A channel with the shares of its hazards that are at work.
#[derive(Clone, Copy)]
pub struct Leaf<'a> {
    pub channel: &'a Channel,
    pub shares: Shares,
}

/// Inputs are the positions of earlier steps.
pub enum Step<'a> {
    Leaf(usize),
    Series(Vec<usize>),
    Vote(&'a Diagram, Vec<usize>),
}

/// The last step is the whole model.
#[derive(Default)]
pub struct Program<'a> {
    pub leaves: Vec<Leaf<'a>>,
    pub steps: Vec<Step<'a>>,
    known: HashMap<(*const Node, u64, u64), usize>,
}

impl<'a> Program<'a> {
    pub fn new(model: &'a Model) -> Self {
        let mut program = Self::default();
        program.add(model, Shares::ALL);
        program
    }

    /// A rough count of the operations for one instant.
    pub fn cost(&self) -> usize {
        let cost = |step: &Step<'_>| match step {
            Step::Leaf(i) if self.leaves[*i].channel.shape != 1.0 => 200,
            Step::Leaf(i) => 10 + self.leaves[*i].channel.tests.len(),
            Step::Series(inputs) => inputs.len(),
            Step::Vote(diagram, _) => diagram.states(),
        };
        self.steps.iter().map(cost).sum()
    }

    /// A time after which the whole model is as new, so that all before it repeats.
    pub fn cycle(&self) -> Option<f64> {
        let mut periods = Vec::new();
        for Leaf { channel, .. } in &self.leaves {
            let renewed = channel.tests.iter().any(|test| test.coverage == 1.0);
            // Repairs run on past a test, and no test clears a detected failure.
            if !renewed || channel.mrt > 0.0 || channel.detected_rate > 0.0 {
                return None;
            }
            for test in &channel.tests {
                match test.timing {
                    Timing::Periodic { first, every } if first == every && test.duration == 0.0 => {
                        periods.push(every)
                    }
                    _ => return None,
                }
            }
        }
        let cycle = periods.iter().copied().fold(0.0, f64::max);
        let divides = |every: &f64| {
            let multiple = (cycle / every).round() * every;
            multiple <= blurred(cycle) && cycle <= blurred(multiple)
        };
        periods.iter().all(divides).then_some(cycle)
    }

    fn push(&mut self, step: Step<'a>) -> usize {
        self.steps.push(step);
        self.steps.len() - 1
    }

    fn add_leaf(&mut self, channel: &'a Channel, shares: Shares) -> usize {
        self.leaves.push(Leaf { channel, shares });
        self.push(Step::Leaf(self.leaves.len() - 1))
    }

    fn add(&mut self, model: &'a Model, shares: Shares) -> usize {
        let key = (Arc::as_ptr(&model.0), shares.undetected.to_bits(), shares.detected.to_bits());
        if let Some(&step) = self.known.get(&key) {
            return step;
        }
        let step = match &model.0.kind {
            Kind::Channel(channel) => self.add_leaf(channel, shares),
            Kind::Series(members) => {
                let inputs = members.iter().map(|member| self.add(member, shares)).collect();
                self.push(Step::Series(inputs))
            }
            // A vote is never a member of a vote with a common cause, so it has all its shares.
            Kind::Vote(_) | Kind::Part(..) => self.add_vote(model),
        };
        self.known.insert(key, step);
        step
    }

    fn add_vote(&mut self, model: &'a Model) -> usize {
        let mut in_series = Vec::new();
        if let Some((group, part)) = model.as_vote() {
            if part != Some(Part::Common) {
                let own = group.beta().rest();
                let inputs =
                    group.vote.members.iter().map(|member| self.add(member, own)).collect();
                in_series.push(self.push(Step::Vote(&group.diagram, inputs)));
            }
            if part != Some(Part::Independent) {
                in_series.extend(
                    group.common.iter().map(|channel| self.add_leaf(channel, group.beta())),
                );
            }
        }
        if let [only] = in_series[..] { only } else { self.push(Step::Series(in_series)) }
    }
}
