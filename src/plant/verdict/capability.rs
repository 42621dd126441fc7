//! The SIL that the systematic capability of a function's devices allows.

use super::barrier::Barrier;
use super::inventory::Inventory;
use crate::plant::model::tree::Model;

impl Model {
    /// The lowest systematic capability that any device or certificate has. Redundancy does not
    /// raise it, and a certificate has no more than the SIL that it is certified for.
    pub fn capability(&self) -> Barrier {
        by_capability(&Inventory::new(self))
    }
}

pub(super) fn by_capability(inventory: &Inventory<'_>) -> Barrier {
    let mut barrier = Barrier::open();
    let certified = (inventory.certificates.iter())
        .map(|(certificate, name)| (certificate.sil, certificate.capability, name));
    let devices = inventory.devices.iter().map(|(device, name)| (None, device.capability, name));
    for (certified_sil, capability, name) in certified.chain(devices) {
        if let Some(sil) = certified_sil {
            barrier.limit(sil, || format!("{name} is certified for SIL {sil}"));
        }
        match capability {
            Some(sil) => barrier.limit(sil, || format!("{name} has SC {sil}")),
            None if certified_sil.is_none() => barrier.lacks(name, "systematic capability"),
            None => {}
        }
    }
    barrier
}
