//! A verdict in sentences.

use super::architecture::Route;
use super::bands::Demand;
use super::barrier::Barrier;
use super::judge::{Verdict, exceeded};
use super::targets::Targets;
use crate::Result;
use crate::error::significant;
use crate::plant::mission::Mission;
use crate::plant::model::tree::Model;

/// Of what a barrier lacks, so many are named.
const MOST_NAMED: usize = 3;

impl Route {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Iec61511 => "IEC 61511",
            Self::OneH => "route 1H",
            Self::TwoH => "route 2H",
        }
    }
}

impl Verdict {
    fn barriers(&self) -> [(String, &Barrier); 3] {
        let route = self.route.map_or(String::new(), |route| format!(" ({})", route.name()));
        [
            ("probability".into(), &self.by_probability),
            (format!("architecture{route}"), &self.by_architecture),
            ("systematic capability".into(), &self.by_capability),
        ]
    }

    /// The barriers and devices that limit the SIL, what numeric `targets` ask beyond it, and then
    /// what could not be checked.
    pub fn reasons(&self, targets: &Targets) -> Vec<String> {
        let mut reasons = holding_to(self.sil, &self.barriers());
        if let Some(least) = self.required.sil.filter(|&least| self.sil < least) {
            if targets.sil != Some(least) {
                reasons.push(format!("The numeric target lies in the band of SIL {least}."));
            }
        } else {
            let pfd = ("PFDavg", exceeded(Some(self.pfd_avg), self.required.pfd));
            for (name, excess) in [pfd, ("PFH", exceeded(self.pfh, self.required.pfh))] {
                reasons.extend(excess.map(|(figure, limit)| {
                    let (figure, limit) = (significant(figure, 4), significant(limit, 4));
                    format!("The {name} of {figure} is over its limit of {limit}.")
                }));
            }
        }
        for (name, Barrier { unknown, .. }) in self.barriers() {
            let (named, others) = unknown.split_at(unknown.len().min(MOST_NAMED));
            let more = match others.len() {
                0 => String::new(),
                count => format!(", and so for {count} more"),
            };
            if !named.is_empty() {
                reasons.push(format!("Not checked by {name}: {}{more}.", named.join("; ")));
            }
        }
        reasons
    }

    /// Why no change of tests or rates can meet the targets; nothing if some can.
    pub(crate) fn bars(&self) -> Vec<String> {
        if self.is_barred() {
            holding_to(self.ceiling(), &self.barriers()[1..])
        } else {
            Vec::new()
        }
    }

    /// Where the probability limits the SIL, says which term in series adds most to it.
    /// `figure_of` gives the figure that the demand goes by, of the term at a position.
    pub(crate) fn name_largest_term(
        &mut self,
        model: &Model,
        mut figure_of: impl FnMut(usize, &Model) -> Result<f64>,
    ) -> Result<()> {
        if self.by_probability.at_most > self.sil {
            return Ok(());
        }
        let terms = model.terms();
        let (mut largest, mut highest) = (&terms[0], 0.0);
        for (i, term) in terms.iter().enumerate().filter(|_| terms.len() > 1) {
            let figure = figure_of(i, term)?;
            if figure > highest {
                (largest, highest) = (term, figure);
            }
        }
        self.by_probability.reason += &format!(", to which '{}' adds most", largest.label());
        Ok(())
    }

    /// The same, where the terms' figures are still to be computed.
    pub(crate) fn compute_largest_term(&mut self, mission: &Mission<'_>) -> Result<()> {
        let demand = self.required.demand;
        self.name_largest_term(mission.model, |_, term| {
            let alone = term.watched_over(mission.length, mission.watch.fork())?;
            if demand == Demand::High { alone.least_pfh() } else { alone.pfd_avg() }
        })
    }
}

fn holding_to(sil: u8, barriers: &[(String, &Barrier)]) -> Vec<String> {
    let limiting = barriers.iter().filter(|(_, own)| own.at_most == sil && !own.reason.is_empty());
    limiting.map(|(name, own)| format!("SIL {sil} by {name}: {}.", own.reason)).collect()
}
