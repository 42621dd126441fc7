//! The least favourable pairing, where nothing says which parts of legs share a common cause.
//!
//! Each way is assessed in full, so the figure rises without a jump as any rate does.

use rustc_hash::FxHashSet;

use super::compile::cohort::{Cohort, Number};
use super::compile::common_cause::CommonCauses;
use super::compile::compiler::Side;
use super::compile::pairing::{LikeParts, Pairing, Pairings};
use super::compile::program::Program;
use super::integrate::measure::{self, Measure};
use super::model::device::Failure;
use super::model::tree::{Kind, Model, Voting};
use super::model::value::Value;
use crate::parallel::Watch;
use crate::{Error, Result};

/// The most ways to pair the parts of one vote that are tried: as many as two legs of seven have.
pub const MAX_PAIRINGS: usize = 5040;
/// A later way must be worse by more than rounding, so that ties go by rank of rate.
const CLEARLY_HIGHER: f64 = 1.0 + 1e-12;

/// Compiles a model for one figure. The PFH has the pairings that give the highest PFH, and the
/// other figures of dangerous failures those that give the highest average PFD.
pub fn compile(
    model: &Model,
    mission: Option<&Value>,
    what: Measure,
    cohort: &Cohort,
    watch: &Watch<'_>,
) -> Result<(Program, Pairings)> {
    let mut search = Search { mission, what, cohort, watch, chosen: Pairings::default() };
    if model.0.has_diverse_legs && !matches!(what, Measure::TripRate | Measure::CostRate) {
        search.descend(model, None, &mut FxHashSet::default())?;
    }
    let side = if what == Measure::TripRate { Side::Safe } else { Side::Dangerous };
    Ok((Program::new(model, mission, side, &search.chosen, cohort)?, search.chosen))
}

struct Search<'a> {
    mission: Option<&'a Value>,
    what: Measure,
    cohort: &'a Cohort<'a>,
    watch: &'a Watch<'a>,
    chosen: Pairings,
}

impl Search<'_> {
    /// A vote is judged within the outermost one around it, which is in series with all else.
    fn descend(
        &mut self,
        model: &Model,
        outermost: Option<&Model>,
        seen: &mut FxHashSet<usize>,
    ) -> Result<()> {
        if !model.0.has_diverse_legs || !seen.insert(model.key().addr()) {
            return Ok(());
        }
        let whole = model.whole_vote();
        let outermost = outermost.or(whole.as_ref());
        if let (Kind::Vote(voting, ..), Some(outermost)) = (&model.0.kind, outermost) {
            self.choose(voting, outermost, model)?;
        }
        model.0.kind.members().iter().try_for_each(|member| self.descend(member, outermost, seen))
    }

    fn choose(&mut self, voting: &Voting, outermost: &Model, vote: &Model) -> Result<()> {
        let legs = voting.legs_with_common_cause(self.cohort);
        let like = LikeParts::new(&legs, Failure::Undetected, self.cohort);
        if !like.is_open() {
            return Ok(());
        }
        let too_many = || Error::TooManyPairings { vote: vote.label(), most: MAX_PAIRINGS };
        let mut ways: Vec<Pairing> = Vec::new();
        for orders in like.ways(MAX_PAIRINGS).ok_or_else(too_many)? {
            let mut way = vec![Vec::new(); voting.members.len()];
            legs.iter().zip(orders).for_each(|(leg, order)| way[leg.0] = order);
            // Parts that age with different shapes cannot share a cause.
            if CommonCauses::new(voting, Failure::Undetected, Some(&way), self.cohort).is_ok() {
                ways.push(way);
            }
        }

        let designs = self.cohort.remaining().last().map_or(1, |last| last + 1);
        let (mut highest, mut worst) = (vec![0.0; designs], vec![0.0; designs]);
        for (number, way) in ways.iter().enumerate() {
            self.chosen.insert(voting, way.clone());
            self.assess(outermost, |design, figure| {
                if figure > highest[design] * CLEARLY_HIGHER {
                    (highest[design], worst[design]) = (figure, number as f64);
                }
            })?;
        }
        let number = self.cohort.decide(&Number::Each(worst.into()), |number| number as usize);
        self.chosen
            .extend(ways.into_iter().nth(number).map(|way| (std::ptr::from_ref(voting), way)));
        Ok(())
    }

    fn assess(&self, model: &Model, store: impl FnMut(usize, f64)) -> Result<()> {
        self.watch.check()?;
        let program =
            Program::new(model, self.mission, Side::Dangerous, &self.chosen, self.cohort)?;
        let designs = &mut self.cohort.remaining();
        match self.what {
            Measure::Frequency => measure::pfh(&program, designs, self.watch, store),
            _ => measure::measure(&program, designs, Measure::Average, self.watch, store),
        }
    }
}
