//! All that is computed of the functions of one family.

use super::family::MISSION;
use super::function::{Built, Function};
use super::parts;
use crate::parallel::Watch;
use crate::plant::compile::cohort::{Cohort, for_each_cohort};
use crate::plant::compile::program::Program;
use crate::plant::integrate::measure::{self, Measure};
use crate::plant::mission::Caveats;
use crate::plant::model::device::Failure;
use crate::plant::model::tree::{Kind, Model};
use crate::plant::model::value::Value;
use crate::plant::pairing_search;
use crate::plant::verdict::bands::Demand;
use crate::{Result, check};

/// Which figures are asked for. With none, the functions are only compiled, for their caveats.
#[derive(Debug, Clone, Copy, Default)]
pub struct Wanted {
    pub pfd: bool,
    /// The PFH and the trip rate, whatever the targets need.
    pub frequencies: bool,
    /// Those of each term in series and of each row.
    pub parts: bool,
}

/// One function's figures. A PFH is without that of the certificates.
#[derive(Debug, Clone, Default)]
pub struct FunctionFigures {
    pub caveats: Caveats,
    /// Whether the parts of some legs could pair in several ways.
    pub has_open_pairing: bool,
    pub pfd_avg: f64,
    pub pfh: Option<f64>,
    pub trip_rate: Option<f64>,
    pub pfd_of_terms: Vec<f64>,
    /// Only in high demand.
    pub pfh_of_terms: Vec<f64>,
    /// The PFD of each row that is not a whole term, in their order.
    pub pfd_of_rows: Vec<f64>,
}

impl FunctionFigures {
    /// The PFH with that of the certificates, to which one that gives none adds nothing.
    pub fn least_pfh(&self, model: &Model) -> Option<f64> {
        self.pfh.map(|pfh| pfh + model.certified_pfh())
    }
}

/// The values of a template's parameters for so many functions.
pub struct Designs<'a> {
    pub columns: &'a [(&'a str, &'a [f64])],
    pub count: usize,
    pub watch: &'a Watch<'a>,
}

impl Designs<'_> {
    pub fn figures(
        &self,
        template: &Function,
        built: &Built,
        wanted: Wanted,
    ) -> Result<Vec<FunctionFigures>> {
        let mut all = vec![FunctionFigures::default(); self.count];
        let (model, mission) = (&built.model, built.mission);
        // A PFH that a certificate leaves unknown is shown nowhere, but it may miss a target.
        let wants_pfh = wanted.pfd
            && (template.targets.requirements()?.needs_pfh()
                || (wanted.frequencies && model.has_known_pfh()));
        self.for_each_program(model, mission, Measure::Average, |compiled| {
            let mut caveats = Caveats::default();
            for &position in compiled.positions {
                if position == 0 || compiled.program.has_own_times() {
                    caveats = Caveats::of(compiled.program, position, mission.is_some());
                }
                let figures = &mut all[compiled.designs[position]];
                (figures.caveats, figures.has_open_pairing) = (caveats, compiled.has_open_pairing);
            }
            if wants_pfh && !compiled.has_open_pairing {
                return measure::pfd_and_pfh(
                    compiled.program,
                    compiled.positions,
                    self.watch,
                    |position, pfd, pfh| {
                        let figures = &mut all[compiled.designs[position]];
                        (figures.pfd_avg, figures.pfh) = (pfd, Some(pfh));
                    },
                );
            }
            let store = |design: usize, pfd| all[design].pfd_avg = pfd;
            if wanted.pfd { compiled.measure(Measure::Average, self.watch, store) } else { Ok(()) }
        })?;
        // The PFH has a least favourable pairing of its own.
        if wants_pfh && all.iter().any(|figures| figures.has_open_pairing) {
            self.measure(model, mission, Measure::Frequency, |i, pfh| all[i].pfh = Some(pfh))?;
        }
        if wanted.frequencies && can_trip(model) {
            self.measure(model, mission, Measure::TripRate, |i, rate| {
                all[i].trip_rate = Some(rate)
            })?;
        }
        if wanted.parts {
            self.add_parts(template, built, wanted, &mut all)?;
        }
        Ok(all)
    }

    fn add_parts(
        &self,
        template: &Function,
        Built { model, mission, lines }: &Built,
        wanted: Wanted,
        all: &mut [FunctionFigures],
    ) -> Result<()> {
        let is_high = template.targets.demand() == Demand::High;
        for term in model.terms() {
            self.measure(term, *mission, Measure::Average, |i, pfd| all[i].pfd_of_terms.push(pfd))?;
            if is_high && wanted.frequencies {
                self.measure(term, *mission, Measure::Frequency, |i, pfh| {
                    all[i].pfh_of_terms.push(pfh)
                })?;
            }
        }
        for (row, _) in template.rows.iter().zip(lines).filter(|(_, line)| !line.is_whole) {
            let alone = parts::alone(row, *mission)?;
            self.measure(&alone, *mission, Measure::Average, |i, pfd| {
                all[i].pfd_of_rows.push(pfd)
            })?;
        }
        Ok(())
    }

    fn measure(
        &self,
        model: &Model,
        mission: Option<f64>,
        what: Measure,
        mut store: impl FnMut(usize, f64),
    ) -> Result<()> {
        self.for_each_program(model, mission, what, |compiled| {
            compiled.measure(what, self.watch, &mut store)
        })
    }

    /// Compiles for the first design and all that go its way, and then for the rest.
    fn for_each_program(
        &self,
        model: &Model,
        mission: Option<f64>,
        what: Measure,
        mut visit: impl FnMut(&Compiled<'_>) -> Result<()>,
    ) -> Result<()> {
        let mission = mission.map(|length| check::positive("mission", length)).transpose()?;
        let (mission, all) = (
            mission.map(|own| Value::parameter(MISSION, own, 1.0, 1.0)),
            vec![Vec::from_iter(0..self.count)],
        );
        let outcome = for_each_cohort(self.columns, all, |cohort, designs| {
            self.watch.check()?;
            let (program, pairings) =
                pairing_search::compile(model, mission.as_ref(), what, cohort, self.watch)?;
            let (positions, has_open_pairing) = (&cohort.remaining(), !pairings.is_empty());
            visit(&Compiled { program: &program, has_open_pairing, designs, positions })
        });
        outcome.map_err(|(_, error)| error)
    }
}

/// A program, and which of some designs it holds for.
struct Compiled<'a> {
    program: &'a Program,
    has_open_pairing: bool,
    designs: &'a [usize],
    /// Positions among `designs`.
    positions: &'a [usize],
}

impl Compiled<'_> {
    fn measure(
        &self,
        what: Measure,
        watch: &Watch<'_>,
        mut store: impl FnMut(usize, f64),
    ) -> Result<()> {
        let store = |position: usize, figure| store(self.designs[position], figure);
        match what {
            Measure::Frequency => measure::pfh(self.program, self.positions, watch, store),
            _ => measure::measure(self.program, self.positions, what, watch, store),
        }
    }
}

fn can_trip(model: &Model) -> bool {
    match &model.0.kind {
        Kind::Device(device) => device.rate_of(Failure::Safe, &Cohort::default()).of(0) > 0.0,
        kind => kind.members().iter().any(can_trip),
    }
}
