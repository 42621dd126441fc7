//! Gates that share devices, as one ordered binary decision diagram.
//!
//! Its variables are the shared devices and the largest parts that share nothing. Each is asked
//! about at most once on any path, so the diagram's probability is exact.
//!
//! The diagram is that of Bryant (1986), built by the if-then-else of Brace, Rudell and Bryant
//! (1990), as Rauzy (1993) does for fault trees.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::gate::Gate;
use super::lowering::Lowering;
use crate::plant::model::quorum::{FAILS, WORKS};
use crate::{Error, Result};

/// The most steps in building one diagram, which takes a fraction of a second.
const MAX_STEPS: usize = 1_500_000;
/// Also the deepest recursion, which must fit a small thread's stack.
const MAX_VARIABLES: usize = 4000;
/// A diagram built in so few steps is not worth a try in another order.
const SMALL: usize = 5000;

/// Lowers an open gate, in the better of two orders of its variables.
pub fn lower(lowering: &mut Lowering<'_>, root: usize) -> Result<u32> {
    let mut best = Builder::build(lowering, root, true);
    if !best.as_ref().is_ok_and(|(builder, _)| builder.known.len() <= SMALL) {
        let written = Builder::build(lowering, root, false);
        let size = |built: &Result<(Builder, u32)>| {
            built.as_ref().map_or(usize::MAX, |(builder, top)| builder.reachable(*top).len())
        };
        if size(&written) < size(&best) {
            best = written;
        }
    }
    let (builder, top) = best?;
    let mut slots = vec![WORKS; builder.nodes.len()];
    slots[FAILS as usize] = FAILS;
    for node in builder.reachable(top) {
        let (variable, works, fails) = builder.nodes[node];
        let on = builder.variables[variable as usize];
        slots[node] = lowering.choose(on, slots[works as usize], slots[fails as usize]);
    }
    Ok(slots[top as usize])
}

fn too_entangled() -> Error {
    Error::Model(format!(
        "the shared devices are too entangled to compute exactly: the limits are {MAX_STEPS} steps \
         and {MAX_VARIABLES} parts around them. Share fewer, or put a device whose failure alone \
         defeats the function in series with the rest. With cross_check=False, each member that \
         is tested apart counts too"
    ))
}

#[derive(Default)]
struct Builder {
    /// Whether members that have devices in common are asked about one after another.
    by_affinity: bool,
    /// The slot of each variable.
    variables: Vec<u32>,
    /// A variable, and where to go if it works and if it has failed.
    nodes: Vec<(u32, u32, u32)>,
    unique: FxHashMap<(u32, u32, u32), u32>,
    known: FxHashMap<(u32, u32, u32), u32>,
    shared: FxHashMap<usize, u32>,
}

impl Builder {
    fn build(lowering: &mut Lowering<'_>, root: usize, by_affinity: bool) -> Result<(Self, u32)> {
        let ends = vec![(u32::MAX, WORKS, WORKS), (u32::MAX, FAILS, FAILS)];
        let mut builder = Self { by_affinity, nodes: ends, ..Self::default() };
        let top = builder.add(lowering, root)?;
        Ok((builder, top))
    }

    /// The nodes under `top`, each after those it leads to.
    fn reachable(&self, top: u32) -> Vec<usize> {
        let mut needed = vec![false; self.nodes.len()];
        needed[top as usize] = true;
        for (node, &(_, works, fails)) in self.nodes.iter().enumerate().rev() {
            if needed[node] {
                (needed[works as usize], needed[fails as usize]) = (true, true);
            }
        }
        (FAILS as usize + 1..needed.len()).filter(|&node| needed[node]).collect()
    }

    fn add(&mut self, lowering: &mut Lowering<'_>, position: usize) -> Result<u32> {
        let gate = &lowering.gates[position];
        if !lowering.is_open(position) {
            return self.variable(lowering.slot(position)?);
        }
        if let Some(&node) = self.shared.get(&position) {
            return Ok(node);
        }
        let mut inputs = gate.inputs().to_vec();
        let mut private = WORKS;
        if matches!(gate, Gate::Any(_)) {
            for &input in &inputs {
                if !lowering.is_open(input) {
                    let slot = lowering.slot(input)?;
                    private = lowering.choose(slot, private, FAILS);
                }
            }
            inputs.retain(|&input| lowering.is_open(input));
        }
        let (order, mut nodes) = (self.order(lowering, &inputs), vec![WORKS; inputs.len()]);
        for &i in &order {
            nodes[i] = self.add(lowering, inputs[i])?;
        }
        if matches!(gate, Gate::Any(_)) {
            nodes = order.iter().map(|&i| nodes[i]).collect();
            nodes.push(self.variable(private)?);
        }
        let node = gate.build(&nodes, |on, works, fails| self.choose(on, works, fails))?;
        if matches!(gate, Gate::Shared(_)) {
            self.shared.insert(position, node);
        }
        Ok(node)
    }

    /// Next comes the input that brings the fewest new devices, less those it is the last to need.
    fn order(&self, lowering: &mut Lowering<'_>, inputs: &[usize]) -> Vec<usize> {
        let mut left: Vec<usize> = (0..inputs.len()).collect();
        if !self.by_affinity || inputs.len() < 3 {
            return left;
        }
        let needs: Vec<_> = inputs.iter().map(|&input| shared_under(lowering, input)).collect();
        let mut users: FxHashMap<usize, usize> = FxHashMap::default();
        needs.iter().flatten().for_each(|&device| *users.entry(device).or_default() += 1);
        let mut seen: FxHashSet<usize> = self.shared.keys().copied().collect();
        let mut order = Vec::new();
        while let Some(place) = (0..left.len()).min_by_key(|&place| {
            let count = |holds: &dyn Fn(&usize) -> bool| {
                needs[left[place]].iter().filter(|device| holds(device)).count() as isize
            };
            let old = count(&|device| seen.contains(device));
            (count(&|device| users[device] > 1) - old, Reverse(old))
        }) {
            let next = left.remove(place);
            for &device in &needs[next] {
                seen.insert(device);
                users.entry(device).and_modify(|users| *users -= 1);
            }
            order.push(next);
        }
        order
    }

    fn variable(&mut self, slot: u32) -> Result<u32> {
        if slot == WORKS {
            return Ok(WORKS);
        }
        if self.variables.len() == MAX_VARIABLES {
            return Err(too_entangled());
        }
        self.variables.push(slot);
        Ok(self.node(self.variables.len() as u32 - 1, WORKS, FAILS))
    }

    fn node(&mut self, variable: u32, works: u32, fails: u32) -> u32 {
        if works == fails {
            return works;
        }
        *self.unique.entry((variable, works, fails)).or_insert_with(|| {
            self.nodes.push((variable, works, fails));
            self.nodes.len() as u32 - 1
        })
    }

    fn choose(&mut self, on: u32, works: u32, fails: u32) -> Result<u32> {
        match (on, works, fails) {
            _ if on == WORKS || works == fails => return Ok(works),
            (FAILS, ..) => return Ok(fails),
            (_, WORKS, FAILS) => return Ok(on),
            _ if self.known.len() >= MAX_STEPS => return Err(too_entangled()),
            _ => {}
        }
        if let Some(&node) = self.known.get(&(on, works, fails)) {
            return Ok(node);
        }
        let operands = [on, works, fails].map(|node| (node, self.nodes[node as usize]));
        let first = operands.iter().fold(u32::MAX, |first, (_, node)| first.min(node.0));
        let [a, b, c] = operands.map(
            |(own, (variable, works, fails))| {
                if variable == first { (works, fails) } else { (own, own) }
            },
        );
        let branches = (self.choose(a.0, b.0, c.0)?, self.choose(a.1, b.1, c.1)?);
        let node = self.node(first, branches.0, branches.1);
        self.known.insert((on, works, fails), node);
        Ok(node)
    }
}

fn shared_under(lowering: &mut Lowering<'_>, root: usize) -> Vec<usize> {
    let (mut found, mut pending) = (Vec::new(), vec![root]);
    while let Some(gate) = pending.pop() {
        if matches!(lowering.gates[gate], Gate::Shared(_)) {
            found.push(gate);
        } else if lowering.is_open(gate) {
            pending.extend(lowering.gates[gate].inputs());
        }
    }
    found.sort_unstable();
    found.dedup();
    found
}
