//! The recent past of a stream.

use std::ops::Range;

use dasp::ring_buffer::Fixed;

/// The latest items of a stream, each addressed by its number in the whole stream.
pub(crate) struct Ring<T> {
    items: Fixed<Vec<T>>,
    /// The numbers of all the items that there have been.
    pushed: Range<i64>,
}

impl<T: Copy + Default> Ring<T> {
    /// For a stream whose first item is number 0.
    pub fn new(capacity: usize) -> Self {
        Self::starting_at(0, capacity)
    }

    pub fn starting_at(first: i64, capacity: usize) -> Self {
        Self {
            items: Fixed::from(vec![T::default(); capacity.max(1)]),
            pushed: first..first,
        }
    }

    /// The numbers of the items that are kept.
    #[inline]
    pub fn span(&self) -> Range<i64> {
        self.pushed.start.max(self.oldest_slot())..self.pushed.end
    }

    /// Adds items in place of the oldest. It copies whole slices, where dasp would push each item.
    pub fn extend(&mut self, items: &[T]) {
        for piece in items.chunks(self.items.len()) {
            let (to_wrap, after_wrap) = self.items.slices_mut();
            let (early, late) = piece.split_at(piece.len().min(to_wrap.len()));
            to_wrap[..early.len()].copy_from_slice(early);
            after_wrap[..late.len()].copy_from_slice(late);
            let first = after_wrap.len() + piece.len();
            self.items.set_first(first);
        }
        self.pushed.end += items.len() as i64;
    }

    /// Those of these items that are kept, in order. They are all in one of the two slices unless
    /// they straddle a multiple of the capacity.
    #[inline]
    pub fn slices(&self, numbers: Range<i64>) -> [&[T]; 2] {
        let kept = self.span();
        let first = numbers.start.clamp(kept.start, kept.end);
        let [from, to] = [first, numbers.end.clamp(first, kept.end)]
            .map(|number| (number - self.oldest_slot()) as usize);
        let (older, newer) = self.items.slices();
        let wrap = older.len();
        [
            &older[from.min(wrap)..to.min(wrap)],
            &newer[from.max(wrap) - wrap..to.max(wrap) - wrap],
        ]
    }

    pub fn get(&self, number: i64) -> Option<T> {
        let [older, newer] = self.slices(number..number + 1);
        older.first().or(newer.first()).copied()
    }

    /// Fills `items` from number `first` on, with zeros for any that are not kept.
    pub fn read(&self, first: i64, items: &mut [T]) {
        let missing = (self.span().start - first).clamp(0, items.len() as i64) as usize;
        let parts = self.slices(first..first + items.len() as i64);
        let (before, mut rest) = items.split_at_mut(missing);
        before.fill(T::default());
        for part in parts {
            rest[..part.len()].copy_from_slice(part);
            rest = &mut rest[part.len()..];
        }
        rest.fill(T::default());
    }

    #[inline]
    fn oldest_slot(&self) -> i64 {
        self.pushed.end - self.items.len() as i64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_holds_the_latest_items_and_silence_around_them() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut ring, mut end) = (Ring::starting_at(5, 7), 5);
        for _ in 0..200 {
            let count = random.i64(0..10);
            ring.extend(&Vec::from_iter(end..end + count));
            end += count;
            let kept = (end - 7).max(5)..end;
            assert_eq!(ring.span(), kept);

            let first = end + random.i64(-20..3);
            let expected = (first..first + 9).map(|n| kept.contains(&n).then_some(n));
            let mut read = [-1; 9];
            ring.read(first, &mut read);
            assert!(expected.clone().map(Option::unwrap_or_default).eq(read));
            assert!(expected.eq((first..first + 9).map(|n| ring.get(n))));
        }
    }
}
