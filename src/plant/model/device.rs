//! A device and its tests, with all that can be said about them.

use super::channel::{Channel, MAX_CHANNEL_TESTS, ProofTest, Timing};
use super::value::{Uses, Value};
use crate::{Error, Result, check};

/// When a [`Test`] takes place.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum When {
    /// At `first`, and again after each `every`.
    Periodic {
        /// The first instant.
        first: Value,
        /// The period.
        every: Value,
    },
    /// At these ascending instants.
    At(Vec<Value>),
}

/// A recurring test of one [`Device`]. Make it from a [`ProofTest`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Test {
    /// When it takes place.
    pub when: When,
    /// As [`ProofTest::coverage`].
    pub coverage: Value,
    /// As [`ProofTest::duration`].
    pub duration: Value,
    /// Whether it sets the age to 0. By default it does if its coverage is 1.
    pub renews: Option<bool>,
    /// What it costs, for one device at one instant.
    pub cost: Value,
}

impl From<ProofTest> for Test {
    fn from(ProofTest { timing, coverage, duration }: ProofTest) -> Self {
        let when = match timing {
            Timing::Periodic { first, every } => {
                When::Periodic { first: first.into(), every: every.into() }
            }
            Timing::At(instants) => When::At(instants.into_iter().map(Value::from).collect()),
        };
        let (coverage, duration) = (coverage.into(), duration.into());
        Self { when, coverage, duration, renews: None, cost: 0.0.into() }
    }
}

impl Test {
    #[cfg(feature = "python")]
    pub(crate) fn validate(&self) -> Result<()> {
        self.check(&mut Uses::default())
    }

    fn check(&self, uses: &mut Uses) -> Result<()> {
        uses.figure("coverage", &self.coverage, check::fraction)?;
        uses.figure("cost", &self.cost, check::non_negative)?;
        uses.structure("duration", &self.duration, check::non_negative)?;
        match &self.when {
            When::Periodic { first, every } => {
                uses.structure("every", every, check::positive)?;
                uses.structure("first", first, check::non_negative)?;
            }
            When::At(instants) => {
                for (i, instant) in instants.iter().enumerate() {
                    uses.structure("at", instant, check::non_negative).map_err(|e| e.at(&[i]))?;
                }
            }
        }
        self.when.timing(Value::get).check(self.duration.get())
    }
}

impl When {
    /// Its instants, where each of its values is what `number_of` gives.
    pub(crate) fn timing(&self, number_of: impl Fn(&Value) -> f64) -> Timing {
        match self {
            Self::Periodic { first, every } => {
                Timing::Periodic { first: number_of(first), every: number_of(every) }
            }
            Self::At(instants) => Timing::At(instants.iter().map(number_of).collect()),
        }
    }
}

/// The types of element in IEC 61508-2.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DeviceType {
    /// Simple, with well-defined failure modes.
    A,
    /// Complex, such as anything with software.
    B,
}

/// One device's failures, and how they are found and repaired. Make it from a [`Channel`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Device {
    /// As [`Channel::rate`].
    pub rate: Value,
    /// As [`Channel::tests`].
    pub tests: Vec<Test>,
    /// As [`Channel::detected_rate`].
    pub detected_rate: Value,
    /// The mean of the exponential time to restore a detected or a safe failure.
    pub mttr: Value,
    /// As [`Channel::mrt`].
    pub mrt: Value,
    /// As [`Channel::shape`].
    pub shape: Value,
    /// The rate of failures to the safe state.
    pub safe_rate: Value,
    /// Whether a detected failure sends it to the safe state, and so counts as a safe one.
    pub trips_on_detection: bool,
    /// Its type, for the architectural constraints.
    pub device_type: Option<DeviceType>,
    /// Its systematic capability, as a SIL.
    pub capability: Option<u8>,
    /// Names it in a verification. Without kinds, it pairs it with its like in other legs.
    pub name: Option<String>,
    /// What sort of device it is. Parts of one kind in the legs of a vote share a common cause.
    pub kind: Option<String>,
    /// Where its figures come from.
    pub source: Option<String>,
}

impl From<Channel> for Device {
    fn from(channel: Channel) -> Self {
        Self {
            rate: channel.rate.into(),
            tests: channel.tests.into_iter().map(Test::from).collect(),
            detected_rate: channel.detected_rate.into(),
            mttr: channel.mttr.into(),
            mrt: channel.mrt.into(),
            shape: channel.shape.into(),
            safe_rate: 0.0.into(),
            trips_on_detection: false,
            device_type: None,
            capability: None,
            name: None,
            kind: None,
            source: None,
        }
    }
}

/// The kinds of failure, each with a rate and a beta of its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Failure {
    Undetected,
    Detected,
    Safe,
}

impl Device {
    pub(crate) fn check(&self) -> Result<Uses> {
        let mut uses = Uses::default();
        uses.figure("rate", &self.rate, check::non_negative)?;
        uses.figure("detected_rate", &self.detected_rate, check::non_negative)?;
        uses.figure("safe_rate", &self.safe_rate, check::non_negative)?;
        uses.figure("mttr", &self.mttr, check::non_negative)?;
        uses.structure("mrt", &self.mrt, check::non_negative)?;
        uses.structure("shape", &self.shape, check_shape)?;
        check_level("capability", self.capability)?;
        if self.tests.len() > MAX_CHANNEL_TESTS {
            return Err(Error::Model(format!(
                "a channel has {} tests; the most is {MAX_CHANNEL_TESTS}. One test can have \
                 many instants",
                self.tests.len()
            )));
        }
        self.tests.iter().try_for_each(|test| test.check(&mut uses))?;
        Ok(uses)
    }
}

fn check_shape(argument: &'static str, shape: f64) -> Result<f64> {
    if (0.1..=20.0).contains(&shape) {
        Ok(shape)
    } else {
        Err(Error::value(argument, shape, "from 0.1 to 20"))
    }
}

fn check_level(argument: &'static str, level: Option<u8>) -> Result<()> {
    level.map_or(Ok(()), |level| check::whole(argument, level.into(), 1, 4).map(drop))
}

/// The figures of a certificate, for a part whose rates are not given.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Certificate {
    /// Its average PFD.
    pub pfd: Value,
    /// Its frequency of dangerous failures. Without it, that of the function is unknown.
    pub pfh: Option<Value>,
    /// The SIL that it is certified for, which stands for its architecture.
    pub sil: Option<u8>,
    /// Its systematic capability. Where `sil` is lower, that holds.
    pub capability: Option<u8>,
    /// The fault tolerance of its own vote, which gives its architecture if it has no `sil`.
    pub fault_tolerance: Option<usize>,
    /// Its type, which counts with `fault_tolerance`.
    pub device_type: Option<DeviceType>,
    /// Names it in a verification.
    pub name: Option<String>,
}

impl Certificate {
    /// A certificate that gives only a PFD.
    pub fn new(pfd: Value) -> Self {
        Self {
            pfd,
            pfh: None,
            sil: None,
            capability: None,
            fault_tolerance: None,
            device_type: None,
            name: None,
        }
    }

    pub(crate) fn check(&self) -> Result<Uses> {
        let mut uses = Uses::default();
        uses.figure("pfd", &self.pfd, check::fraction)?;
        self.pfh.iter().try_for_each(|pfh| uses.figure("pfh", pfh, check::non_negative))?;
        check_level("sil", self.sil)?;
        check_level("capability", self.capability)?;
        Ok(uses)
    }
}
