//! The leaves that a common cause without cross-checks needs, beside its own.

use std::collections::BTreeSet;

use super::compiler::{Compiler, Shock};
use super::gate::Gate;
use super::leaf::Leaf;
use crate::plant::calendar::shocks::Shocks;
use crate::plant::calendar::spans::{Calendar, Window};

/// Adds a leaf for each set of crews that shocks ever hold down, short of all.
pub fn add_remnants(compiler: &mut Compiler<'_>, window: Window) {
    for Shock { leaf, gates } in std::mem::take(&mut compiler.shocks) {
        let calendar = Calendar::new(&compiler.timetable, window, &[]);
        let mut sets = BTreeSet::new();
        for mode in 0..compiler.leaves[leaf].modes.len() {
            let mut shocks = Shocks::<f64>::new(gates.len());
            for span in &calendar.spans {
                calendar.for_each_effect(span, |effect| {
                    if effect.leaf == leaf {
                        shocks.apply(mode, *effect);
                    }
                });
                shocks.pass(0.0, |crews, _| sets.extend([crews]));
            }
        }
        sets.remove(&((1 << gates.len()) - 1));
        let mut remnants = Vec::new();
        for crews in sets {
            remnants.push((crews, compiler.leaves.len()));
            let own = compiler.leaf(Leaf::sound());
            let shared = compiler.gate(Gate::Shared(own));
            for (crew, &gate) in gates.iter().enumerate() {
                if let (1, Gate::Any(inputs)) = (crews >> crew & 1, &mut compiler.gates[gate]) {
                    inputs.push(shared);
                }
            }
        }
        compiler.leaves[leaf].remnants = Some(remnants);
    }
}
