//! Short lists that need no allocation.

/// A model is compiled through some hundred lists of a few items each. On the heap, they took a
/// fifth of the time of one assessment.
pub type Few<T> = smallvec::SmallVec<[T; 4]>;
