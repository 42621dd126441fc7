//! Lists whose room goes to the thread's next assessment.
//!
//! The system's allocator is slow with aligned blocks, and with any of over a kilobyte. One
//! assessment took some thirty of them.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};
use std::thread::LocalKey;

/// What a thread keeps of each type: so many lists, of up to so many bytes.
const MOST_KEPT: usize = 16;
const MOST_BYTES: usize = 1 << 15;

pub type Spare<T> = RefCell<Vec<Vec<T>>>;

pub trait Reusable: Sized + 'static {
    const SPARE: &'static LocalKey<Spare<Self>>;
}

/// Gives each thread a store for lists of this type.
macro_rules! reusable {
    ($item:ty) => {
        impl $crate::plant::reused::Reusable for $item {
            const SPARE: &'static std::thread::LocalKey<$crate::plant::reused::Spare<Self>> = {
                thread_local! {
                    static SPARE: $crate::plant::reused::Spare<$item> =
                        const { std::cell::RefCell::new(Vec::new()) };
                }
                &SPARE
            };
        }
    };
}
pub(crate) use reusable;

reusable!(f64);
reusable!(usize);

/// A `Vec`. It starts empty, whatever its room has held.
pub struct Reused<T: Reusable>(Vec<T>);

impl<T: Reusable> Default for Reused<T> {
    fn default() -> Self {
        Self(T::SPARE.try_with(|spare| spare.borrow_mut().pop()).ok().flatten().unwrap_or_default())
    }
}

impl<T: Reusable + Clone> Reused<T> {
    pub fn filled(item: T, count: usize) -> Self {
        let mut list = Self::default();
        list.resize(count, item);
        list
    }
}

impl<T: Reusable + Clone> Clone for Reused<T> {
    fn clone(&self) -> Self {
        let mut list = Self::default();
        list.extend_from_slice(self);
        list
    }
}

impl<T: Reusable> Drop for Reused<T> {
    fn drop(&mut self) {
        if !(1..=MOST_BYTES).contains(&(self.0.capacity() * size_of::<T>())) {
            return;
        }
        self.0.clear();
        // A thread that is ending has no store any more.
        let _ = T::SPARE.try_with(|spare| {
            let mut spare = spare.borrow_mut();
            if spare.len() < MOST_KEPT {
                spare.push(std::mem::take(&mut self.0));
            }
        });
    }
}

impl<T: Reusable> Deref for Reused<T> {
    type Target = Vec<T>;

    #[inline(always)]
    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<T: Reusable> DerefMut for Reused<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn room_is_handed_on_empty_and_only_up_to_the_limits() {
        drop(Reused::filled(1.0, MOST_BYTES));
        assert_eq!(Reused::<f64>::default().capacity(), 0);
        drop(vec![Reused::filled(1.0, 100); 2 * MOST_KEPT]);
        let later: Vec<Reused<f64>> = (0..2 * MOST_KEPT).map(|_| Reused::default()).collect();
        assert!(later.iter().all(|list| list.is_empty()));
        assert_eq!(later.iter().filter(|list| list.capacity() >= 100).count(), MOST_KEPT);
    }
}
