//! The SIL that a function's architecture allows.
//!
//! The tables are second-hand: see the manual's page on verification for their sources.

use super::bands::Demand;
use super::barrier::{Barrier, HIGHEST};
use super::inventory::{Inventory, Label};
use crate::Result;
use crate::plant::model::device::{Certificate, Device, DeviceType};
use crate::plant::model::tree::Model;

/// The tables end at this fault tolerance, so more earns nothing.
const HIGHEST_TOLERANCE: usize = 2;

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

/// What the architectural constraints go by. Each is the lowest among a model's devices.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ArchitectureFigures {
    pub fault_tolerance: Option<usize>,
    pub safe_failure_fraction: Option<f64>,
    pub diagnostic_coverage: Option<f64>,
}

/// A device or a certificate, as the tables see it.
#[derive(Clone, Copy)]
struct Element<'a> {
    name: Label<'a>,
    device_type: Option<DeviceType>,
    safe_failure_fraction: f64,
    diagnostic_coverage: f64,
}

impl<'a> Element<'a> {
    fn of_device(&(device, name): &(&Device, Label<'a>)) -> Self {
        let (undetected, detected) = (device.rate.get(), device.detected_rate.get());
        Self {
            name,
            device_type: device.device_type,
            safe_failure_fraction: share(device.safe_rate.get() + detected, undetected),
            diagnostic_coverage: share(detected, undetected),
        }
    }

    /// Like a device with no safe and no detected rate, it earns nothing for what it does not give.
    fn of_certificate(certificate: &Certificate, name: Label<'a>) -> Self {
        let device_type = certificate.device_type;
        Self { name, device_type, safe_failure_fraction: 0.0, diagnostic_coverage: 0.0 }
    }

    /// IEC 61508-2, tables 2 and 3.
    fn by_fraction(self, tolerance: usize, barrier: &mut Barrier) {
        let edges = [0.6, 0.9, 0.99].into_iter();
        let band = edges.filter(|&edge| reaches(self.safe_failure_fraction, edge)).count();
        let (alone, kind) = match self.device_type {
            Some(DeviceType::A) => ((band + 1).min(3), "A"),
            Some(DeviceType::B) => (band, "B"),
            // Type A allows the most, so it bounds an unknown type.
            None => ((band + 1).min(3), "at best A"),
        };
        if self.device_type.is_none() {
            barrier.lacks(self.name, "device type");
        }
        let sil = (alone + tolerance.min(HIGHEST_TOLERANCE)) as u8;
        barrier.limit(sil.min(HIGHEST), || {
            format!(
                "{} is type {kind}, with a safe failure fraction of {}% and a fault tolerance of \
                 {tolerance}",
                self.name,
                percent(self.safe_failure_fraction),
            )
        });
    }

    /// What route 2H asks beyond the fault tolerance.
    fn by_diagnostics(self, barrier: &mut Barrier) {
        match self.device_type {
            _ if reaches(self.diagnostic_coverage, 0.6) => {}
            Some(DeviceType::A) => {}
            Some(DeviceType::B) => barrier.limit(0, || {
                let (name, coverage) = (self.name, percent(self.diagnostic_coverage));
                format!("{name} is type B, with a diagnostic coverage of {coverage}%, under 60%")
            }),
            None => barrier.lacks(self.name, "device type"),
        }
    }
}

/// IEC 61511-1, table 6, which is also that of route 2H.
fn by_tolerance(
    tolerance: usize,
    demand: Demand,
    names: impl std::fmt::Display,
    barrier: &mut Barrier,
) {
    let sil = match (tolerance, demand) {
        (0, Demand::High) => 1,
        _ => 2 + tolerance.min(HIGHEST_TOLERANCE) as u8,
    };
    barrier.limit(sil, || format!("the fault tolerance is {tolerance}, at {names}"));
}

/// The fault tolerance that each device can claim on route 1H.
fn tolerances_of_devices(inventory: &Inventory<'_>) -> Result<Vec<usize>> {
    let mut tolerances = inventory.tolerances_around();
    if !inventory.has_shared() {
        return Ok(tolerances);
    }
    // A device that stands in several legs does not back itself up.
    let mut lower =
        |device: usize, cut: usize| tolerances[device] = tolerances[device].min(cut - 1);
    if let Some(cuts) = inventory.small_cuts()? {
        cuts.iter().for_each(|cut| cut.iter().for_each(|&device| lower(device, cut.len())));
    } else if let Some((count, _)) = inventory.smallest_cut()? {
        (0..inventory.devices.len()).for_each(|device| lower(device, count));
    }
    Ok(tolerances)
}

fn share(harmless: f64, undetected: f64) -> f64 {
    if undetected == 0.0 { 1.0 } else { 1.0 / (1.0 + undetected / harmless) }
}

/// Rates typed to give exactly 60% may round to just under it.
fn reaches(fraction: f64, edge: f64) -> bool {
    fraction >= edge - 1e-12
}

/// Rounded down, so that what is under an edge is not shown on it.
pub(crate) fn percent(fraction: f64) -> f64 {
    (1000.0 * fraction + 1e-9).floor() / 10.0
}

pub(super) fn by_architecture(
    inventory: &Inventory<'_>,
    route: Route,
    demand: Demand,
) -> Result<Barrier> {
    let mut barrier = Barrier::open();
    let mut elements: Vec<_> = inventory.devices.iter().map(Element::of_device).collect();
    for (certificate, name) in &inventory.certificates {
        let element = Element::of_certificate(certificate, *name);
        match (certificate.sil, certificate.fault_tolerance) {
            (Some(sil), _) => barrier.limit(sil, || format!("{name} is certified for SIL {sil}")),
            (None, None) => barrier.lacks(name, "certified SIL"),
            (None, Some(tolerance)) if route == Route::OneH => {
                element.by_fraction(tolerance, &mut barrier);
            }
            (None, Some(tolerance)) => {
                by_tolerance(tolerance, demand, name, &mut barrier);
                elements.push(element);
            }
        }
    }
    if route == Route::OneH {
        for (element, tolerance) in elements.iter().zip(tolerances_of_devices(inventory)?) {
            element.by_fraction(tolerance, &mut barrier);
        }
    } else if let Some((count, devices)) = inventory.smallest_cut()? {
        let mut names: Vec<_> = devices.iter().map(|&device| elements[device].name).collect();
        names.dedup();
        let names: Vec<_> = names.iter().map(Label::to_string).collect();
        by_tolerance(count - 1, demand, names.join(" and "), &mut barrier);
    }
    if route == Route::TwoH {
        elements.iter().for_each(|element| element.by_diagnostics(&mut barrier));
    }
    Ok(barrier)
}

impl Model {
    /// The SIL that the architectural constraints allow. A certificate brings the SIL that it is
    /// certified for, or else has the architecture of its own vote.
    ///
    /// # Errors
    ///
    /// The shared devices are too entangled.
    pub fn architecture(&self, route: Route, demand: Demand) -> Result<Barrier> {
        by_architecture(&Inventory::new(self), route, demand)
    }

    pub(crate) fn architecture_figures(&self) -> Result<ArchitectureFigures> {
        let inventory = Inventory::new(self);
        let certified = inventory.certificates.iter().filter_map(|each| each.0.fault_tolerance);
        let of_devices = inventory.smallest_cut()?.map(|cut| cut.0 - 1);
        let lowest = |figure: fn(Element<'_>) -> f64| {
            inventory.devices.iter().map(Element::of_device).map(figure).reduce(f64::min)
        };
        Ok(ArchitectureFigures {
            fault_tolerance: certified.chain(of_devices).min(),
            safe_failure_fraction: lowest(|element| element.safe_failure_fraction),
            diagnostic_coverage: lowest(|element| element.diagnostic_coverage),
        })
    }
}
