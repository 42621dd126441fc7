//! The safety integrity levels of IEC 61508.

use crate::{Result, check};

/// `SIL_LIMITS[i]` is the PFD that a function must stay under to reach SIL `i + 1`.
pub const SIL_LIMITS: [f64; 4] = [1e-1, 1e-2, 1e-3, 1e-4];

/// The SIL, 0 to 4, whose band `[low, high)` holds `pfd`. Anything under 1e-5 is still 4.
///
/// # Errors
///
/// `pfd` is not between 0 and 1.
///
/// # Examples
///
/// ```
/// assert_eq!(moonpfd::sil(1e-3), Ok(2));
/// ```
pub fn sil(pfd: f64) -> Result<u8> {
    check::fraction("pfd", pfd).map(band)
}

pub(crate) fn band(pfd: f64) -> u8 {
    SIL_LIMITS.iter().map(|&limit| u8::from(pfd < limit)).sum()
}

/// A plan stays under its target by this share, which is more than any two of the crate's ways to
/// compute one PFD may differ. So all of them agree that it meets the target.
pub(crate) const TARGET_MARGIN: f64 = 2e-10;
