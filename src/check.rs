//! The range rules that arguments share. Each is written so that NaN fails it.

use crate::{Error, Result};

pub fn non_negative(argument: &'static str, value: f64) -> Result<f64> {
    if value >= 0.0 && value.is_finite() {
        // Adding zero turns -0.0 into 0.0, which would otherwise surface as a PFD of -0.0.
        Ok(value + 0.0)
    } else {
        Err(Error::value(argument, value, "finite and at least 0"))
    }
}

pub fn positive(argument: &'static str, value: f64) -> Result<f64> {
    if value > 0.0 && value.is_finite() {
        Ok(value)
    } else {
        Err(Error::value(argument, value, "finite and greater than 0"))
    }
}

pub fn fraction(argument: &'static str, value: f64) -> Result<f64> {
    if (0.0..=1.0).contains(&value) {
        Ok(value + 0.0)
    } else {
        Err(Error::value(argument, value, "between 0 and 1 (a fraction, not a percentage)"))
    }
}

pub fn whole(argument: &'static str, value: f64, low: u32, high: u32) -> Result<u32> {
    let truncated = value as u32;
    if f64::from(truncated) == value && (low..=high).contains(&truncated) {
        Ok(truncated)
    } else {
        Err(Error::value(argument, value, format!("a whole number from {low} to {high}")))
    }
}

/// Instants that are finite, not negative and ascending; equal neighbours are legal.
pub fn instants(argument: &'static str, instants: &[f64]) -> Result<()> {
    let mut previous = 0.0;
    for (i, &instant) in instants.iter().enumerate() {
        non_negative(argument, instant).map_err(|error| error.at(&[i]))?;
        if instant < previous {
            let before = crate::error::number(previous);
            let allowed = format!("at least the instant before it, {before} (ascending order)");
            return Err(Error::value(argument, instant, allowed).at(&[i]));
        }
        previous = instant;
    }
    Ok(())
}
