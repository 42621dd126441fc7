//! The periods with which a timetable's tests repeat, and what each does to the leaves.
//!
//! A cycle takes in all periodic tests up to some interval. The modes that those reveal soon do the
//! same in every cycle. The other modes only grow older, until a slower test comes.

use super::horizon::{MOST_CYCLES, common_period, falls_on, periods};
use super::timetable::{Change, Effect, Stream, Timetable};
use crate::plant::few::Few;

/// The most cycles that nest in one another. Slower ones are not skipped.
pub const MOST_NESTED: usize = 5;
/// Among fewer cycles than this, there is nothing to skip.
const SHORTEST_RUN: f64 = 3.0;
/// The same where ages grow, and each node needs some cycles to lead up to it.
const SHORTEST_AGEING_RUN: f64 = 32.0;
/// Tests that come together again within so many of the longest interval keep in step.
const IN_STEP: u32 = 16;
/// A window with no more events than this is quicker to list than to search for cycles.
const FEW_EVENTS: f64 = 32.0;
/// Each cycle may need a look at every stream. So many take a fraction of a second.
const MOST_LOOKS: f64 = 2e7;
/// With more streams than this, every slower test is taken to unsettle a cycle.
const MOST_COMPARED: usize = 64;

/// What the calendar must know of a leaf.
#[derive(Clone, Copy)]
pub struct Outline {
    pub modes: usize,
    pub regimes: usize,
    pub ages: bool,
    /// Whether it is a common cause without cross-checks.
    pub has_shocks: bool,
}

/// What becomes of the leaves' ages from one cycle to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ageing {
    None,
    /// Each cycle renews all that age.
    Renewed,
    /// No cycle renews any.
    Continues,
}

/// What a cycle's tests do to a leaf under one regime.
#[derive(Clone, Copy, Default, PartialEq)]
struct TestEffect {
    modes: usize,
    renews: bool,
}

/// Where a leaf's regimes stand in a table, and how many of its modes the tests reveal.
#[derive(Clone, Copy)]
struct Revealed {
    first_regime: usize,
    repeating: usize,
    by_any: usize,
}

pub struct Cycle {
    pub period: f64,
    /// The longest interval among its tests.
    pub longest: f64,
    /// A stream of tests with that interval, at whose events the cycles begin.
    pub anchor: usize,
    /// The longest time that can pass without a slower test.
    pub longest_run: f64,
    pub ageing: Ageing,
    /// The slower streams after which its modes must settle again.
    pub unsettling: Few<usize>,
    /// Those whose events, at the start of a run, need no cycle of their own. They only restore
    /// modes, and the cycle's own tests restore its modes then anyway.
    pub opening: Few<usize>,
    /// The slower streams that renew a leaf that ages.
    pub renewing: Vec<usize>,
    /// The time that settling takes beyond what the repairs need.
    pub margin: f64,
    revealed: Vec<Revealed>,
    tested: Vec<TestEffect>,
}

impl Cycle {
    /// How many of a leaf's modes its tests reveal. They are the first ones.
    pub fn modes(&self, leaf: usize) -> usize {
        self.revealed.get(leaf).map_or(0, |revealed| revealed.by_any)
    }

    /// How many do the same in every cycle. Without cross-checks, every regime must reveal those.
    pub fn repeating(&self, leaf: usize) -> usize {
        self.revealed.get(leaf).map_or(0, |revealed| revealed.repeating)
    }

    /// Whether they reveal this mode under this regime.
    pub fn reveals(&self, leaf: usize, regime: usize, mode: usize) -> bool {
        mode < self.tested[self.revealed[leaf].first_regime + regime].modes
    }

    pub fn has_runs(&self) -> bool {
        let ages_grow = self.ageing == Ageing::Continues;
        self.longest_run >= self.period * if ages_grow { SHORTEST_AGEING_RUN } else { SHORTEST_RUN }
    }

    /// `None` if its cycles differ in a way that no rule here covers.
    fn new(
        streams: &[Stream],
        leaves: &[Outline],
        [period, longest, longest_run]: [f64; 3],
    ) -> Option<Self> {
        let (mut revealed, mut regimes) = (Vec::with_capacity(leaves.len()), 0);
        for leaf in leaves {
            revealed.push(Revealed { first_regime: regimes, repeating: 0, by_any: 0 });
            regimes += leaf.regimes;
        }
        let mut cycle = Self {
            period,
            longest,
            anchor: anchor(streams, longest)?,
            longest_run,
            ageing: Ageing::None,
            unsettling: Few::new(),
            opening: Few::new(),
            renewing: Vec::new(),
            margin: 0.0,
            revealed,
            tested: Vec::new(),
        };
        let own = streams.iter().filter(|stream| stream.recurs_within(longest));
        cycle.tested = cycle.tested_by(own, regimes);
        for (leaf, revealed) in leaves.iter().zip(&mut cycle.revealed) {
            let tested = &cycle.tested[revealed.first_regime..][..leaf.regimes];
            let modes = tested.iter().map(|tested| tested.modes);
            revealed.by_any = modes.clone().max().unwrap_or(0);
            revealed.repeating =
                if leaf.has_shocks { modes.min().unwrap_or(0) } else { revealed.by_any };
            if leaf.ages {
                let own = ageing(tested, revealed.repeating == leaf.modes)?;
                if ![own, Ageing::None].contains(&std::mem::replace(&mut cycle.ageing, own)) {
                    return None;
                }
            }
        }
        if cycle.ageing == Ageing::Continues && leaves.iter().any(|leaf| leaf.has_shocks) {
            return None;
        }
        // A mode forgets an age only at a test after the renewal. Shocks that wait for a slower
        // regime are told from the others only once a quicker one has been mended since.
        let waits = (0..leaves.len()).any(|leaf| cycle.shocks_wait(leaf));
        if waits || cycle.ageing == Ageing::Renewed {
            cycle.margin = 2.0 * longest;
        }
        let slower = |stream: &Stream| stream.has_tests() && !stream.recurs_within(longest);
        let renews = |effect: &Effect| {
            leaves[effect.leaf].ages && matches!(effect.change, Change::Test { renews: true, .. })
        };
        let is_plain = is_plain(leaves);
        for (number, stream) in streams.iter().enumerate().filter(|(_, stream)| slower(stream)) {
            let renews = stream.effects.iter().any(renews);
            if renews || cycle.is_unsettled_by(stream, streams) {
                cycle.unsettling.push(number);
            } else if is_plain && stream.only_restores() {
                cycle.opening.push(number);
            }
            cycle.renewing.extend(renews.then_some(number));
        }
        Some(cycle)
    }

    fn tested_by<'a>(
        &self,
        streams: impl Iterator<Item = &'a Stream>,
        regimes: usize,
    ) -> Vec<TestEffect> {
        let mut all = vec![TestEffect::default(); regimes];
        for &Effect { leaf, regime, change } in streams.flat_map(|stream| &stream.effects) {
            if let Change::Test { modes, renews, .. } = change {
                let tested = &mut all[self.revealed[leaf].first_regime + regime];
                *tested =
                    TestEffect { modes: tested.modes.max(modes), renews: tested.renews || renews };
            }
        }
        all
    }

    /// Whether some shocks are mended in each cycle for one member, and not for another.
    fn shocks_wait(&self, leaf: usize) -> bool {
        self.repeating(leaf) < self.modes(leaf)
    }

    /// A slower test changes nothing for the cycle's modes where one of their own tests falls on
    /// each of its instants, and the repair is over before the next.
    fn is_unsettled_by(&self, slower: &Stream, streams: &[Stream]) -> bool {
        let own = streams.iter().filter(|stream| stream.recurs_within(self.longest));
        let has_long_repair = |stream: &Stream| stream.recurs_within(stream.delay);
        if streams.len() > MOST_COMPARED || own.clone().any(has_long_repair) {
            return true;
        }
        let coincide = |own: &&Stream| {
            let (Some(every), Some(slower_every)) = (own.timing.period(), slower.timing.period())
            else {
                return false;
            };
            falls_on(slower_every, 0.0, every)
                && falls_on(slower.timing.instant(0), own.timing.instant(0), every)
        };
        let meanwhile = self.tested_by(own.filter(coincide), self.tested.len());
        slower.effects.iter().any(|&Effect { leaf, regime, change }| {
            let Change::Test { modes, .. } = change else { return false };
            let meanwhile = meanwhile[self.revealed[leaf].first_regime + regime];
            modes.min(self.modes(leaf)) > meanwhile.modes || self.shocks_wait(leaf)
        })
    }
}

fn is_plain(leaves: &[Outline]) -> bool {
    leaves.iter().all(|leaf| !leaf.ages && !leaf.has_shocks)
}

/// Of the tests with this interval, those that take effect soonest.
fn anchor(streams: &[Stream], every: f64) -> Option<usize> {
    let fits =
        |&own: &usize| streams[own].has_tests() && streams[own].timing.period() == Some(every);
    (0..streams.len()).filter(fits).min_by_key(|&own| streams[own].delay.to_bits())
}

/// `None` if a cycle renews the leaf under some regimes only, or leaves it a mode unrevealed.
fn ageing(tested: &[TestEffect], reveals_all: bool) -> Option<Ageing> {
    if tested.iter().all(|tested| !tested.renews) {
        return Some(Ageing::Continues);
    }
    (reveals_all && tested.iter().all(|tested| tested.renews)).then_some(Ageing::Renewed)
}

/// In a long run, slower tests that keep in step with one another, but not with a quicker cycle.
#[derive(Clone, Copy)]
pub struct Drift {
    /// The quicker cycle's position.
    pub cycle: usize,
    /// The slower tests' common period, and a stream of theirs with the longest interval.
    pub period: f64,
    pub anchor: usize,
}

#[derive(Default)]
pub struct Cycles {
    /// The quickest first. Each takes in the tests of those before it.
    pub nested: Vec<Cycle>,
    pub drift: Option<Drift>,
}

impl Cycles {
    /// The cycles that are worth skipping before `end`.
    pub fn new(
        timetable: &Timetable,
        leaves: impl Iterator<Item = Outline>,
        end: f64,
        is_long_run: bool,
    ) -> Self {
        let (streams, mut cycles) = (&timetable.streams, Self::default());
        if streams.iter().map(|stream| stream.timing.count_until(end)).sum::<f64>() <= FEW_EVENTS {
            return cycles;
        }
        let leaves: Vec<Outline> = leaves.collect();
        let periods = periods(timetable);
        let drifting = (is_long_run && is_plain(&leaves)).then(|| drifting(&periods)).flatten();

        for (last, &longest) in periods.iter().enumerate() {
            let longest_run = periods.get(last + 1).map_or(end, |slower| slower.min(end));
            let slower_period = drifting.filter(|split| split.0 == last + 1).map(|split| split.1);
            let most = match slower_period {
                Some(_) => IN_STEP,
                None => ((longest_run / (SHORTEST_RUN * longest)) as u32).min(MOST_CYCLES),
            };
            if most > 0
                && streams.len() as f64 * (end / longest) <= MOST_LOOKS
                && cycles.nested.len() < MOST_NESTED
                && let Some(period) = common_period(&periods[..=last], most)
                && let Some(cycle) = Cycle::new(streams, &leaves, [period, longest, longest_run])
                && (cycle.has_runs() || slower_period.is_some())
            {
                if let Some(period) = slower_period
                    && let Some(anchor) = anchor(streams, periods[periods.len() - 1])
                {
                    cycles.drift = Some(Drift { cycle: cycles.nested.len(), period, anchor });
                }
                cycles.nested.push(cycle);
            }
        }
        cycles
    }
}

/// Where ascending periods fall into two sets that each keep in step: how many are in the quicker
/// set, and the common period of the slower.
pub fn drifting(periods: &[f64]) -> Option<(usize, f64)> {
    let in_step = |count: &usize| common_period(&periods[..*count], IN_STEP).is_some();
    let quicker = (1..=periods.len()).take_while(in_step).last()?;
    let slower = common_period(&periods[quicker..], IN_STEP)?;
    (common_period(&periods[..quicker], IN_STEP)? <= slower).then_some((quicker, slower))
}
