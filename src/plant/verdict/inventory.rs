//! A function's equipment, and the sets of it whose failure defeats the function.

use std::fmt::{Display, Formatter};

use rustc_hash::FxHashMap;

use crate::Result;
use crate::plant::compile::gate::Gate;
use crate::plant::compile::logic::Logic;
use crate::plant::few::Few;
use crate::plant::model::device::{Certificate, Device};
use crate::plant::model::tree::{Kind, Model, Node};

/// Past so many small cut sets, a cautious bound stands in for them.
const MOST_CUTS: usize = 2000;

/// How a reason names a device.
#[derive(Clone, Copy, PartialEq)]
pub enum Label<'a> {
    Named(&'a str),
    /// With what it is.
    Unnamed(&'static str),
}

impl Display for Label<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Named(name) => write!(out, "'{name}'"),
            Self::Unnamed(kind) => write!(out, "an unnamed {kind}"),
        }
    }
}

/// Every copy of every device as a leaf of its own, without common causes.
#[derive(Default)]
pub struct Inventory<'a> {
    pub devices: Vec<(&'a Device, Label<'a>)>,
    pub certificates: Vec<(&'a Certificate, Label<'a>)>,
    root: usize,
    gates: Vec<Gate>,
    /// The fault tolerance of each gate that is a vote.
    tolerances: FxHashMap<usize, usize>,
    shared: FxHashMap<*const Node, usize>,
}

impl<'a> Inventory<'a> {
    pub fn new(model: &'a Model) -> Self {
        let (devices, gates) = (Vec::with_capacity(16), Vec::with_capacity(16));
        let mut inventory = Self { devices, gates, ..Self::default() };
        inventory.root = inventory.add(model, None);
        inventory
    }

    fn add(&mut self, model: &'a Model, within: Option<&'a String>) -> usize {
        let label = |own: &'a Option<String>, kind| match own.as_ref().or(within) {
            Some(name) => Label::Named(name),
            None => Label::Unnamed(kind),
        };
        let gate = match &model.0.kind {
            Kind::Device(device) => {
                self.devices.push((device, label(&device.name, "channel")));
                Gate::Leaf(self.devices.len() - 1)
            }
            Kind::Certificate(certificate) => {
                self.certificates.push((certificate, label(&certificate.name, "certificate")));
                Gate::Any(Few::new())
            }
            Kind::Series(members, _) => {
                Gate::Any(members.iter().map(|m| self.add(m, within)).collect())
            }
            Kind::Shared(member) => {
                if let Some(&gate) = self.shared.get(&model.key()) {
                    return gate;
                }
                let inner = self.add(member, within);
                self.shared.insert(model.key(), self.gates.len());
                Gate::Shared(inner)
            }
            Kind::Vote(voting, quorum, _) => {
                let within = voting.name.as_ref().or(within);
                let inputs = voting.members.iter().map(|member| self.add(member, within)).collect();
                self.tolerances.insert(self.gates.len(), quorum.to_defeat - 1);
                Gate::Vote { diagram: quorum.diagram.clone(), inputs, trips: false }
            }
        };
        self.gates.push(gate);
        self.gates.len() - 1
    }

    /// For each device, the fault tolerances of all the votes around it, added up.
    pub fn tolerances_around(&self) -> Vec<usize> {
        let (mut of_gate, mut of_device) =
            (vec![usize::MAX; self.gates.len()], vec![0; self.devices.len()]);
        of_gate[self.root] = 0;
        // Inputs come before their gates.
        for (position, gate) in self.gates.iter().enumerate().rev() {
            let inside = of_gate[position] + self.tolerances.get(&position).unwrap_or(&0);
            gate.inputs().iter().for_each(|&input| of_gate[input] = of_gate[input].min(inside));
            if let Gate::Leaf(device) = gate {
                of_device[*device] = inside;
            }
        }
        of_device
    }

    pub fn has_shared(&self) -> bool {
        !self.shared.is_empty()
    }

    fn logic(&self) -> Result<Logic> {
        Logic::new(&self.gates, self.root, self.devices.len())
    }

    /// The fewest devices whose failure defeats the function: their count, and the first few.
    pub fn smallest_cut(&self) -> Result<Option<(usize, Few<usize>)>> {
        let leaves = (0..self.devices.len()).map(|leaf| Some((1, Few::from_elem(leaf, 1))));
        let slots = [None, Some((0, Few::new()))].into_iter().chain(leaves).collect();
        Ok(self.logic()?.fold(slots, |on, works, fails| match (on, works, fails) {
            (Some(on), _, Some(fails)) if works.as_ref().is_none_or(|w| on.0 + fails.0 <= w.0) => {
                Some((on.0 + fails.0, on.1.iter().chain(&fails.1).take(4).copied().collect()))
            }
            _ => works.clone(),
        }))
    }

    /// The minimal cut sets of one or two devices, unless there are too many.
    pub fn small_cuts(&self) -> Result<Option<Vec<Vec<usize>>>> {
        let leaves = (0..self.devices.len()).map(|leaf| Some(vec![vec![leaf]]));
        let slots = [Some(vec![]), Some(vec![vec![]])].into_iter().chain(leaves).collect();
        Ok(self.logic()?.fold::<Option<Vec<Vec<usize>>>>(slots, |on, works, fails| {
            let (on, works, fails) = (on.as_ref()?, works.as_ref()?, fails.as_ref()?);
            if on.len() * fails.len() + works.len() > MOST_CUTS {
                return None;
            }
            let is_needed = |rest: &&Vec<usize>| {
                !works.iter().any(|cut| cut.iter().all(|device| rest.contains(device)))
            };
            let joined = (fails.iter().filter(is_needed))
                .flat_map(|rest| on.iter().map(move |own| [&own[..], rest].concat()))
                .filter(|cut| cut.len() <= 2);
            Some(joined.chain(works.iter().cloned()).collect())
        }))
    }
}
