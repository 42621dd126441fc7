//! Leaves in series as one block, which the logic then asks about once.

use rustc_hash::FxHashMap;

use super::gate::Gate;
use crate::plant::few::Few;

/// Gates whose `Leaf`s stand for blocks.
pub struct Blocks {
    pub gates: Vec<Gate>,
    /// The leaves of each block. A leaf may stand in several, and more than once.
    pub leaves: Vec<Few<usize>>,
    of_gate: Vec<Option<usize>>,
    of_leaves: FxHashMap<Few<usize>, usize>,
}

impl Blocks {
    /// Room for what so many `gates` become.
    pub fn new(gates: usize) -> Self {
        Self {
            gates: Vec::with_capacity(gates),
            leaves: Vec::new(),
            of_gate: vec![None; gates],
            of_leaves: FxHashMap::default(),
        }
    }

    /// Adds what `gate` of `gates` becomes, and gives its position.
    pub fn add(&mut self, gates: &[Gate], gate: usize) -> usize {
        if let Some(known) = self.of_gate[gate] {
            return known;
        }
        let new = match &gates[gate] {
            Gate::Shared(input) => Gate::Shared(self.add(gates, *input)),
            Gate::Closed(input) => Gate::Closed(self.add(gates, *input)),
            Gate::Vote { diagram, inputs, trips } => {
                let inputs = inputs.iter().map(|&input| self.add(gates, input)).collect();
                Gate::Vote { diagram: diagram.clone(), inputs, trips: *trips }
            }
            Gate::Leaf(_) | Gate::Any(_) => {
                let (mut leaves, mut inputs, mut pending) =
                    (Few::new(), Few::new(), Few::from_elem(gate, 1));
                while let Some(next) = pending.pop() {
                    match &gates[next] {
                        Gate::Leaf(leaf) => leaves.push(*leaf),
                        Gate::Any(inner) => pending.extend(inner.iter().rev().copied()),
                        _ => inputs.push(self.add(gates, next)),
                    }
                }
                inputs.extend((!leaves.is_empty()).then(|| self.block(leaves)));
                Gate::Any(inputs)
            }
        };
        self.gates.push(new);
        self.of_gate[gate] = Some(self.gates.len() - 1);
        self.gates.len() - 1
    }

    fn block(&mut self, leaves: Few<usize>) -> usize {
        *self.of_leaves.entry(leaves).or_insert_with_key(|leaves| {
            self.leaves.push(leaves.clone());
            self.gates.push(Gate::Leaf(self.leaves.len() - 1));
            self.gates.len() - 1
        })
    }
}
