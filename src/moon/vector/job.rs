//! What the kernel computes.

/// What is asked of each policy. See [`crate::batch::Quantity`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Job {
    Average,
    Max,
    Intervals,
    Gradient,
    Unavailability,
    Availability,
}

// The shapes of job, for each of which the kernel is compiled.
pub const SUMMED: u8 = 0;
pub const AT_ONE_TIME: u8 = 1;
pub const FOR_EACH_TEST: u8 = 2;
