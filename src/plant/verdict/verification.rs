//! The SIL that a function's architecture and its devices' systematic capability allow.
//!
//! The tables are second-hand: see the manual's page on verification for their sources.

use rustc_hash::FxHashMap;

use crate::plant::compile::gate::Gate;
use crate::plant::compile::logic::Logic;
use crate::plant::model::device::{Device, DeviceType};
use crate::plant::model::tree::{Kind, Model, Node};
use crate::{Result, sil};

const HIGHEST: u8 = 4;
/// Past so many small cut sets, a cautious bound stands in for them.
const MOST_CUTS: usize = 2000;

/// How often the function is called on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Demand {
    /// At most once a year: it is judged by its PFD.
    Low,
    /// More often, or continuously: it is judged by its PFH.
    High,
}

impl Demand {
    /// The SIL, 0 to 4, of a PFD or of a PFH per hour.
    pub fn sil(self, figure: f64) -> u8 {
        match self {
            Self::Low => sil::band(figure),
            Self::High => sil::frequency_band(figure),
        }
    }
}

/// Whose architectural constraints apply.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    /// IEC 61511-1, table 6.
    Iec61511,
    /// IEC 61508-2 route 1H, by safe failure fraction.
    OneH,
    /// IEC 61508-2 route 2H.
    TwoH,
}

/// The SIL that one requirement allows.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Barrier {
    /// The highest SIL that what is known allows.
    pub at_most: u8,
    /// The devices that set that limit, and why; empty if none does.
    pub reason: String,
    /// What is missing for the limit to be certain.
    pub unknown: Vec<String>,
}

impl Barrier {
    fn open() -> Self {
        Self { at_most: HIGHEST, reason: String::new(), unknown: Vec::new() }
    }

    fn limit(&mut self, sil: u8, reason: impl FnOnce() -> String) {
        if sil < self.at_most || (sil == self.at_most && self.reason.is_empty()) {
            (self.at_most, self.reason) = (sil, reason());
        }
    }

    fn lacks(&mut self, name: &str, what: &str) {
        let text = format!("{name} has no {what}");
        if !self.unknown.iter().rev().take(64).any(|known| *known == text) {
            self.unknown.push(text);
        }
    }
}

/// Every copy of every device as a leaf of its own, without common causes.
#[derive(Default)]
struct Inventory<'a> {
    devices: Vec<(&'a Device, String)>,
    certified: Vec<(Option<u8>, String)>,
    gates: Vec<Gate>,
    /// The fault tolerance of each gate that is a vote.
    tolerances: FxHashMap<usize, usize>,
    shared: FxHashMap<*const Node, usize>,
}

impl<'a> Inventory<'a> {
    fn new(model: &'a Model) -> (Self, usize) {
        let mut inventory = Self::default();
        let root = inventory.add(model, None);
        (inventory, root)
    }

    fn add(&mut self, model: &'a Model, within: Option<&'a String>) -> usize {
        let label = |own: &Option<String>, kind: &str| match (own.as_ref(), within) {
            (Some(name), _) | (None, Some(name)) => format!("'{name}'"),
            (None, None) => format!("an unnamed {kind}"),
        };
        let gate = match &model.0.kind {
            Kind::Device(device) => {
                self.devices.push((device, label(&device.name, "channel")));
                Gate::Leaf(self.devices.len() - 1)
            }
            Kind::Certificate(certificate) => {
                self.certified.push((certificate.sil, label(&certificate.name, "certificate")));
                Gate::Any(Vec::new())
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

    fn certified_barrier(&self) -> Barrier {
        let mut barrier = Barrier::open();
        for (sil, name) in &self.certified {
            match sil {
                Some(sil) => barrier.limit(*sil, || format!("{name} is certified for SIL {sil}")),
                None => barrier.lacks(name, "certified SIL"),
            }
        }
        barrier
    }

    /// The fewest devices whose failure defeats the function: their count, and the first few.
    fn smallest_cut(&self, logic: &Logic) -> Option<(usize, Vec<usize>)> {
        let leaves = (0..self.devices.len()).map(|leaf| Some((1, vec![leaf])));
        let slots = [None, Some((0, Vec::new()))].into_iter().chain(leaves).collect();
        logic.fold(slots, |on, works, fails| match (on, works, fails) {
            (Some(on), _, Some(fails)) if works.as_ref().is_none_or(|w| on.0 + fails.0 <= w.0) => {
                Some((on.0 + fails.0, on.1.iter().chain(&fails.1).take(4).copied().collect()))
            }
            _ => works.clone(),
        })
    }

    /// The minimal cut sets that are small enough to limit a SIL, unless there are too many.
    fn small_cuts(&self, logic: &Logic) -> Option<Vec<Vec<usize>>> {
        let leaves = (0..self.devices.len()).map(|leaf| Some(vec![vec![leaf]]));
        let slots = [Some(vec![]), Some(vec![vec![]])].into_iter().chain(leaves).collect();
        logic.fold::<Option<Vec<Vec<usize>>>>(slots, |on, works, fails| {
            let (on, works, fails) = (on.as_ref()?, works.as_ref()?, fails.as_ref()?);
            if on.len() * fails.len() + works.len() > MOST_CUTS {
                return None;
            }
            let is_needed = |rest: &&Vec<usize>| {
                !works.iter().any(|cut| cut.iter().all(|device| rest.contains(device)))
            };
            let joined = (fails.iter().filter(is_needed))
                .flat_map(|rest| on.iter().map(move |own| [&own[..], rest].concat()))
                .filter(|cut| cut.len() <= HIGHEST.into());
            Some(joined.chain(works.iter().cloned()).collect())
        })
    }

    /// On route 1H: a gate's SIL before it is capped, and the device that sets it.
    fn climb(&self, gate: usize, alone: &[u8]) -> Option<(usize, usize)> {
        if let Gate::Leaf(device) = self.gates[gate] {
            return Some((alone[device].into(), device));
        }
        let inputs = self.gates[gate].inputs().iter();
        let (sil, device) = inputs.filter_map(|&input| self.climb(input, alone)).min()?;
        Some((sil + self.tolerances.get(&gate).unwrap_or(&0), device))
    }

    fn by_fraction(&self, root: usize, barrier: &mut Barrier) -> Result<()> {
        let mut alone = Vec::new();
        for (device, name) in &self.devices {
            let fraction = safe_failure_fraction(device);
            let band =
                [0.6, 0.9, 0.99].iter().filter(|&&edge| reaches(fraction, edge)).count() as u8;
            alone.push(match device.device_type {
                Some(DeviceType::B) => band,
                // Type A allows the most, so it bounds an unknown type.
                _ => (band + 1).min(3),
            });
            if device.device_type.is_none() {
                barrier.lacks(name, "device type");
            }
        }
        let mut lowest = self.climb(root, &alone);
        if !self.shared.is_empty() {
            // A device that stands in several legs does not back itself up.
            let logic = Logic::new(&self.gates, root, self.devices.len())?;
            let weakest = |devices: &mut dyn Iterator<Item = usize>, count: usize| {
                devices.map(|device| (usize::from(alone[device]) + count - 1, device)).min()
            };
            let by_cuts = match self.small_cuts(&logic) {
                Some(cuts) => {
                    cuts.iter().filter_map(|cut| weakest(&mut cut.iter().copied(), cut.len())).min()
                }
                None => {
                    self.smallest_cut(&logic).and_then(|cut| weakest(&mut (0..alone.len()), cut.0))
                }
            };
            lowest = lowest.into_iter().chain(by_cuts).min();
        }
        if let Some((sil, position)) = lowest {
            let (device, name) = &self.devices[position];
            let kind = device.device_type.map_or("at best A".into(), |kind| format!("{kind:?}"));
            barrier.limit(sil.min(HIGHEST.into()) as u8, || {
                format!(
                    "{name} is type {kind}, with a safe failure fraction of {}% and a fault \
                     tolerance of {}",
                    percent(safe_failure_fraction(device)),
                    sil - usize::from(alone[position])
                )
            });
        }
        Ok(())
    }

    fn by_tolerance(&self, root: usize, demand: Demand, barrier: &mut Barrier) -> Result<()> {
        let logic = Logic::new(&self.gates, root, self.devices.len())?;
        let Some((count, devices)) = self.smallest_cut(&logic) else { return Ok(()) };
        let sil = match (count - 1, demand) {
            (0, Demand::High) => 1,
            (tolerance, _) => 2 + tolerance.min(2) as u8,
        };
        let mut names: Vec<&str> = devices.iter().map(|&device| &*self.devices[device].1).collect();
        names.dedup();
        barrier.limit(sil, || {
            format!("the fault tolerance is {}, at {}", count - 1, names.join(" and "))
        });
        Ok(())
    }

    fn by_diagnostics(&self, barrier: &mut Barrier) {
        for (device, name) in &self.devices {
            let coverage = share(device.detected_rate.get(), device.rate.get());
            match device.device_type {
                _ if reaches(coverage, 0.6) => {}
                Some(DeviceType::A) => {}
                Some(DeviceType::B) => barrier.limit(0, || {
                    let coverage = percent(coverage);
                    format!(
                        "{name} is type B, with a diagnostic coverage of {coverage}%, under 60%"
                    )
                }),
                None => barrier.lacks(name, "device type"),
            }
        }
    }
}

fn share(harmless: f64, undetected: f64) -> f64 {
    if undetected == 0.0 { 1.0 } else { 1.0 / (1.0 + undetected / harmless) }
}

fn safe_failure_fraction(device: &Device) -> f64 {
    share(device.safe_rate.get() + device.detected_rate.get(), device.rate.get())
}

/// Rates typed to give exactly 60% may round to just under it.
fn reaches(fraction: f64, edge: f64) -> bool {
    fraction >= edge - 1e-12
}

/// Rounded down, so that what is under an edge is not shown on it.
fn percent(fraction: f64) -> f64 {
    (1000.0 * fraction + 1e-9).floor() / 10.0
}

impl Model {
    /// The SIL that the architectural constraints allow. A certificate brings its own.
    ///
    /// # Errors
    ///
    /// The shared devices are too entangled.
    pub fn architecture(&self, route: Route, demand: Demand) -> Result<Barrier> {
        let (inventory, root) = Inventory::new(self);
        let mut barrier = inventory.certified_barrier();
        match route {
            Route::OneH => inventory.by_fraction(root, &mut barrier)?,
            _ => inventory.by_tolerance(root, demand, &mut barrier)?,
        }
        if route == Route::TwoH {
            inventory.by_diagnostics(&mut barrier);
        }
        Ok(barrier)
    }

    /// The systematic capability of the lowest device. Redundancy does not raise it.
    pub fn capability(&self) -> Barrier {
        let (inventory, _) = Inventory::new(self);
        let mut barrier = inventory.certified_barrier();
        for (device, name) in &inventory.devices {
            match device.capability {
                Some(sil) => barrier.limit(sil, || format!("{name} has SC {sil}")),
                None => barrier.lacks(name, "systematic capability"),
            }
        }
        barrier
    }
}
