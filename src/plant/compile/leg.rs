//! The members of a vote, as a common cause sees them.

use crate::plant::few::Few;
use crate::plant::model::device::Device;
use crate::plant::model::tree::{Kind, Model};

/// A member of a vote as parts in series.
#[derive(Default)]
pub struct Leg<'a> {
    pub devices: Few<&'a Device>,
    /// What is shared or certified, and so takes no part in a common cause.
    pub exempt: Few<&'a Model>,
}

impl<'a> Leg<'a> {
    /// `None` if the member contains a vote.
    pub fn new(member: &'a Model) -> Option<Self> {
        let (mut leg, mut pending) = (Self::default(), Few::from_elem(member, 1));
        while let Some(model) = pending.pop() {
            match &model.0.kind {
                Kind::Device(device) => leg.devices.push(device),
                Kind::Series(members, _) => pending.extend(members.iter().rev()),
                Kind::Shared(_) | Kind::Certificate(_) => leg.exempt.push(model),
                Kind::Vote(..) => return None,
            }
        }
        Some(leg)
    }
}
