//! A plot as a TikZ picture.

use super::drawing::{Anchor, Primitive, Spot, rounded};
use super::{Colour, Pen, Plot};
use crate::report::render::latex_line;
use crate::report::typeset::Typesetter;

/// TeX points to a pixel, such that a plot fits the text width of the standard classes.
const UNIT: f64 = 0.66;
/// More rectangles than this would exhaust TeX's memory.
const MAX_PATCHES: usize = 12_000;
/// TikZ takes quadratic time over a longer path.
const MAX_PATH: usize = 400;

impl Plot {
    pub fn tikz(&self, typesetter: &Typesetter) -> String {
        let drawing = self.draw(typesetter);
        let shapes: String = drawing.shapes.iter().map(|shape| command(shape, typesetter)).collect();
        format!(
            "\\begin{{tikzpicture}}[x={UNIT}pt, y=-{UNIT}pt, line join=round, line cap=round, inner sep=0pt, \
             font=\\footnotesize]\n\\useasboundingbox (0,0) rectangle {};\n{shapes}\\end{{tikzpicture}}\n",
            place(&drawing.size)
        )
    }
}

fn command(shape: &Primitive, typesetter: &Typesetter) -> String {
    match shape {
        Primitive::Strokes(paths, pen) => {
            let stretches = paths.iter().flat_map(|points| {
                (1..points.len()).step_by(MAX_PATH).map(|from| &points[from - 1..points.len().min(from + MAX_PATH)])
            });
            let paths: String = stretches.map(|points| format!("\\draw {};\n", path(points))).collect();
            format!("\\begin{{scope}}[{}]\n{paths}\\end{{scope}}\n", stroke(pen, "color"))
        }
        Primitive::Polygon { corners, fill, outline } => {
            let outline = outline.iter().map(|pen| format!(", {}", stroke(pen, "draw"))).collect::<String>();
            format!("\\path[fill={}{outline}] {}--cycle;\n", rgb(*fill), path(corners))
        }
        Primitive::Circle { centre, radius, fill, outline } => {
            format!("\\path[fill={}, {}] {} circle ({radius});\n", rgb(*fill), stroke(outline, "draw"), place(centre))
        }
        Primitive::Text { at, text, anchor } => {
            let placing = match anchor {
                Anchor::Start => "anchor=mid west",
                Anchor::Middle => "anchor=mid",
                Anchor::End => "anchor=mid east",
                Anchor::Upwards => "anchor=mid, rotate=90",
            };
            format!("\\node[{placing}] at {} {{{}}};\n", place(at), latex_line(text, typesetter))
        }
        Primitive::Image { corner, size, raster } => {
            let patches = raster.patches(MAX_PATCHES);
            let at = |share: Spot| [0, 1].map(|way| corner[way] + share[way] * size[way]);
            let mut commands = String::new();
            for &colour in &raster.palette {
                // A hairline around each patch closes the seams that viewers show between them.
                commands += &format!("\\begin{{scope}}[color={}, line width=0.2pt]\n", rgb(colour));
                for patch in patches.iter().filter(|patch| patch.colour == colour) {
                    commands += &format!("\\filldraw {} rectangle {};\n", place(&at(patch.from)), place(&at(patch.to)));
                }
                commands += "\\end{scope}\n";
            }
            commands
        }
    }
}

fn place(spot: &Spot) -> String {
    format!("({},{})", rounded(spot[0]), rounded(spot[1]))
}

fn path(points: &[Spot]) -> String {
    let row = |points: &[Spot]| points.iter().map(place).collect::<Vec<_>>().join("--");
    points.chunks(8).map(row).collect::<Vec<_>>().join("\n  --")
}

fn rgb(Colour([red, green, blue]): Colour) -> String {
    format!("{{rgb,255:red,{red};green,{green};blue,{blue}}}")
}

fn stroke(pen: &Pen, key: &str) -> String {
    let turns = pen.dash.pattern().iter().zip(["on", "off"].iter().cycle());
    let dashes: String = turns.map(|(length, turn)| format!(" {turn} {:.2}pt", length * UNIT)).collect();
    let dashes = if dashes.is_empty() { dashes } else { format!(", dash pattern={}", dashes.trim_start()) };
    format!("{key}={}, line width={:.2}pt{dashes}", rgb(pen.colour), pen.width * UNIT)
}
