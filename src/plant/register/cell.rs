//! What a column can hold: its sort of value, that sort's range, and the type that a row keeps.

use crate::plant::model::beta::Multiplier;
use crate::plant::model::device::DeviceType;
use crate::plant::verdict::bands::Demand;

/// A name as it was typed, and what all its spellings have in common.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Name {
    pub text: String,
    pub key: String,
}

/// What a row's devices are called. What a cell's text names is for the importer to say.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Tag {
    pub text: String,
    pub key: String,
    /// False for a word such as "Solenoid", which only says what its devices are.
    pub is_device: bool,
}

/// M out of N.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Architecture {
    pub m: usize,
    pub n: usize,
    /// Whether it was written with a D.
    pub has_switch_over: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum OnDetection {
    Alarm,
    Trip,
}

/// A cell that is not blank.
#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    Number(f64),
    Flag(bool),
    Text(String),
    Name(Name),
    Tag(Tag),
    Vote(Architecture),
}

/// The sorts of value. Times are in hours, rates per hour, and shares are fractions.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Sort {
    /// Text that is compared by its key.
    Name,
    Text,
    Tag,
    Vote,
    Flag,
    /// One of these words.
    Choice(&'static [&'static str]),
    /// A factor, or the word "pds".
    Multiplier,
    /// A SIL or a systematic capability.
    Level,
    /// A SIL that is asked for, which may be 0.
    TargetLevel,
    Count,
    Rate,
    Interval,
    /// The time of an event, from the start.
    Instant,
    Duration,
    Coverage,
    Beta,
    Probability,
    Money,
    Number,
    RiskReduction,
    ProbabilityLimit,
    RateLimit,
}

impl Sort {
    pub fn is_time(self) -> bool {
        matches!(self, Self::Interval | Self::Instant | Self::Duration)
    }

    /// Whether a number is in its range.
    pub fn admits(self, value: f64) -> bool {
        let is_whole = |least: f64| value.fract() == 0.0 && (least..=4.0).contains(&value);
        value.is_finite()
            && match self {
                Self::Count => value.fract() == 0.0 && value >= 1.0,
                Self::Level => is_whole(1.0),
                Self::TargetLevel => is_whole(0.0),
                Self::Interval | Self::Multiplier | Self::RateLimit => value > 0.0,
                Self::Coverage | Self::Beta | Self::Probability => (0.0..=1.0).contains(&value),
                Self::ProbabilityLimit => value > 0.0 && value <= 1.0,
                Self::RiskReduction => value >= 1.0,
                _ => value >= 0.0,
            }
    }

    /// What it may hold. It completes the sentence "it must be ...".
    pub fn allowed(self) -> String {
        match self {
            Self::Choice(words) => return format!("'{}'", words.join("' or '")),
            Self::Name | Self::Text => "text, or a whole number",
            Self::Tag => "one device's name, or a list of names",
            Self::Vote => "written MooN with M from 1 to N, such as '2oo3'",
            Self::Flag => "True or False",
            Self::Multiplier => "a number over 0, or 'pds'",
            Self::Count => "a whole number from 1",
            Self::Level => "a whole number from 1 to 4",
            Self::TargetLevel => "a whole number from 0 to 4",
            Self::Rate => "a rate per hour, as a finite number of at least 0",
            Self::RateLimit => "a rate per hour, as a finite number over 0",
            Self::Interval => "a duration or a finite number of hours, over 0",
            Self::Instant | Self::Duration => "a duration or a finite number of hours, at least 0",
            Self::Coverage | Self::Beta | Self::Probability => {
                "a fraction, as a number from 0 to 1"
            }
            Self::ProbabilityLimit => "a number over 0, and at most 1",
            Self::RiskReduction => "a finite number of at least 1",
            Self::Money | Self::Number => "a finite number of at least 0",
        }
        .into()
    }
}

/// How a row keeps the cells of one column.
pub trait Held: Sized {
    /// `None` if the cell is of another type, or is an unknown word.
    fn from_cell(cell: Cell) -> Option<Self>;

    /// What tells it from other values that would give other figures. Text has nothing of that.
    fn bits(&self) -> u64 {
        0
    }
}

impl Held for f64 {
    fn from_cell(cell: Cell) -> Option<Self> {
        if let Cell::Number(value) = cell { Some(value) } else { None }
    }

    fn bits(&self) -> u64 {
        self.to_bits()
    }
}

impl Held for u8 {
    fn from_cell(cell: Cell) -> Option<Self> {
        f64::from_cell(cell).map(|level| level as Self)
    }

    fn bits(&self) -> u64 {
        (*self).into()
    }
}

impl Held for bool {
    fn from_cell(cell: Cell) -> Option<Self> {
        match cell {
            Cell::Flag(flag) => Some(flag),
            // Some databases have no other truth values.
            Cell::Number(value) if value == 0.0 || value == 1.0 => Some(value == 1.0),
            _ => None,
        }
    }

    fn bits(&self) -> u64 {
        (*self).into()
    }
}

impl Held for String {
    fn from_cell(cell: Cell) -> Option<Self> {
        match cell {
            Cell::Text(text) => Some(text),
            Cell::Name(name) => Some(name.key),
            _ => None,
        }
    }
}

impl Held for Name {
    fn from_cell(cell: Cell) -> Option<Self> {
        if let Cell::Name(name) = cell { Some(name) } else { None }
    }
}

impl Held for Tag {
    fn from_cell(cell: Cell) -> Option<Self> {
        if let Cell::Tag(tag) = cell { Some(tag) } else { None }
    }
}

impl Held for Architecture {
    fn from_cell(cell: Cell) -> Option<Self> {
        if let Cell::Vote(architecture) = cell { Some(architecture) } else { None }
    }

    fn bits(&self) -> u64 {
        (self.m as u64) << 32 | self.n as u64
    }
}

impl Held for Multiplier {
    fn from_cell(cell: Cell) -> Option<Self> {
        match cell {
            Cell::Number(factor) => Some(Self::Factor(factor.into())),
            Cell::Text(word) if word == "pds" => Some(Self::Pds),
            _ => None,
        }
    }

    fn bits(&self) -> u64 {
        match self {
            Self::Factor(factor) => factor.get().to_bits(),
            Self::Pds => f64::INFINITY.to_bits(),
        }
    }
}

/// Gives a type of a few variants its `SORT`, and reads their words.
macro_rules! choice {
    ($type:ty: $($word:literal => $variant:ident),+) => {
        impl $type {
            pub(super) const SORT: Sort = Sort::Choice(&[$($word),+]);
        }

        impl Held for $type {
            fn from_cell(cell: Cell) -> Option<Self> {
                match &*String::from_cell(cell)? {
                    $($word => Some(Self::$variant),)+
                    _ => None,
                }
            }

            fn bits(&self) -> u64 {
                *self as u64
            }
        }
    };
}

choice!(OnDetection: "alarm" => Alarm, "trip" => Trip);
choice!(DeviceType: "A" => A, "B" => B);
choice!(Demand: "low" => Low, "high" => High);
