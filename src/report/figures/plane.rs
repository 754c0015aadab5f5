//! Bifurcation diagrams in two parameters.

use crate::analysis::bifurcation::{BifurcationKind, Criticality, PlanePoint, SpecialKind, TwoParameterDiagram};
use crate::report::plot::{Axis, Colour, Dash, DataPoint, Key, Mark, Pen, Plot, Raster};
use crate::report::sections::plane::{special_name, stable};
use crate::report::spans;

/// The smallest regions beyond this many share one colour.
const MAX_COLOURS: usize = 12;

/// The curves and the special points, over the regions coloured by what is stable.
pub fn plane(plane: &TwoParameterDiagram) -> Plot {
    let axis = |k: usize| Axis::new(&plane.parameters[k]).over(plane.ranges[k][0], plane.ranges[k][1]);
    let mut plot = Plot::new(vec![axis(0), axis(1)], 0.8);
    let shades = plane.regions.len().min(MAX_COLOURS);
    let mut palette: Vec<Colour> = (0..shades).map(|place| Colour::shade(place, shades).paler(0.55)).collect();
    for (region, colour) in plane.regions.iter().zip(&mut palette) {
        if region.stable.is_empty() {
            *colour = Colour::WHITE;
        }
        plot.explain(Key::Patch(*colour), spans![stable(region), " stable"]);
    }
    palette.push(Colour::GREY);
    if plane.regions.len() > shades {
        plot.explain(Key::Patch(Colour::GREY), "others");
    }
    let cells = plane.map.iter().rev().flatten().map(|&region| region.min(shades) as u8).collect();
    plot.cells(Raster { columns: plane.map.len(), cells, palette });
    let place = |[across, up]: [f64; 2]| -> DataPoint { [across, up, 0.0] };
    for curve in &plane.curves {
        let steps: Vec<&[PlanePoint]> = curve.points.windows(2).collect();
        let criticality = |ends: &[PlanePoint]| {
            ends.iter().filter_map(|at| at.criticality).find(|kind| *kind != Criticality::Degenerate)
        };
        for run in steps.chunk_by(|a, b| criticality(a) == criticality(b)) {
            let (pen, meaning) = match (curve.kind, criticality(run[0])) {
                (BifurcationKind::Fold, _) => (Pen::solid(Colour::BLUE, 1.8), "fold"),
                (BifurcationKind::Hopf, Some(Criticality::Supercritical)) => {
                    (Pen::solid(Colour::VERMILION, 2.2), "supercritical Hopf")
                }
                (BifurcationKind::Hopf, Some(_)) => {
                    (Pen::new(Colour::VERMILION, 2.2, Dash::Dashed), "subcritical Hopf")
                }
                (BifurcationKind::Hopf, None) => (Pen::new(Colour::VERMILION, 1.3, Dash::Chain), "degenerate Hopf"),
                (BifurcationKind::BorderCollision, _) => {
                    (Pen::new(Colour::BLUE, 1.8, Dash::Dashed), "border collision")
                }
                _ => (Pen::solid(Colour::BLACK, 1.1), "branch point"),
            };
            plot.curve(
                [&run[0][0]].into_iter().chain(run.iter().map(|ends| &ends[1])).map(|at| place(at.values)).collect(),
                pen,
            );
            plot.explain(Key::Stroke(pen), meaning);
        }
    }
    for special in &plane.points {
        let (mark, letters) = match special.kind {
            SpecialKind::Cusp => (Mark::Triangle(Colour::ORANGE), "CP"),
            SpecialKind::BogdanovTakens => (Mark::Square(Colour::WHITE), "BT"),
            SpecialKind::Bautin => (Mark::Diamond(Colour::VERMILION), "GH"),
        };
        plot.marker(place(special.values), mark, letters);
        plot.explain(Key::Mark(mark), format!("{letters}: {}", special_name(special.kind)));
    }
    plot
}
