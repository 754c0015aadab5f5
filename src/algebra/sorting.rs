//! Stable sorting that is compiled once.
//!
//! The standard library's sorts are compiled afresh for each comparison, at some ten kilobytes a time, which came to
//! a tenth of the build. These sort the places instead, through one copy. `clippy.toml` forbids the others.

use smallvec::SmallVec;
use std::cmp::Ordering;

pub trait Sort<T> {
    fn order_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    fn order_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K);

    fn order(&mut self)
    where
        T: Ord,
    {
        self.order_by(T::cmp);
    }
}

impl<T> Sort<T> for [T] {
    fn order_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        if self.len() > 1 {
            let swaps = sorting_swaps(self.len(), &mut |a, b| compare(&self[a], &self[b]));
            swap_in_turn(self, &swaps);
        }
    }

    /// Each key is computed once.
    fn order_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        if self.len() > 1 {
            let mut keys = Vec::with_capacity(self.len());
            for item in &*self {
                keys.push(key(item));
            }
            swap_in_turn(self, &sorting_swaps(keys.len(), &mut |a, b| keys[a].cmp(&keys[b])));
        }
    }
}

fn swap_in_turn<T>(items: &mut [T], swaps: &[usize]) {
    for (place, &other) in swaps.iter().enumerate() {
        items.swap(place, other);
    }
}

/// For each place in turn, the place to swap it with.
#[inline(never)]
#[expect(clippy::disallowed_methods)]
fn sorting_swaps(length: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> SmallVec<[usize; 16]> {
    let mut sources: SmallVec<[usize; 16]> = (0..length).collect();
    sources.sort_by(|&a, &b| compare(a, b));
    for place in 0..length {
        // An item that stood at an earlier place has been swapped away from it.
        while sources[place] < place {
            sources[place] = sources[sources[place]];
        }
    }
    sources
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sorts_and_keeps_ties_in_their_order() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in 0..100 {
            let items: Vec<(u8, usize)> = (0..length).map(|place| (random.u8(..9), place)).collect();
            let (mut by_key, mut by_comparison) = (items.clone(), items.clone());
            by_key.order_by_key(|item| item.0);
            by_comparison.order_by(|a, b| a.0.cmp(&b.0));
            assert!(by_key.is_sorted() && by_key == by_comparison && items.iter().all(|item| by_key.contains(item)));
        }
    }
}
