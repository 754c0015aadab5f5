//! The curves on which a function of two variables changes sign, by marching squares.

use crate::numeric::narrow_bracket;
use std::collections::BTreeMap;

const CELLS: usize = 200;
/// How precisely a zero is placed along an edge of the grid.
const PRECISION: f64 = 1e-4;

/// An edge of the grid: its first corner, and whether it runs along the second axis.
type Edge = ([usize; 2], bool);

/// The zero curves within the unit square. A pole or a jump also changes the sign, but is left out.
pub fn zero_curves(function: impl Fn([f64; 2]) -> f64) -> Vec<Vec<[f64; 2]>> {
    // The grid stays just inside the square, where a factor such as x does not yet hide the others' signs.
    // Its inner lines keep off the round numbers: along a zero curve the signs are those of rounding errors.
    let line = |index: usize, shift: f64| match index {
        0 => 1e-9,
        CELLS => 1.0 - 1e-9,
        _ => (index as f64 + shift) / CELLS as f64,
    };
    let place = |[i, j]: [usize; 2]| [line(i, 0.137_035_9), line(j, -0.161_803_4)];
    let grid: Vec<Vec<f64>> = (0..=CELLS).map(|i| (0..=CELLS).map(|j| function(place([i, j]))).collect()).collect();
    let crossing = |([i, j], upright): Edge| {
        let far = [i + usize::from(!upright), j + usize::from(upright)];
        zero_between(&function, (place([i, j]), grid[i][j]), (place(far), grid[far[0]][far[1]]))
    };
    let mut links: BTreeMap<Edge, Vec<Edge>> = BTreeMap::new();
    for (i, j) in (0..CELLS).flat_map(|i| (0..CELLS).map(move |j| (i, j))) {
        let positive = [grid[i][j], grid[i + 1][j], grid[i][j + 1], grid[i + 1][j + 1]].map(|value| value > 0.0);
        if positive == [positive[0]; 4] {
            continue;
        }
        let mut edges = vec![([i, j], false), ([i + 1, j], true), ([i, j + 1], false), ([i, j], true)];
        edges.retain(|&edge| crossing(edge).is_some());
        for &[a, b] in edges.as_chunks().0 {
            links.entry(a).or_default().push(b);
            links.entry(b).or_default().push(a);
        }
    }
    // Open curves are followed from an end; what is left over is closed.
    let (ends, others): (Vec<Edge>, Vec<Edge>) = links.keys().partition(|edge| links[edge].len() == 1);
    let mut curves = Vec::new();
    for mut edge in ends.into_iter().chain(others) {
        let mut curve = vec![edge];
        while let Some(next) = links.get_mut(&edge).and_then(Vec::pop) {
            links.entry(next).or_default().retain(|other| *other != edge);
            curve.push(next);
            edge = next;
        }
        curves.extend((curve.len() > 1).then(|| curve.into_iter().filter_map(crossing).collect()));
    }
    curves
}

fn zero_between(function: &impl Fn([f64; 2]) -> f64, a: ([f64; 2], f64), b: ([f64; 2], f64)) -> Option<[f64; 2]> {
    let (below, above) = if a.1 < b.1 { (a, b) } else { (b, a) };
    if !(below.1 <= 0.0 && above.1 > 0.0) {
        return None;
    }
    // The edge runs from 1 to 2, so that a relative precision is the same all along it.
    let place = |share: f64| [0, 1].map(|axis| below.0[axis] + (share - 1.0) * (above.0[axis] - below.0[axis]));
    let [(share, value), (_, beyond)] =
        narrow_bracket(&mut |share| function(place(share)), [(1.0, below.1), (2.0, above.1)], PRECISION)?;
    (value == 0.0 || (beyond - value).abs() < (above.1 - below.1) / 4.0).then(|| place(share))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_circle_is_one_closed_curve() {
        let curves = zero_curves(|[x, y]| (x - 0.5).powi(2) + (y - 0.5).powi(2) - 0.1);
        assert_eq!((curves.len(), curves[0].first()), (1, curves[0].last()));
        assert!(curves[0].iter().all(|[x, y]| ((x - 0.5).powi(2) + (y - 0.5).powi(2) - 0.1).abs() < 1e-5));
    }

    #[test]
    fn a_line_at_a_round_value_has_no_gap() {
        let curves = zero_curves(|[x, y]| 0.5 * (4.0 * x - 1.0) * y - 0.4 * y);
        assert!(curves.len() == 1 && curves[0].len() == CELLS + 1, "{} curves", curves.len());
    }

    #[test]
    fn a_pole_is_no_zero() {
        let curves = zero_curves(|[x, y]| (y - 0.313) / (x - 0.617));
        assert!(!curves.is_empty() && curves.iter().flatten().all(|[_, y]| (y - 0.313).abs() < 0.01));
    }
}
