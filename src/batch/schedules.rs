//! The three ways to give the schedules of a batch, and reading them a chunk at a time.

use super::array::{Array, Numbers, Offsets, Reader};
use crate::moon::vector::block::{Row, Tests};
use crate::{Error, MAX_TESTS, Result, Schedule, check};

/// The schedules of a [`Batch`](super::Batch).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Schedules<'a> {
    /// Floating-point instants, each schedule along the last axis. A scalar is one full test.
    At(Array<'a>),
    /// One axis of schedules of different lengths, made by [`Schedules::ragged`].
    #[non_exhaustive]
    Ragged {
        /// All instants, one schedule after another.
        times: &'a [f64],
        /// For each schedule, the position in `times` just past its full test.
        ends: &'a [usize],
        /// `[ends.len()]`
        shape: [usize; 1],
    },
    /// Evenly spaced tests.
    Periodic {
        /// The time between full tests.
        interval: Array<'a>,
        /// How many partial tests lie between them.
        partial_tests: Array<'a>,
    },
}

impl<'a> Schedules<'a> {
    /// Schedules of different lengths, stored one after another and ending at `ends`.
    pub fn ragged(times: &'a [f64], ends: &'a [usize]) -> Self {
        Self::Ragged { times, ends, shape: [ends.len()] }
    }

    pub(super) fn is_scalar(&self) -> bool {
        matches!(self, Self::At(times) if times.shape.is_empty())
    }

    pub(super) fn shapes(&self) -> Vec<(&'static str, &[usize])> {
        match self {
            Self::At(times) => vec![("times", &times.shape[..times.shape.len().saturating_sub(1)])],
            Self::Ragged { shape, .. } => vec![("times", shape)],
            Self::Periodic { interval, partial_tests } => {
                vec![("interval", &interval.shape), ("partial_tests", &partial_tests.shape)]
            }
        }
    }

    /// The length of the longest listed schedule, after checking every length.
    pub(super) fn listed_tests(&self) -> Result<Option<usize>> {
        match self {
            Self::At(Array { numbers: Numbers::Integer(_), .. }) => {
                Err(Error::Shape("times must be floating-point numbers".into()))
            }
            Self::At(times) => {
                let tests = times.shape.last().copied().unwrap_or(1);
                Schedule::check_length(tests).map(|()| Some(tests))
            }
            Self::Ragged { times, ends, shape } => {
                if *shape != [ends.len()] || ends.last().is_some_and(|&end| end > times.len()) {
                    return Err(Error::Shape("the ragged schedules do not fit their times".into()));
                }
                (0..ends.len()).try_fold(Some(1), |longest, i| {
                    let tests = ragged_row(ends, i).count;
                    Schedule::check_length(tests).map(|()| longest.max(Some(tests)))
                })
            }
            Self::Periodic { .. } => Ok(None),
        }
    }

    /// The length of the first schedule, as a guess at the cost of all.
    pub(super) fn typical_tests(&self, whole: &[usize]) -> usize {
        match ScheduleReader::new(self, whole).read(0, 1) {
            // However many they are, the kernel sums them with about this many terms.
            Tests::Periodic { partial_tests, .. } => (partial_tests[0] as usize).min(16) + 1,
            listed => listed.longest(0..1).max(1),
        }
    }
}

fn ragged_row(ends: &[usize], i: usize) -> Row {
    let first = if i == 0 { 0 } else { ends[i - 1] };
    Row { first, count: ends[i].saturating_sub(first) }
}

pub(super) enum ScheduleReader<'a> {
    Listed { times: &'a [f64], offsets: Offsets, layout: Layout<'a>, rows: Vec<Row> },
    Periodic { interval: Reader<'a>, partial_tests: Reader<'a> },
}

#[derive(Clone, Copy)]
pub(super) enum Layout<'a> {
    Regular { count: usize, step: usize },
    Ragged { ends: &'a [usize] },
}

impl<'a> ScheduleReader<'a> {
    pub fn new(schedules: &Schedules<'a>, whole: &[usize]) -> Self {
        match schedules {
            Schedules::At(Array { numbers, shape, strides }) => {
                let times = if let Numbers::Float(times) = *numbers { times } else { &[] };
                let outer = shape.len().saturating_sub(1);
                let count = shape.last().copied().unwrap_or(1);
                let step = if count == 1 { 1 } else { strides[outer] };
                let offsets = Offsets::new(&shape[..outer], &strides[..outer], whole);
                Self::Listed {
                    times,
                    offsets,
                    layout: Layout::Regular { count, step },
                    rows: vec![],
                }
            }
            Schedules::Ragged { times, ends, shape } => {
                let offsets = Offsets::new(shape, &[1], whole);
                Self::Listed { times, offsets, layout: Layout::Ragged { ends }, rows: vec![] }
            }
            Schedules::Periodic { interval, partial_tests } => Self::Periodic {
                interval: Reader::new(interval, whole),
                partial_tests: Reader::new(partial_tests, whole),
            },
        }
    }

    pub fn read(&mut self, first: usize, policies: usize) -> Tests<'_> {
        match self {
            Self::Periodic { interval, partial_tests } => Tests::Periodic {
                interval: interval.read(first, policies).values,
                partial_tests: partial_tests.read(first, policies).values,
            },
            Self::Listed { times, offsets, layout: Layout::Ragged { ends }, rows } => {
                rows.resize(policies, Row::default());
                offsets.gather(first, rows, |i| ragged_row(ends, i));
                Tests::Scattered { times, rows, step: 1 }
            }
            Self::Listed { times, offsets, layout: Layout::Regular { count, step }, rows } => {
                let (count, step) = (*count, *step);
                match offsets.run(first, policies) {
                    Some((offset, 0)) if step == 1 => Tests::Shared(&times[offset..offset + count]),
                    Some((offset, stride)) if step == 1 && stride == count => {
                        Tests::Packed { times: &times[offset..], count }
                    }
                    _ => {
                        rows.resize(policies, Row::default());
                        offsets.gather(first, rows, |first| Row { first, count });
                        Tests::Scattered { times, rows, step }
                    }
                }
            }
        }
    }
}

/// The schedule of policy `i`. Instants that are not adjacent in memory are copied to `buffer`.
pub(super) fn schedule_of<'a>(
    tests: Tests<'a>,
    i: usize,
    buffer: &'a mut Vec<f64>,
) -> Result<Schedule<'a>> {
    Ok(match tests {
        Tests::Periodic { interval, partial_tests } => Schedule::Periodic {
            interval: interval[i],
            partial_tests: check::whole("partial_tests", partial_tests[i], 0, MAX_TESTS)?,
        },
        Tests::Shared(times) => Schedule::At(times),
        Tests::Packed { times, count } => Schedule::At(&times[i * count..][..count]),
        Tests::Scattered { times, rows, step } => {
            buffer.clear();
            buffer.extend((0..rows[i].count).map(|j| times[rows[i].first + j * step]));
            Schedule::At(buffer)
        }
    })
}
