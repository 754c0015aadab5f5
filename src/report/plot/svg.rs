//! A plot as SVG.

use super::drawing::{Anchor, FONT_SIZE, Primitive, Spot, rounded};
use super::{Colour, Pen, Plot};
use crate::report::Line;
use crate::report::inline::SpanKind;
use crate::report::typeset::{Math, SymbolSpacing, Typesetter};
use crate::report::xml_text;
use base64::Engine;

/// A coarse grid is enlarged to about this many pixels, since some viewers blur an image that they stretch.
const CRISP_PIXELS: usize = 1000;

impl Plot {
    /// One `svg` element, which serves as a file and inside a page. The title is for screen readers.
    pub fn svg(&self, title: &str, typesetter: &Typesetter) -> String {
        let drawing = self.draw(typesetter);
        let [width, height] = drawing.size.map(f64::ceil);
        let shapes: String = drawing.shapes.iter().map(|shape| element(shape, typesetter)).collect();
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" role=\"img\" \
             width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" font-size=\"{FONT_SIZE}\" \
             font-family=\"Helvetica, Arial, sans-serif\" stroke-linejoin=\"round\" stroke-linecap=\"round\">\n\
             <title>{}</title>\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{shapes}</svg>\n",
            xml_text(title)
        )
    }
}

fn element(shape: &Primitive, typesetter: &Typesetter) -> String {
    match shape {
        Primitive::Strokes(paths, _) if paths.is_empty() => String::new(),
        Primitive::Strokes(paths, pen) => {
            let data: String = paths.iter().map(|points| path(points)).collect();
            format!("<path d=\"{data}\" fill=\"none\"{}/>\n", stroke(pen))
        }
        Primitive::Polygon { corners, fill, outline } => {
            let outline = outline.as_ref().map(stroke).unwrap_or_default();
            format!("<path d=\"{}z\" fill=\"{}\"{outline}/>\n", path(corners), hex(*fill))
        }
        Primitive::Circle { centre, radius, fill, outline } => {
            let [x, y] = centre.map(rounded);
            format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"{radius}\" fill=\"{}\"{}/>\n", hex(*fill), stroke(outline))
        }
        Primitive::Text { at, text, anchor } => {
            let ([x, y], baseline) = (at.map(rounded), rounded(at[1] + 0.35 * FONT_SIZE));
            let placing = match anchor {
                Anchor::Start => String::new(),
                Anchor::Middle => " text-anchor=\"middle\"".into(),
                Anchor::End => " text-anchor=\"end\"".into(),
                Anchor::Upwards => format!(" text-anchor=\"middle\" transform=\"rotate(-90 {x} {y})\""),
            };
            format!("<text x=\"{x}\" y=\"{baseline}\"{placing}>{}</text>\n", lettering(text, typesetter))
        }
        Primitive::Image { corner, size, raster } => {
            let zoom = [raster.columns, raster.rows()].map(|cells| (CRISP_PIXELS / cells).max(1));
            let ([x, y], [width, height]) = (corner.map(rounded), size.map(rounded));
            format!(
                "<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" preserveAspectRatio=\"none\" \
                 xlink:href=\"data:image/png;base64,{}\"/>\n",
                base64::engine::general_purpose::STANDARD.encode(raster.png(zoom))
            )
        }
    }
}

/// Steps between rounded points are short to write, and their errors do not add up.
fn path(points: &[Spot]) -> String {
    let mut previous = [0.0, 0.0];
    let step = |(index, point): (usize, &Spot)| {
        let point = point.map(rounded);
        let [dx, dy] = [0, 1].map(|way| rounded(point[way] - previous[way]));
        previous = point;
        format!("{}{dx} {dy}", ["M", "l", " "][index.min(2)])
    };
    points.iter().enumerate().map(step).collect::<String>().replace(" -", "-")
}

fn hex(Colour([red, green, blue]): Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn stroke(pen: &Pen) -> String {
    let lengths: Vec<String> = pen.dash.pattern().iter().map(f64::to_string).collect();
    let dashes =
        if lengths.is_empty() { String::new() } else { format!(" stroke-dasharray=\"{}\"", lengths.join(" ")) };
    format!(" stroke=\"{}\" stroke-width=\"{}\"{dashes}", hex(pen.colour), pen.width)
}

/// A stretch of text, how far it lies below the baseline, and whether it is in italics.
type TextRun = (String, f64, bool);

fn lettering(text: &Line, typesetter: &Typesetter) -> String {
    let mut runs = Vec::new();
    for span in &text.0 {
        match &span.kind {
            SpanKind::Math(formula) => add_runs(&typesetter.formula(formula).slashed(), 0.0, &mut runs),
            _ => runs.push((span.text.clone(), 0.0, false)),
        }
    }
    let mut level = 0.0;
    let span = |(text, drop, italic): TextRun| {
        let attributes = [
            (drop != level).then(|| format!(" dy=\"{}\"", drop - level)),
            (drop != 0.0).then(|| " font-size=\"75%\"".into()),
            italic.then(|| " font-style=\"italic\"".into()),
        ];
        level = drop;
        let (attributes, text) = (attributes.into_iter().flatten().collect::<String>(), xml_text(&text));
        if attributes.is_empty() { text } else { format!("<tspan{attributes}>{text}</tspan>") }
    };
    runs.into_iter().map(span).collect()
}

fn add_runs(math: &Math, drop: f64, runs: &mut Vec<TextRun>) {
    let upright = |text: String| (text, drop, false);
    match math {
        Math::Letters(text) => runs.push((text.clone(), drop, text.chars().count() == 1)),
        Math::Number(text) | Math::Word(text) => runs.push(upright(text.clone())),
        Math::Keyword(word) => runs.push(upright(format!(" {word} "))),
        Math::Symbol(sign, SymbolSpacing::Tight) => runs.push(upright(sign.to_string())),
        Math::Symbol(sign, SymbolSpacing::Comma) => runs.push(upright(format!("{sign} "))),
        Math::Symbol(sign, _) => runs.push(upright(format!(" {sign} "))),
        Math::Times(apart) => runs.extend(apart.then(|| upright(" ".into()))),
        Math::Row(items) => items.iter().for_each(|item| add_runs(item, drop, runs)),
        Math::Fraction(..) => add_runs(&math.clone().slashed(), drop, runs),
        Math::Scripts { base, below, above } => {
            add_runs(base, drop, runs);
            below.iter().for_each(|script| add_runs(script, drop + 3.0, runs));
            // The glyph of a prime is raised already.
            let rise = if above.as_deref() == Some(&Math::Symbol('′', SymbolSpacing::Tight)) { 0.0 } else { 5.0 };
            above.iter().for_each(|script| add_runs(script, drop - rise, runs));
        }
        Math::Root(inside) => {
            runs.push(upright("√".into()));
            add_runs(&Math::Fenced('(', inside.clone(), ')'), drop, runs);
        }
        Math::Fenced(open, inside, close) => {
            runs.push(upright(open.to_string()));
            add_runs(inside, drop, runs);
            runs.push(upright(close.to_string()));
        }
    }
}
