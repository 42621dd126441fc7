//! From gates to two-way choices.

use super::gate::Gate;
use super::steps::Choice;
use crate::Result;
use crate::plant::few::Few;
use crate::plant::model::quorum::{FAILS, FIRST_STATE, WORKS};

pub const FIRST_LEAF: usize = FIRST_STATE as usize;

/// Lowers a gate whose inputs have devices in common, and gives its slot.
pub type LowerOpen = fn(&mut Lowering<'_>, usize) -> Result<u32>;

pub struct Lowering<'a> {
    pub gates: &'a [Gate],
    pub choices: Vec<Choice>,
    pub slots: usize,
    lower_open: LowerOpen,
    slot_of: Vec<Option<u32>>,
    open: Vec<Option<bool>>,
}

impl<'a> Lowering<'a> {
    pub fn new(gates: &'a [Gate], leaves: usize, lower_open: LowerOpen) -> Self {
        Self {
            gates,
            choices: Vec::with_capacity(gates.len()),
            slots: FIRST_LEAF + leaves,
            lower_open,
            slot_of: vec![None; gates.len()],
            open: vec![None; gates.len()],
        }
    }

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
            _ if self.is_open(gate) => (self.lower_open)(self, gate)?,
            other => {
                let inputs = other.inputs().iter().map(|&input| self.slot(input));
                let inputs = inputs.collect::<Result<Few<_>>>()?;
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
        let into = self.slots as u32;
        self.choices.push(Choice { on, works, fails, into });
        self.slots += 1;
        into
    }
}
