//! One design's chances of failing within each kind of span, for all its modes.

use pulp::Arch;

use super::ages::Ages;
use super::points::{Points, WIDTH, to_chances};
use crate::plant::calendar::spans::{ActiveModes, Calendar, Span};
use crate::plant::chance::Chance;
use crate::plant::compile::program::Program;
use crate::plant::reused::Reused;

/// The bits of the hash by which a width's row is found again.
const RECALLED_BITS: u32 = 7;
/// A table with more rows than this starts afresh with the next tile.
const MOST_ROWS_KEPT: usize = WIDTH;

/// A row for each width of span and its active modes, with each mode's chance of failing within it.
pub struct ModeProbabilities<'a> {
    program: &'a Program,
    /// Each mode's hazard rate.
    rates: Reused<f64>,
    kinds: Vec<(f64, ActiveModes)>,
    /// The last row for each hash of a width.
    recalled: [u8; 1 << RECALLED_BITS],
    /// The rows in turn. Past the first `ready` values, they are hazards still.
    values: Reused<f64>,
    ready: usize,
}

impl<'a> ModeProbabilities<'a> {
    pub fn new(program: &'a Program, rates: Reused<f64>) -> Self {
        let (kinds, values) = (Vec::with_capacity(WIDTH), Reused::default());
        Self { program, rates, kinds, recalled: [0; _], values, ready: 0 }
    }

    /// The row for a span, which is added unless an earlier one serves.
    #[inline(always)]
    pub fn row_for(&mut self, calendar: &Calendar<'_>, span: &Span, ages: Option<&Ages>) -> u8 {
        // A multiplicative hash: the top bits of the product depend on all those of the width.
        let hash = span.width.to_bits().wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - RECALLED_BITS);
        let (recalled, kind) = (&mut self.recalled[hash as usize], (span.width, span.active_modes));
        if ages.is_some() || self.kinds.get(usize::from(*recalled)) != Some(&kind) {
            *recalled = self.kinds.len() as u8;
            self.kinds.push(kind);
            self.add_row(calendar, span, ages);
        }
        self.recalled[hash as usize]
    }

    #[inline(always)]
    fn add_row(&mut self, calendar: &Calendar<'_>, span: &Span, ages: Option<&Ages>) {
        let start = self.values.len();
        self.values.resize(start + self.rates.len(), span.width);
        let exposures = &mut self.values[start..];
        if ages.is_some() || span.active_modes != ActiveModes::ALL {
            let mut later = exposures.iter_mut();
            for (position, leaf) in self.program.leaves.iter().enumerate() {
                let own = match self.program.weibull(position).zip(ages) {
                    Some((own, ages)) => {
                        own.exposure(ages.of(position, own.shape, span), span.width)
                    }
                    None => span.width,
                };
                let moving = calendar.moving(span.active_modes, position, leaf.modes.len());
                for (mode, exposure) in (0..leaf.modes.len()).zip(&mut later) {
                    *exposure = if moving.contains(&mode) { own } else { 0.0 };
                }
            }
        }
        for (value, rate) in exposures.iter_mut().zip(self.rates.iter()) {
            *value *= rate;
        }
    }

    /// Makes chances of the rows that were added.
    pub fn finish_rows(&mut self, arch: Arch) {
        for hazards in self.values[self.ready..].chunks_mut(WIDTH) {
            let mut lanes = [Points::ZERO];
            lanes[0].0[..hazards.len()].copy_from_slice(hazards);
            to_chances(arch, &mut lanes);
            hazards.copy_from_slice(&lanes[0].0[..hazards.len()]);
        }
        self.ready = self.values.len();
    }

    #[inline(always)]
    pub fn row(&self, row: u8) -> &[f64] {
        &self.values[usize::from(row) * self.rates.len()..][..self.rates.len()]
    }

    /// Keeps the table from growing with the mission. There is then room for 200 more rows.
    pub fn make_room(&mut self) {
        if self.kinds.len() > MOST_ROWS_KEPT {
            self.kinds.clear();
            self.values.clear();
            self.ready = 0;
        }
    }
}
