//! Where the data goes on the page, and the axes around it.

use super::drawing::{Anchor, Drawing, FONT_SIZE, Primitive, Spot};
use super::labels::text_width;
use super::path::{clip, thin};
use super::scale::Scale;
use super::{Colour, DataPoint, Layer, Pen, Plot};
use crate::report::math;
use crate::report::typeset::Typesetter;

pub const PAGE_WIDTH: f64 = 520.0;
const TOP: f64 = 14.0;
const RIGHT: f64 = 22.0;
const TICK: f64 = 4.0;
const AXIS_PEN: Pen = Pen::solid(Colour::BLACK, 0.8);

pub struct Frame {
    scales: Vec<Scale>,
    /// The image of the unit cube's corner, and of its three edges.
    origin: Spot,
    edges: [Spot; 3],
    /// The upper left and lower right of the area that labels may use.
    pub area: [Spot; 2],
    /// Where the axes and their labels end.
    pub bottom: f64,
}

/// Where an axis of a flat plot lies on the page.
pub struct PlacedAxis {
    pub values: [f64; 2],
    /// The page's coordinate at each of those.
    pub places: [f64; 2],
    pub logarithmic: bool,
}

impl Plot {
    /// The axis across and the upright one. `None` for a box, in which a spot stands for no single point.
    pub fn placed_axes(&self, typesetter: &Typesetter) -> Option<[PlacedAxis; 2]> {
        let frame = Frame::new(self, typesetter);
        let placed = |way: usize| PlacedAxis {
            values: frame.scales[way].ends(),
            places: [frame.origin[way], frame.origin[way] + frame.edges[way][way]],
            logarithmic: self.axes[way].logarithmic,
        };
        (self.axes.len() == 2).then(|| [0, 1].map(placed))
    }
}

impl Frame {
    pub fn new(plot: &Plot, typesetter: &Typesetter) -> Frame {
        let points = plot.layers.iter().flat_map(|layer| match layer {
            Layer::Curve { points, .. } | Layer::Dots { points, .. } => points.as_slice(),
            Layer::Marker { at, .. } => std::slice::from_ref(at),
            Layer::Direction { .. } | Layer::Name { .. } | Layer::Cells(_) => &[],
        });
        let scale = |(index, axis)| Scale::new(axis, points.clone().map(|point| point[index]));
        let scales: Vec<Scale> = plot.axes.iter().enumerate().map(scale).collect();
        let widths = scales.last().into_iter().flat_map(|upright| upright.ticks(5));
        let left =
            2.0 * FONT_SIZE + 10.0 + widths.map(|(_, label)| text_width(&math(label), typesetter)).fold(0.0, f64::max);
        let width = PAGE_WIDTH - left - RIGHT;
        if scales.len() == 3 {
            let width = width - 45.0;
            let edges = [[0.6 * width, 62.0], [0.4 * width, -93.0], [0.0, -205.0]];
            let (origin, floor) = ([left, TOP + 298.0], TOP + 360.0);
            return Frame { scales, origin, edges, area: [[left, 0.0], [PAGE_WIDTH, floor]], bottom: floor + 26.0 };
        }
        let floor = TOP + (plot.aspect * width).round();
        let edges = [[width, 0.0], [0.0, TOP - floor], [0.0, 0.0]];
        Frame { scales, origin: [left, floor], edges, area: [[left, TOP], [left + width, floor]], bottom: floor + 46.0 }
    }

    /// The point's place in the unit cube.
    pub fn unit(&self, point: DataPoint) -> DataPoint {
        std::array::from_fn(|axis| self.scales.get(axis).map_or(0.5, |scale| scale.unit(point[axis])))
    }

    pub fn spot(&self, unit: DataPoint) -> Spot {
        [0, 1].map(|way| self.origin[way] + (0..3).map(|axis| unit[axis] * self.edges[axis][way]).sum::<f64>())
    }

    /// The visible parts of a curve.
    pub fn trace(&self, points: &[DataPoint]) -> Vec<Vec<Spot>> {
        let units: Vec<DataPoint> = points.iter().map(|&point| self.unit(point)).collect();
        let on_page = |part: Vec<DataPoint>| thin(&part.into_iter().map(|unit| self.spot(unit)).collect::<Vec<_>>());
        clip(&units).into_iter().map(on_page).collect()
    }

    /// The grid on the far walls of a box, which goes under the data.
    pub fn draw_walls(&self, drawing: &mut Drawing) {
        if self.scales.len() < 3 {
            return;
        }
        let mut lines = Vec::new();
        for (axis, scale) in self.scales.iter().enumerate() {
            for at in scale.ticks(4).into_iter().map(|(at, _)| at).chain([0.0, 1.0]) {
                let corners = match axis {
                    0 => [[at, 0.0, 0.0], [at, 1.0, 0.0], [at, 1.0, 1.0]],
                    1 => [[1.0, at, 0.0], [0.0, at, 0.0], [0.0, at, 1.0]],
                    _ => [[0.0, 0.0, at], [0.0, 1.0, at], [1.0, 1.0, at]],
                };
                lines.push(corners.map(|corner| self.spot(corner)).to_vec());
            }
        }
        drawing.shapes.push(Primitive::Strokes(lines, Pen::solid(Colour::FAINT, 0.8)));
    }

    pub fn draw_axes(&self, plot: &Plot, drawing: &mut Drawing) {
        let flat = self.scales.len() == 2;
        if flat {
            let corners = [[0.0, 1.0, 0.0], [1.0, 1.0, 0.0], [1.0, 0.0, 0.0]].map(|corner| self.spot(corner));
            drawing.shapes.push(Primitive::Strokes(vec![corners.to_vec()], AXIS_PEN));
        }
        for (index, (axis, scale)) in plot.axes.iter().zip(&self.scales).enumerate() {
            let upright = index + 1 == self.scales.len();
            let receding = index == 1 && !flat;
            let along = |at: f64| {
                let mut unit = [f64::from(u8::from(receding)), 0.0, 0.0];
                unit[index] = at;
                self.spot(unit)
            };
            let off = |[x, y]: Spot, [dx, dy]: Spot| [x + dx, y + dy];
            let (tick, number, anchor, title) = match (upright, receding, flat) {
                (true, ..) => ([-TICK, 0.0], [-TICK - 3.0, 0.0], Anchor::End, [FONT_SIZE - self.origin[0], 0.0]),
                (_, true, _) => ([TICK, 1.0], [TICK + 4.0, 7.0], Anchor::Start, [46.0, 28.0]),
                (_, _, true) => ([0.0, TICK], [0.0, 14.0], Anchor::Middle, [0.0, 33.0]),
                _ => ([-3.0, 2.0], [-9.0, 13.0], Anchor::Middle, [-20.0, 36.0]),
            };
            drawing.line(along(0.0), along(1.0), AXIS_PEN);
            for (at, label) in scale.ticks(if flat { 5 } else { 4 }) {
                drawing.line(along(at), off(along(at), tick), AXIS_PEN);
                drawing.text(off(along(at), number), math(label), anchor);
            }
            let anchor = if upright { Anchor::Upwards } else { anchor };
            drawing.text(off(along(0.5), title), axis.label.clone(), anchor);
        }
    }
}
