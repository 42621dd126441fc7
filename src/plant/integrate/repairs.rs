//! The repairs of one mode that are under way.

use crate::plant::chance::Chance;

/// Repairs that overlap, as two stacks of running sums, so that none is ever subtracted.
struct Queue<C> {
    newer: Vec<(C, C)>,
    older: Vec<C>,
}

impl<C: Chance> Queue<C> {
    #[inline(always)]
    fn sum(&self) -> C {
        match (self.older.last(), self.newer.last()) {
            (Some(&older), Some(&(_, newer))) => older + newer,
            (Some(&only), None) | (None, Some(&(_, only))) => only,
            (None, None) => C::ZERO,
        }
    }
}

pub struct Repairs<C> {
    count: u32,
    /// Whether they are in the queue. If not, all but the oldest have found nothing.
    is_queued: bool,
    /// The number of the span at whose start the latest began.
    begun_in: usize,
    queue: Option<Box<Queue<C>>>,
}

impl<C: Chance> Repairs<C> {
    pub const NONE: Self = Self { count: 0, is_queued: false, begun_in: 0, queue: None };

    #[inline(always)]
    pub fn are_over(&self) -> bool {
        self.count == 0
    }

    /// Drops them all, and keeps the queue's room.
    pub fn clear(&mut self) {
        (self.count, self.is_queued) = (0, false);
    }

    /// Begins to repair what a test has `found` at the start of this `span`, and updates the `sum`
    /// of all that is under repair.
    #[inline(always)]
    pub fn begin(&mut self, found: &C, sum: &mut C, span: usize) {
        match self.count {
            0 => *sum = *found,
            // A second test at one instant finds nothing.
            _ if self.begun_in == span && !self.is_queued => {}
            _ => self.enqueue(found, sum),
        }
        (self.count, self.begun_in) = (self.count + 1, span);
    }

    #[inline(always)]
    fn enqueue(&mut self, found: &C, sum: &mut C) {
        let empty = || Box::new(Queue { newer: Vec::new(), older: Vec::new() });
        let queue = self.queue.get_or_insert_with(empty);
        if !std::mem::replace(&mut self.is_queued, true) {
            queue.newer.clear();
            queue.older.clear();
            queue.older.resize(self.count as usize - 1, C::ZERO);
            queue.older.push(*sum);
        }
        let before = queue.newer.last().map_or(C::ZERO, |last| last.1);
        queue.newer.push((*found, before + *found));
        *sum = queue.sum();
    }

    /// Ends the oldest, and updates the `sum`.
    #[inline(always)]
    pub fn end(&mut self, sum: &mut C) {
        self.count = self.count.saturating_sub(1);
        self.is_queued &= self.count > 0;
        let (true, Some(queue)) = (self.is_queued, &mut self.queue) else {
            *sum = C::ZERO;
            return;
        };
        if queue.older.is_empty() {
            let mut sum = C::ZERO;
            while let Some((found, _)) = queue.newer.pop() {
                sum = sum + found;
                queue.older.push(sum);
            }
        }
        queue.older.pop();
        *sum = queue.sum();
    }
}
