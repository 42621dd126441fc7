//! The choice between exact and first-order formulas.

/// Which of the paper's formulas to use.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Method {
    /// Equations (1) to (5).
    #[default]
    Exact,
    /// The first-order equations (6) to (9). They are not bounded by 1; see
    /// [`FIRST_ORDER_LIMIT`](crate::FIRST_ORDER_LIMIT).
    Approx,
}
