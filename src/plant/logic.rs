//! Gates over independent leaves, lowered to a straight line of two-way choices.

use std::sync::Arc;

use super::diagram::{Diagram, FAILS, FIRST_STATE, WORKS};
use super::sharing;
use super::steps::{Step, steps};
use crate::Result;

/// Inputs are the positions of other gates. Each mention of a gate is an independent copy, except
/// for what lies in a `Shared`.
pub enum Gate {
    Leaf(usize),
    /// Fails if any input does, and so never if there is none.
    Any(Vec<usize>),
    Vote {
        diagram: Arc<Diagram>,
        inputs: Vec<usize>,
        /// The inputs are trips, and the gate trips when enough of them do.
        trips: bool,
    },
    Shared(usize),
    /// Nothing outside mentions what is shared inside.
    Closed(usize),
}

impl Gate {
    pub fn inputs(&self) -> &[usize] {
        match self {
            Self::Leaf(_) => &[],
            Self::Any(inputs) | Self::Vote { inputs, .. } => inputs,
            Self::Shared(input) | Self::Closed(input) => std::slice::from_ref(input),
        }
    }

    /// Builds this gate from its inputs with `choose(on, works, fails)`.
    pub fn build(
        &self,
        inputs: &[u32],
        mut choose: impl FnMut(u32, u32, u32) -> Result<u32>,
    ) -> Result<u32> {
        let Self::Vote { diagram, trips, .. } = self else {
            return inputs.iter().try_rfold(WORKS, |rest, &input| choose(input, rest, FAILS));
        };
        let ends = if *trips { [FAILS, WORKS] } else { [WORKS, FAILS] };
        let mut later = ends.to_vec();
        for layer in diagram.layers.iter().rev() {
            let mut earlier = ends.to_vec();
            for &(counted, lost) in &layer.branches {
                let (works, fails) = if *trips { (lost, counted) } else { (counted, lost) };
                let (works, fails) = (later[works as usize], later[fails as usize]);
                earlier.push(choose(inputs[layer.member], works, fails)?);
            }
            later = earlier;
        }
        Ok(later[FIRST_STATE as usize])
    }
}

/// Slot `into` becomes `fails` where `on` has failed, and `works` elsewhere.
#[derive(Clone, Copy)]
pub struct Choice {
    pub on: u32,
    pub works: u32,
    pub fails: u32,
    pub into: u32,
}

/// The slots are `WORKS`, `FAILS`, the leaves, and then what the choices need.
pub struct Logic {
    pub choices: Vec<Choice>,
    /// The same, for the evaluator's inner loop.
    pub steps: Vec<Step>,
    pub slots: usize,
    pub root: usize,
}

pub const FIRST_LEAF: usize = FIRST_STATE as usize;

impl Logic {
    pub fn new(gates: &[Gate], root: usize, leaves: usize) -> Result<Self> {
        let mut lowering = Lowering {
            gates,
            logic: Self {
                choices: Vec::new(),
                steps: Vec::new(),
                slots: FIRST_LEAF + leaves,
                root: 0,
            },
            slot_of: vec![None; gates.len()],
            open: vec![None; gates.len()],
        };
        let root = lowering.slot(root)? as usize;
        let mut logic = Self { root, ..lowering.logic };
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

pub struct Lowering<'a> {
    pub gates: &'a [Gate],
    logic: Logic,
    slot_of: Vec<Option<u32>>,
    open: Vec<Option<bool>>,
}

impl Lowering<'_> {
    /// Whether the gate may depend on something that others depend on too.
    pub fn is_open(&mut self, gate: usize) -> bool {
        if let Some(open) = self.open[gate] {
            return open;
        }
        let open = match &self.gates[gate] {
            Gate::Shared(_) => true,
            Gate::Closed(_) => false,
            other => other.inputs().iter().any(|&input| self.is_open(input)),
        };
        *self.open[gate].insert(open)
    }

    /// The slot of a gate on its own.
    pub fn slot(&mut self, gate: usize) -> Result<u32> {
        if let Some(slot) = self.slot_of[gate] {
            return Ok(slot);
        }
        let slot = match &self.gates[gate] {
            Gate::Leaf(leaf) => (FIRST_LEAF + leaf) as u32,
            _ if self.is_open(gate) => sharing::lower(self, gate)?,
            other => {
                let inputs = other.inputs().iter().map(|&input| self.slot(input));
                let inputs = inputs.collect::<Result<Vec<_>>>()?;
                other.build(&inputs, |on, works, fails| Ok(self.choose(on, works, fails)))?
            }
        };
        Ok(*self.slot_of[gate].insert(slot))
    }

    pub fn choose(&mut self, on: u32, works: u32, fails: u32) -> u32 {
        if on == WORKS || works == fails {
            return works;
        }
        if (works, fails) == (WORKS, FAILS) {
            return on;
        }
        let into = self.logic.slots as u32;
        self.logic.choices.push(Choice { on, works, fails, into });
        self.logic.slots += 1;
        into
    }
}
