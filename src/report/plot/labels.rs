//! Finds room for the labels of points.

use super::drawing::{FONT_SIZE, Spot};
use super::path::{between, distance};
use crate::report::Line;
use crate::report::typeset::Typesetter;
use rustc_hash::FxHashMap;

const CELL: f64 = 3.0;
/// How much worse it is to cover a marker or another label than a curve.
const SOLID: u32 = 30;

/// An estimate, in pixels.
pub fn text_width(text: &Line, typesetter: &Typesetter) -> f64 {
    FONT_SIZE * typesetter.width(text)
}

/// What it costs to write over each small square of the page.
#[derive(Default)]
pub struct Ink(FxHashMap<[i32; 2], u32>);

impl Ink {
    pub fn add_curve(&mut self, points: &[Spot]) {
        for &[from, to] in points.array_windows() {
            let steps = (distance(from, to) / CELL).ceil().max(1.0);
            for step in 0..=steps as usize {
                self.0.entry(cell(between(from, to, step as f64 / steps))).or_insert(1);
            }
        }
    }

    pub fn add_box(&mut self, centre: Spot, size: Spot) {
        self.0.extend(cells(centre, size).map(|cell| (cell, SOLID)));
    }

    /// Takes the clearest place for a label near one of the points, and gives its centre.
    pub fn place(&mut self, points: &[Spot], width: f64, [least, most]: [Spot; 2]) -> Spot {
        const WAYS: [Spot; 8] =
            [[0.8, -0.8], [-0.8, -0.8], [0.8, 0.8], [-0.8, 0.8], [0.0, -1.0], [0.0, 1.0], [1.0, 0.0], [-1.0, 0.0]];
        let size = [width, FONT_SIZE];
        let inked = |centre: Spot, size: Spot| cells(centre, size).filter_map(|cell| self.0.get(&cell)).sum::<u32>();
        // Where other curves pass close by, it is unclear which one a label names.
        let crowded: &Vec<(Spot, u32)> = &points.iter().map(|&near| (near, inked(near, [40.0, 40.0]))).collect();
        let candidates = [(7.0, 0), (14.0, 15), (24.0, 75)].into_iter().flat_map(|(gap, cost)| {
            let side = |way: f64| if way == 0.0 { 0.0 } else { way.signum() };
            let around = move |near: &Spot| {
                WAYS.map(|way| [0, 1].map(|i| near[i] + way[i] * gap + side(way[i]) * size[i] / 2.0))
            };
            crowded.iter().flat_map(move |(near, crowd)| around(near).map(|centre| (centre, cost + crowd)))
        });
        let cost = |&(centre, cost): &(Spot, u32)| {
            let outside = (0..2).any(|i| centre[i] - size[i] / 2.0 < least[i] || centre[i] + size[i] / 2.0 > most[i]);
            (outside, cost + 3 * inked(centre, size))
        };
        let centre = candidates.min_by_key(cost).map_or(least, |(centre, _)| centre);
        self.add_box(centre, size);
        centre
    }
}

fn cell(spot: Spot) -> [i32; 2] {
    spot.map(|coordinate| (coordinate / CELL).floor() as i32)
}

fn cells(centre: Spot, size: Spot) -> impl Iterator<Item = [i32; 2]> {
    let [from, to] = [-0.5, 0.5].map(|side| cell([centre[0] + side * size[0], centre[1] + side * size[1]]));
    (from[0]..=to[0]).flat_map(move |x| (from[1]..=to[1]).map(move |y| [x, y]))
}
