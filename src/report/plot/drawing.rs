//! Shapes on a page. The unit is a CSS pixel, and y grows downwards.

use super::{Colour, Mark, Pen, Raster};
use crate::report::Line;

pub const FONT_SIZE: f64 = 13.0;

pub type Spot = [f64; 2];

#[derive(Default)]
pub struct Drawing<'a> {
    pub size: Spot,
    pub shapes: Vec<Primitive<'a>>,
}

pub enum Primitive<'a> {
    /// Several open paths in one pen.
    Strokes(Vec<Vec<Spot>>, Pen),
    Polygon {
        corners: Vec<Spot>,
        fill: Colour,
        outline: Option<Pen>,
    },
    Circle {
        centre: Spot,
        radius: f64,
        fill: Colour,
        outline: Pen,
    },
    /// `at` is level with the middle of the letters.
    Text {
        at: Spot,
        text: Line,
        anchor: Anchor,
    },
    Image {
        corner: Spot,
        size: Spot,
        raster: &'a Raster,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and reading upwards.
    Upwards,
}

impl Drawing<'_> {
    pub fn line(&mut self, from: Spot, to: Spot, pen: Pen) {
        self.shapes.push(Primitive::Strokes(vec![vec![from, to]], pen));
    }

    pub fn text(&mut self, at: Spot, text: Line, anchor: Anchor) {
        self.shapes.push(Primitive::Text { at, text, anchor });
    }

    pub fn mark(&mut self, centre: Spot, mark: Mark) {
        let outline = Pen::solid(Colour::BLACK, 1.1);
        let circle = |radius, fill| Primitive::Circle { centre, radius, fill, outline };
        let polygon = |offsets: &[Spot], fill| Primitive::Polygon {
            corners: offsets.iter().map(|[x, y]| [centre[0] + x, centre[1] + y]).collect(),
            fill,
            outline: Some(outline),
        };
        self.shapes.push(match mark {
            Mark::Disc => circle(4.0, Colour::BLACK),
            Mark::Ring | Mark::HalfDisc => circle(4.0, Colour::WHITE),
            Mark::Dot => circle(1.3, Colour::BLACK),
            Mark::Square(fill) => polygon(&[[-3.4, -3.4], [3.4, -3.4], [3.4, 3.4], [-3.4, 3.4]], fill),
            Mark::Diamond(fill) => polygon(&[[0.0, -4.8], [4.8, 0.0], [0.0, 4.8], [-4.8, 0.0]], fill),
            Mark::Triangle(fill) => polygon(&[[0.0, -5.0], [4.5, 3.2], [-4.5, 3.2]], fill),
        });
        if mark == Mark::HalfDisc {
            let angles = (0..=8).map(|step| f64::from(step) * std::f64::consts::FRAC_PI_8);
            let arc: Vec<Spot> = angles.map(|angle| [-3.8 * libm::sin(angle), 3.8 * libm::cos(angle)]).collect();
            self.shapes.push(polygon(&arc, Colour::BLACK));
        }
    }
}

/// The two barbs and the tip of an arrowhead, for a direction of unit length.
pub fn arrowhead(tip: Spot, [dx, dy]: Spot, length: f64) -> Vec<Spot> {
    let barb = |side: f64| [tip[0] - length * (dx + side * dy), tip[1] - length * (dy - side * dx)];
    vec![barb(0.4), tip, barb(-0.4)]
}

/// A coordinate to a tenth of a pixel.
pub fn rounded(value: f64) -> f64 {
    (value * 10.0).round() / 10.0 + 0.0
}
