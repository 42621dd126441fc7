//! The crate's one error type.

/// A result whose error is [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Why a calculation was refused.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number lies outside what its argument allows.
    #[error("{argument}{} is {}; it must be {allowed}", subscript(index), number(*value))]
    Value {
        /// The argument's name.
        argument: &'static str,
        /// Where the first bad element stands in that argument; empty for a scalar.
        index: Vec<usize>,
        /// The bad element.
        value: f64,
        /// What the argument allows.
        allowed: String,
    },
    /// A study gives a parameter a value that is not allowed where the parameter stands.
    #[error("{name}{} is {}; {fault}", subscript(index), number(*value))]
    Parameter {
        /// The parameter's name.
        name: String,
        /// Where the first bad element stands in its array; empty for a scalar.
        index: Vec<usize>,
        /// The bad element.
        value: f64,
        /// What is wrong with it.
        fault: String,
    },
    /// There are partial tests, but nothing says what they reveal.
    #[error(
        "coverage is required: there are partial tests, so give the share of rate (0 to 1) that \
         they reveal. If you passed times, its last axis is one schedule; to sweep full-test \
         intervals instead, call pfd_periodic(m, n, rate, intervals) or pass times[:, None]"
    )]
    MissingCoverage,
    /// Arrays do not fit together, or are past a size limit.
    #[error("{0}")]
    Shape(String),
    /// The model has no clear meaning, is past a limit, or is beyond the chosen method.
    #[error("{0}")]
    Model(String),
    /// Nothing says which parts of a vote's legs share a common cause, and they are too many to try.
    #[error(
        "the parts in the legs of '{vote}' can be paired for a common cause in more than {most} \
         ways; give each part a kind, with the same kinds in every leg"
    )]
    TooManyPairings {
        /// The vote's name.
        vote: String,
        /// The most ways that are tried.
        most: usize,
    },
    /// An environment variable holds something that the crate does not understand.
    #[error("{variable} is {value:?}; it must be {allowed}")]
    Environment {
        /// The variable's name.
        variable: &'static str,
        /// What it holds.
        value: String,
        /// What it may hold.
        allowed: &'static str,
    },
    /// The caller's [`Control::interrupt`](crate::Control::interrupt) asked to stop.
    #[error("the calculation was interrupted")]
    Interrupted,
}

impl Error {
    pub(crate) fn value(argument: &'static str, value: f64, allowed: impl Into<String>) -> Self {
        Self::Value { argument, index: Vec::new(), value, allowed: allowed.into() }
    }

    /// Places a bad value inside an enclosing array.
    pub(crate) fn at(mut self, outer: &[usize]) -> Self {
        if let Self::Value { index, .. } = &mut self {
            index.splice(0..0, outer.iter().copied());
        }
        self
    }
}

pub(crate) fn subscript(index: &[usize]) -> String {
    if index.is_empty() { String::new() } else { format!("{index:?}") }
}

/// A number as a user would type it.
pub(crate) fn number(value: f64) -> String {
    if value.fract() == 0.0 && value.abs() < 1e15 {
        format!("{value}")
    } else {
        format!("{value:?}").to_lowercase()
    }
}

/// A number with at most so many significant `digits`, as C's `%g` writes it.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.*e}", digits - 1);
    let Some((mantissa, exponent)) = scientific.split_once('e') else { return scientific };
    let shortest = |text: &str| text.parse::<f64>().unwrap_or(value).to_string();
    match exponent.parse::<i32>().unwrap_or(0) {
        exponent if (-4..digits as i32).contains(&exponent) => shortest(&scientific),
        exponent => format!("{}e{exponent:+03}", shortest(mantissa)),
    }
}
