//! Where to split a box. Trying each side first narrows it too: a solution is in one half or the other.

use super::super::Bounds;
use super::narrow::{NarrowedBox, Narrower};

/// A side is not split further beyond this size, below its inverse, or once this narrow relative to its ends.
const FARTHEST: f64 = 1e100;
const NARROWEST: f64 = 1e-11;
/// How often a side is halved in a row while one half is empty, and how often all sides are tried.
const HALVINGS: usize = 6;
const ROUNDS: usize = 8;

/// Where to split a side: by orders of magnitude while it spans many.
pub fn cut(side: Bounds) -> Option<f64> {
    match (side.low, side.high) {
        (low, high) if low < 0.0 && high > 0.0 => Some(0.0),
        (low, _) if low < 0.0 => cut(-side).map(|at| -at),
        (..=0.0625, 16.0..) | (..1.0, f64::INFINITY) => Some(1.0),
        (low, high) if low >= FARTHEST || high <= 1.0 / FARTHEST => None,
        (low, high) if high > 4.0 * low => {
            let (least, most) = (high * high.min(1.0 / 16.0), low * low.max(16.0));
            Some(
                (low.sqrt() * high.min(f64::MAX).sqrt())
                    .clamp(if high < 16.0 { least } else { 0.0 }, if low > 0.0625 { most } else { f64::MAX }),
            )
        }
        (_, high) => (side.width() > NARROWEST * high).then(|| side.middle()),
    }
}

pub fn halves(side: Bounds) -> Option<[Bounds; 2]> {
    cut(side).map(|at| [Bounds::new(side.low, at), Bounds::new(at, side.high)])
}

/// A measure of what is left to search. It counts orders of magnitude, within reason.
fn extent(narrowed: &NarrowedBox) -> f64 {
    let order = |x: f64| libm::asinh(x.clamp(-1e15, 1e15) * 1e6);
    narrowed.sides().iter().map(|side| libm::log1p(30.0 * (order(side.high) - order(side.low)))).sum()
}

/// The box, narrower, and the side whose halves are least; `None` if it holds no solution. `limit` is for the work.
pub fn shaved(narrower: &Narrower, mut whole: NarrowedBox, limit: usize) -> Option<(NarrowedBox, usize)> {
    let (size, mut best) = (whole.sides().len(), 0);
    for _ in (0..ROUNDS).filter(|_| size > 1) {
        let (before, mut gain) = (extent(&whole), f64::NEG_INFINITY);
        for axis in (0..size).take_while(|_| narrower.spent.get() < limit) {
            for _ in 0..HALVINGS {
                let Some(halves) = halves(whole.sides()[axis]) else { break };
                whole = match halves.map(|half| narrower.within(&whole, axis, half)) {
                    [Some(a), Some(b)] => {
                        narrower.spent.update(|spent| spent + 12 * size);
                        let apart = extent(&a) + extent(&b);
                        whole = a.hull(&b);
                        let own = 2.0 * extent(&whole) - apart;
                        (gain, best) = if own > gain { (own, axis) } else { (gain, best) };
                        break;
                    }
                    [a, b] => a.or(b)?,
                };
            }
        }
        if extent(&whole) > before - 0.5 {
            break;
        }
    }
    Some((whole, best))
}
