//! A straight line of two-way choices that gives the state of a function from that of its leaves.

use super::decision_diagram;
use super::gate::Gate;
use super::lowering::{FIRST_LEAF, Lowering};
use super::steps::{Choice, Step, steps};
use crate::Result;

/// The slots are `WORKS`, `FAILS`, the leaves, and then what the choices need.
pub struct Logic {
    pub choices: Vec<Choice>,
    /// The same, for the evaluator's inner loop.
    pub steps: Vec<Step>,
    pub slots: usize,
    pub root: usize,
}

impl Logic {
    pub fn new(gates: &[Gate], root: usize, leaves: usize) -> Result<Self> {
        let mut lowering = Lowering::new(gates, leaves, decision_diagram::lower);
        let root = lowering.slot(root)? as usize;
        let Lowering { choices, slots, .. } = lowering;
        let mut logic = Self { choices, steps: Vec::new(), slots, root };
        logic.reuse_slots(FIRST_LEAF + leaves);
        logic.steps = steps(&logic.choices, logic.slots, logic.root as u32);
        Ok(logic)
    }

    /// Lets a choice overwrite what nothing reads any more, which keeps the slots in cache.
    fn reuse_slots(&mut self, fixed: usize) {
        let mut last_read = vec![0; self.slots];
        for (i, choice) in self.choices.iter().enumerate() {
            for input in [choice.on, choice.works, choice.fails] {
                last_read[input as usize] = i;
            }
        }
        last_read[..fixed].fill(usize::MAX);
        last_read[self.root] = usize::MAX;
        let (mut moved, mut free): (Vec<u32>, _) = ((0..self.slots as u32).collect(), Vec::new());
        self.slots = fixed;
        for (i, choice) in self.choices.iter_mut().enumerate() {
            for input in [&mut choice.on, &mut choice.works, &mut choice.fails] {
                let old = std::mem::replace(input, moved[*input as usize]) as usize;
                if last_read[old] == i {
                    last_read[old] = usize::MAX;
                    free.push(*input);
                }
            }
            let into = free.pop().unwrap_or_else(|| {
                self.slots += 1;
                self.slots as u32 - 1
            });
            moved[std::mem::replace(&mut choice.into, into) as usize] = into;
        }
        self.root = moved[self.root] as usize;
    }

    /// Runs the choices on anything: `slots` starts with the two ends and the leaves.
    pub fn fold<T: Clone>(&self, mut slots: Vec<T>, choose: impl Fn(&T, &T, &T) -> T) -> T {
        slots.resize(self.slots, slots[0].clone());
        for &Choice { on, works, fails, into } in &self.choices {
            slots[into as usize] =
                choose(&slots[on as usize], &slots[works as usize], &slots[fails as usize]);
        }
        slots.swap_remove(self.root)
    }

    /// At least the most leaves in any minimal cut set.
    pub fn order(&self, leaves: usize) -> usize {
        let slots = [0, 0].into_iter().chain(std::iter::repeat_n(1, leaves)).collect();
        self.fold(slots, |on, works, fails| (on + fails).max(*works))
    }
}
