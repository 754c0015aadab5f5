//! Turns a plot into a drawing.

use super::drawing::{Anchor, Drawing, Primitive, Spot, arrowhead};
use super::frame::{Frame, PAGE_WIDTH};
use super::labels::{Ink, text_width};
use super::path::{distance, length, walk};
use super::{Colour, DataPoint, Key, Layer, Pen, Plot};
use crate::report::typeset::Typesetter;

const LEGEND_ROW: f64 = 19.0;

impl Plot {
    pub(super) fn draw(&self, typesetter: &Typesetter) -> Drawing<'_> {
        let frame = Frame::new(self, typesetter);
        let (mut drawing, mut ink) = (Drawing::default(), Ink::default());
        frame.draw_walls(&mut drawing);
        let arrows = self.layers.iter().filter_map(|layer| match layer {
            Layer::Direction { at, towards } => arrow(&frame, *at, *towards),
            _ => None,
        });
        drawing.shapes.push(Primitive::Strokes(arrows.flatten().collect(), Pen::solid(Colour::GREY, 0.7)));
        let mut markers = Vec::new();
        for layer in &self.layers {
            match layer {
                Layer::Curve { points, pen, arrow } => {
                    let parts = frame.trace(points);
                    parts.iter().for_each(|part| ink.add_curve(part));
                    let head = parts.first().filter(|_| *arrow).and_then(|part| walk(part, 60.0).or(walk(part, 20.0)));
                    // A curve that oscillates fast would blot in a thick pen.
                    let is_dense = parts.iter().map(|part| length(part)).sum::<f64>() > 12.0 * PAGE_WIDTH;
                    let width = if is_dense { pen.width * 0.55 } else { pen.width };
                    drawing.shapes.push(Primitive::Strokes(parts, Pen { width, ..*pen }));
                    drawing.shapes.extend(head.map(|(tip, way)| Primitive::Polygon {
                        corners: arrowhead(tip, way, 7.5),
                        fill: pen.colour,
                        outline: None,
                    }));
                }
                Layer::Dots { points, pen } => {
                    // A dot is a very short stroke with round ends, and is left out where it would hide behind another.
                    let units = points.iter().map(|&point| frame.unit(point));
                    let inside = units.filter(|unit| unit.iter().all(|share| (-1e-9..=1.0 + 1e-9).contains(share)));
                    let mut taken = rustc_hash::FxHashSet::default();
                    let spots = inside.map(|unit| frame.spot(unit));
                    let fresh = spots.filter(|spot| taken.insert(spot.map(|way| (1.5 * way / pen.width) as i32)));
                    drawing
                        .shapes
                        .push(Primitive::Strokes(fresh.map(|[x, y]| vec![[x, y], [x + 0.1, y]]).collect(), *pen));
                }
                Layer::Marker { at, mark, label } => {
                    let unit = frame.unit(*at);
                    if unit.iter().all(|share| (-1e-9..=1.0 + 1e-9).contains(share)) {
                        ink.add_box(frame.spot(unit), [8.0, 8.0]);
                        markers.push((frame.spot(unit), *mark, label));
                    }
                }
                Layer::Cells(raster) => {
                    let [corner, end] = frame.area;
                    drawing.shapes.push(Primitive::Image {
                        corner,
                        size: [end[0] - corner[0], end[1] - corner[1]],
                        raster,
                    });
                }
                Layer::Direction { .. } | Layer::Name { .. } => {}
            }
        }
        frame.draw_axes(self, &mut drawing);
        for (at, mark, label) in markers {
            drawing.mark(at, mark);
            if !label.is_empty() {
                drawing.text(
                    ink.place(&[at], text_width(label, typesetter), frame.area),
                    label.clone(),
                    Anchor::Middle,
                );
            }
        }
        for layer in &self.layers {
            let Layer::Name { points, name } = layer else { continue };
            let places = |part: &Vec<Spot>| {
                [0.5, 0.35, 0.65, 0.2, 0.8].map(|share| walk(part, share * length(part)).map_or(part[0], |it| it.0))
            };
            let along: Vec<Spot> = frame.trace(points).iter().flat_map(places).collect();
            if !along.is_empty() {
                drawing.text(ink.place(&along, text_width(name, typesetter), frame.area), name.clone(), Anchor::Middle);
            }
        }
        drawing.size = [PAGE_WIDTH, self.draw_legend(frame.bottom, typesetter, &mut drawing)];
        drawing
    }

    /// Centred rows below the axes, where they cover no data. Gives the height of the page.
    fn draw_legend(&self, top: f64, typesetter: &Typesetter, drawing: &mut Drawing) -> f64 {
        const GAP: f64 = 14.0;
        let key_width = |key: &Key| if matches!(key, Key::Stroke(_)) { 31.0 } else { 17.0 };
        let filled = |limit: f64| {
            let mut rows: Vec<(f64, Vec<_>)> = Vec::new();
            for (key, meaning) in &self.legend {
                let width = key_width(key) + text_width(meaning, typesetter);
                match rows.last_mut() {
                    Some((used, row)) if *used + GAP + width < limit => {
                        row.push((*used + GAP, key, meaning));
                        *used += GAP + width;
                    }
                    _ => rows.push((width, vec![(0.0, key, meaning)])),
                }
            }
            rows
        };
        // The narrowest filling with the fewest rows has them about equally long.
        let fillings = (10..=19).map(|twentieths| filled(PAGE_WIDTH * f64::from(twentieths) / 20.0));
        let rows = fillings.min_by_key(Vec::len).unwrap_or_default();
        for (index, (width, row)) in rows.iter().enumerate() {
            let y = top + (index as f64 + 0.5) * LEGEND_ROW;
            for &(offset, key, meaning) in row {
                let x = ((PAGE_WIDTH - width) / 2.0).max(0.0) + offset;
                match *key {
                    Key::Stroke(pen) => drawing.line([x, y], [x + 25.0, y], pen),
                    Key::Mark(mark) => drawing.mark([x + 6.0, y], mark),
                    Key::Patch(fill) => drawing.shapes.push(Primitive::Polygon {
                        corners: vec![[x, y - 6.0], [x + 12.0, y - 6.0], [x + 12.0, y + 6.0], [x, y + 6.0]],
                        fill,
                        outline: Some(Pen::solid(Colour::BLACK, 0.5)),
                    }),
                }
                drawing.text([x + key_width(key), y], meaning.clone(), Anchor::Start);
            }
        }
        top + rows.len() as f64 * LEGEND_ROW + 4.0
    }
}

/// The shaft and the head of one arrow of a direction field.
fn arrow(frame: &Frame, at: DataPoint, towards: DataPoint) -> Option<[Vec<Spot>; 2]> {
    const HALF: f64 = 5.5;
    let (here, there) = (frame.spot(frame.unit(at)), frame.spot(frame.unit(towards)));
    let way = [0, 1].map(|i| (there[i] - here[i]) / distance(here, there));
    let [tail, tip] = [-HALF, HALF].map(|reach| [here[0] + reach * way[0], here[1] + reach * way[1]]);
    way.iter().all(|part| part.is_finite()).then(|| [vec![tail, tip], arrowhead(tip, way, 3.6)])
}
