//! A bifurcation diagram in two parameters.

use super::bifurcation_words::{coordinates, kind_name, name, names, within};
use crate::analysis::bifurcation::{
    BifurcationKind, Criticality, EquilibriumLabel, ParameterRegion, PlaneCurve, SpecialKind, TwoParameterDiagram,
};
use crate::formula::Formula;
use crate::report::{Document, Line, Table, decimal, math, significant, spans, warning};

/// The size of the map in characters.
const MAP_COLUMNS: usize = 64;
const MAP_ROWS: usize = 20;

/// The tables. [`sketch`] or a plot goes with them.
pub fn document(plane: &TwoParameterDiagram) -> Document {
    let mut document = Document::new();
    let [first, second] = [0, 1].map(|k| within(&plane.parameters[k], plane.ranges[k]));
    let pair = names(&plane.parameters);
    document.paragraph(spans![
        "Bifurcations of equilibria for ", first, " and ", second,
        ". The curves were followed numerically from where they cross a grid of lines, so a small closed one could be missing."
    ]);
    if plane.curves.is_empty() {
        document.paragraph("None was found.");
    } else {
        let mut table = Table::new([Line::from("curve"), "on".into(), spans!["from ", math(&pair)], "to".into()]);
        for curve in &plane.curves {
            let [from, to] =
                [0, curve.points.len() - 1].map(|k| without_noise(plane, curve.points[k].values)).map(coordinates);
            let to = match curve.points.len() {
                1 => warning("could not be followed"),
                _ if from == to => "closed".into(),
                _ => math(to),
            };
            table.row([kind(curve).into(), name(&curve.on), math(from), to]);
        }
        document.table(table);
    }
    if !plane.points.is_empty() {
        let states = math(names(&plane.states));
        let mut table = Table::new([
            Line::from("point"),
            "on".into(),
            math(&plane.parameters[0]),
            math(&plane.parameters[1]),
            states,
        ]);
        for special in &plane.points {
            let [first, second] = without_noise(plane, special.values).map(|value| math(Formula::rounded(value, 8)));
            table.row([
                special_name(special.kind).into(),
                name(&special.on),
                first,
                second,
                math(coordinates(special.point.values())),
            ]);
        }
        document.table(table);
    }
    let mut table =
        Table::new([Line::from("region"), "stable".into(), "share".into(), spans!["for example ", math(&pair)]]);
    for (place, region) in plane.regions.iter().enumerate() {
        let share = format!("{}%", significant(100.0 * region.share, 2));
        table.row([letter(place).to_string().into(), stable(region), share.into(), math(coordinates(region.example))]);
    }
    document.table(table);
    document
}

/// A value that is zero to the accuracy of continuation is shown as zero, if its range has that.
fn without_noise(plane: &TwoParameterDiagram, values: [f64; 2]) -> [f64; 2] {
    [0, 1].map(|k| match plane.ranges[k] {
        [low, high] if (low..=high).contains(&0.0) && values[k].abs() < 1e-12 * (high - low) => 0.0,
        _ => values[k],
    })
}

pub fn special_name(kind: SpecialKind) -> &'static str {
    match kind {
        SpecialKind::Cusp => "cusp",
        SpecialKind::BogdanovTakens => "Bogdanov-Takens",
        SpecialKind::Bautin => "Bautin",
    }
}

/// What a region goes by.
pub fn letter(place: usize) -> char {
    ('A'..='Z').chain('a'..='z').nth(place).unwrap_or('?')
}

pub fn stable(region: &ParameterRegion) -> Line {
    let group = |same: &[EquilibriumLabel]| {
        spans![if same.len() > 1 { format!("{} of ", same.len()) } else { String::new() }, name(&same[0])]
    };
    if region.stable.is_empty() {
        warning("no equilibrium")
    } else {
        Line::join(region.stable.chunk_by(PartialEq::eq).map(group), ", ")
    }
}

fn kind(curve: &PlaneCurve) -> &'static str {
    let has = |criticality: Criticality| curve.points.iter().any(|at| at.criticality == Some(criticality));
    match (curve.kind, has(Criticality::Supercritical), has(Criticality::Subcritical)) {
        (BifurcationKind::Hopf, true, true) => "Hopf, of both kinds",
        (BifurcationKind::Hopf, true, false) => "Hopf, supercritical",
        (BifurcationKind::Hopf, false, true) => "Hopf, subcritical",
        (BifurcationKind::Hopf, false, false) if has(Criticality::Degenerate) => "Hopf, degenerate",
        (other, ..) => kind_name(other),
    }
}

/// The regions drawn in their letters, for a terminal.
pub fn sketch(plane: &TwoParameterDiagram) -> Document {
    let [[left, right], [bottom, top]] = plane.ranges.map(|range| range.map(decimal));
    let [across, up] = &plane.parameters;
    let margin = [&bottom, &top, up].iter().map(|text| text.chars().count()).max().unwrap_or(0);
    let cell = |place: usize, count: usize| (2 * place + 1) * plane.map.len() / (2 * count);
    let row = |row: usize| {
        let tick = [(0, &bottom), (MAP_ROWS / 2, up), (MAP_ROWS - 1, &top)]
            .into_iter()
            .find(|tick| tick.0 == row)
            .map_or("", |tick| tick.1);
        let cells = (0..MAP_COLUMNS).map(|column| letter(plane.map[cell(row, MAP_ROWS)][cell(column, MAP_COLUMNS)]));
        format!("{tick:>margin$} |{}\n", cells.collect::<String>())
    };
    let between = MAP_COLUMNS.saturating_sub(left.len() + right.len());
    let axis = format!("{:margin$} +{}\n{:margin$}  {left}{across:^between$}{right}", "", "-".repeat(MAP_COLUMNS), "");
    let mut document = Document::new();
    document.command((0..MAP_ROWS).rev().map(row).collect::<String>() + &axis);
    document
}
