//! The results of a sweep: ranges along one axis, or a map over two.

use super::series::state_axis;
use crate::algebra::{Signs, Sort, Var};
use crate::analysis::dynamics::{GridPoint, Sweep, SweepAxis, signs_of};
use crate::formula::Formula;
use crate::model::Model;
use crate::numeric::Fate;
use crate::report::plot::{Axis, Colour, DataPoint, Key, Pen, Plot, Raster};
use crate::report::{Line, math, spans};

/// A finer grid is sampled down to this many points along each axis.
const MAX_SIDE: usize = 2000;
/// Attractors of one kind get colours of their own, up to this many. More are a continuum, and share one.
const MAX_ALIKE: usize = 6;
/// The rarest attractors beyond this many share one colour.
const MAX_COLOURS: usize = 12;
/// Two attractors are one if their ranges agree to this share of their size.
const SAME: f64 = 0.01;

/// Takes the grid points as they arrive, and keeps what the plot needs.
pub struct SweepPlot<'a> {
    model: &'a Model,
    axes: Vec<SweepAxis>,
    shown: Vec<Var>,
    arrived: usize,
    /// Along one axis: for each shown state, its least and its greatest value.
    ranges: Vec<[Vec<DataPoint>; 2]>,
    /// In an orbit diagram instead: the marks of each, and whether they are stroboscopic.
    marks: Option<(Vec<Vec<DataPoint>>, bool)>,
    /// Over two axes: an index into `attractors`, column by column.
    cells: Vec<u16>,
    attractors: Vec<Attractor>,
}

struct Attractor {
    kind: LegendClass,
    /// The least values of the states, then the greatest.
    ranges: Vec<f64>,
    cells: usize,
}

/// In the order of the legend: from rest to chaos, and from few species to many.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum LegendClass {
    Equilibrium { present: usize, signs: Vec<Signs> },
    Cycle { present: usize, signs: Vec<Signs> },
    Chaos,
    Heteroclinic,
    Unbounded,
    Undecided,
}

impl<'a> SweepPlot<'a> {
    pub fn new(model: &'a Model, sweep: &Sweep, shown: Vec<Var>) -> SweepPlot<'a> {
        let ranges = vec![[Vec::new(), Vec::new()]; shown.len()];
        let marks = sweep.with_marks.then(|| (vec![Vec::new(); shown.len()], sweep.is_stroboscopic()));
        SweepPlot {
            model,
            axes: sweep.axes.clone(),
            shown,
            arrived: 0,
            ranges,
            marks,
            cells: Vec::new(),
            attractors: Vec::new(),
        }
    }

    /// Every point of the grid must come, in order.
    pub fn add(&mut self, point: &GridPoint) {
        let mut index = self.arrived;
        self.arrived += 1;
        for axis in self.axes.iter().rev() {
            if !(index % axis.values.points).is_multiple_of(stride(axis)) {
                return;
            }
            index /= axis.values.points;
        }
        if self.axes.len() == 2 {
            let attractor = self.attractor(&point.fate);
            self.attractors[attractor].cells += 1;
            return self.cells.push(attractor as u16);
        }
        if let Some((marks, _)) = &mut self.marks {
            for (state, dots) in self.shown.iter().zip(marks) {
                dots.extend(point.marks[state.index()].iter().map(|&value| [point.values[0], value, 0.0]));
            }
            return;
        }
        for (state, curves) in self.shown.iter().zip(&mut self.ranges) {
            for (end, curve) in curves.iter_mut().enumerate() {
                let value = point.fate.ranges().map_or(f64::NAN, |ends| ends[end][state.index()]);
                curve.push([point.values[0], value, 0.0]);
            }
        }
    }

    pub fn finish(self, logarithmic: bool) -> Plot {
        match &self.marks {
            Some((marks, is_stroboscopic)) => self.orbit_diagram(marks, *is_stroboscopic, logarithmic),
            None if self.axes.len() == 2 => self.map(),
            None => self.curves(logarithmic),
        }
    }

    fn orbit_diagram(&self, marks: &[Vec<DataPoint>], is_stroboscopic: bool, logarithmic: bool) -> Plot {
        let mut upright = state_axis(self.model, &self.shown, logarithmic);
        upright.label.push(if is_stroboscopic { " once a period" } else { " at each maximum" });
        let mut plot = Plot::new(vec![self.axis(&self.axes[0]), upright], 0.62);
        for (index, (dots, &state)) in marks.iter().zip(&self.shown).enumerate() {
            let colour = Pen::series(index).colour;
            plot.dots(dots.clone(), Pen::solid(colour, (500.0 / side(&self.axes[0]) as f64).clamp(0.9, 2.5)));
            if self.shown.len() > 1 {
                plot.explain(Key::Patch(colour), math(self.model.name(state)));
            }
        }
        plot
    }

    /// Where only starting values vary, attractors stay put, and so those of one kind can be told apart.
    fn attractor(&mut self, fate: &Fate) -> usize {
        let kind = LegendClass::of(fate);
        let is_fixed = self.axes.iter().all(|axis| self.model.is_state(axis.var)) && kind < LegendClass::Chaos;
        let ranges = fate.ranges().filter(|_| is_fixed).map(|ends| ends.concat()).unwrap_or_default();
        let size = ranges.iter().fold(0.0, |size, value| value.abs().max(size));
        let mut alike = self.attractors.iter().enumerate().filter(|(_, known)| known.kind == kind);
        let is_near = |known: &Attractor| known.ranges.iter().zip(&ranges).all(|(a, b)| (a - b).abs() <= SAME * size);
        match alike.clone().find(|(_, known)| is_near(known)).or(alike.nth(MAX_ALIKE)) {
            Some((index, _)) => index,
            None if self.attractors.len() > usize::from(u16::MAX) => usize::from(u16::MAX),
            None => {
                self.attractors.push(Attractor { kind, ranges, cells: 0 });
                self.attractors.len() - 1
            }
        }
    }

    fn axis(&self, axis: &SweepAxis) -> Axis {
        let [low, high] = axis.values.ends;
        let name = self.model.name(axis.var);
        let label =
            if self.model.is_state(axis.var) { Formula::call(name, [Formula::numeral(0)]) } else { name.into() };
        // A cell of a map lies around its grid point.
        let half = if self.axes.len() == 2 { (high - low) / (2 * side(axis) - 2) as f64 } else { 0.0 };
        Axis::new(label).over(low - half, high + half)
    }

    fn curves(self, logarithmic: bool) -> Plot {
        let mut upright = state_axis(self.model, &self.shown, logarithmic);
        let oscillates = self.ranges.iter().any(|[low, high]| low.iter().zip(high).any(|(low, high)| low[1] < high[1]));
        upright.label.push(if oscillates { " in the end: least and greatest" } else { " in the end" });
        let mut plot = Plot::new(vec![self.axis(&self.axes[0]), upright], 0.62);
        for (index, ([low, high], &state)) in self.ranges.into_iter().zip(&self.shown).enumerate() {
            // Drawn twice, a dashed curve would fill its own gaps.
            let is_apart = |at: usize| (at.saturating_sub(1)..low.len().min(at + 2)).any(|at| low[at][1] < high[at][1]);
            let lower = (0..low.len()).map(|at| if is_apart(at) { low[at] } else { [f64::NAN; 3] });
            let lower: Vec<DataPoint> = lower.collect();
            plot.curve(cut_at_jumps(&lower), Pen::series(index));
            plot.curve(cut_at_jumps(&high), Pen::series(index));
            if self.shown.len() > 1 {
                plot.explain(Key::Stroke(Pen::series(index)), math(self.model.name(state)));
            }
        }
        plot
    }

    fn map(self) -> Plot {
        let mut plot = Plot::new(self.axes.iter().map(|axis| self.axis(axis)).collect(), 0.85);
        let names: Vec<Line> = self.attractors.iter().map(|attractor| self.name(attractor)).collect();
        let mut order: Vec<usize> = (0..names.len()).collect();
        order.order_by_key(|&index| std::cmp::Reverse(self.attractors[index].cells));
        let mut listed: Vec<usize> = Vec::new();
        for index in order {
            if listed.len() < MAX_COLOURS && listed.iter().all(|&other| names[other] != names[index]) {
                listed.push(index);
            }
        }
        let rank = |index: usize| (&self.attractors[index].kind, &self.attractors[index].ranges);
        listed.order_by(|&a, &b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal));
        let is_decided = |index: &&usize| self.attractors[**index].kind != LegendClass::Undecided;
        let shades = listed.iter().filter(is_decided).count();
        let colour = |place: usize| if place < shades { Colour::shade(place, shades) } else { Colour::WHITE };
        let palette: Vec<Colour> = (0..listed.len()).map(colour).chain([Colour::GREY]).collect();
        let place = |name: &Line| listed.iter().position(|&index| names[index] == *name).unwrap_or(listed.len());
        let places: Vec<usize> = names.iter().map(place).collect();
        for (&index, &colour) in listed.iter().zip(&palette) {
            plot.explain(Key::Patch(colour), names[index].clone());
        }
        if places.contains(&listed.len()) {
            plot.explain(Key::Patch(Colour::GREY), "others");
        }
        let (columns, rows) = (side(&self.axes[0]), side(&self.axes[1]));
        let from_top = (0..rows).rev().flat_map(|row| (0..columns).map(move |column| column * rows + row));
        let cells = from_top.map(|cell| places[usize::from(self.cells[cell])] as u8).collect();
        plot.cells(Raster { columns, cells, palette });
        plot
    }

    fn name(&self, attractor: &Attractor) -> Line {
        let alike = self.attractors.iter().filter(|other| other.kind == attractor.kind).count();
        let is_one_of_few = (2..=MAX_ALIKE).contains(&alike);
        let (low, high) = attractor.ranges.split_at(attractor.ranges.len() / 2);
        let present = |signs: &[Signs]| {
            let states = self.model.states().filter(|state| signs[state.index()] != Signs::ZERO);
            Line::join(states.map(|state| math(self.model.name(state))), ", ")
        };
        match &attractor.kind {
            LegendClass::Equilibrium { signs, .. } => {
                let place = Formula::tuple(low.iter().map(|&value| Formula::rounded(value, 3)));
                match (self.model.name_of_pattern(signs), present(signs)) {
                    (Some(name), _) if is_one_of_few => spans![math(name), " at ", place],
                    (None, _) if is_one_of_few => spans!["equilibrium at ", place],
                    (Some(name), _) => math(name),
                    (None, none) if none.is_empty() => "the origin".into(),
                    (None, states) => spans!["equilibrium of ", states],
                }
            }
            LegendClass::Cycle { .. } if is_one_of_few => {
                let state = (0..low.len()).find(|&state| low[state] < high[state]).unwrap_or(0);
                let [low, high] = [low, high].map(|ends| Formula::rounded(ends[state], 3));
                spans!["cycle with ", Formula::name(self.model.name(Var::at(state))).between(low, high)]
            }
            LegendClass::Cycle { signs, .. } if signs.contains(&Signs::ZERO) => spans!["cycle of ", present(signs)],
            LegendClass::Cycle { .. } => "cycle".into(),
            LegendClass::Chaos => "chaos".into(),
            LegendClass::Heteroclinic => "heteroclinic cycle".into(),
            LegendClass::Unbounded => "unbounded".into(),
            LegendClass::Undecided => "undecided".into(),
        }
    }
}

impl LegendClass {
    fn of(fate: &Fate) -> LegendClass {
        let present = |signs: &[Signs]| signs.iter().filter(|&&sign| sign != Signs::ZERO).count();
        match fate {
            Fate::Equilibrium { point, .. } => {
                let signs = signs_of(point);
                LegendClass::Equilibrium { present: present(&signs), signs }
            }
            Fate::Cycle { extent, .. } => {
                let sign =
                    |(&low, &high): (&f64, &f64)| if low == 0.0 && high == 0.0 { Signs::ZERO } else { Signs::ANY };
                let signs: Vec<Signs> = extent.low.iter().zip(&extent.high).map(sign).collect();
                LegendClass::Cycle { present: present(&signs), signs }
            }
            Fate::Chaos { .. } => LegendClass::Chaos,
            Fate::Heteroclinic { .. } => LegendClass::Heteroclinic,
            Fate::Unbounded { .. } => LegendClass::Unbounded,
            Fate::Undecided { .. } => LegendClass::Undecided,
        }
    }
}

/// Leaves a gap at each step that is far larger than those beside it, where the solution changes attractor.
fn cut_at_jumps(points: &[DataPoint]) -> Vec<DataPoint> {
    let size = points.iter().fold(0.0, |size, point| point[1].abs().max(size));
    let step =
        |to: usize| points.get(to.wrapping_sub(1)).zip(points.get(to)).map_or(f64::NAN, |(a, b)| (b[1] - a[1]).abs());
    let jumps = |to: usize| step(to) > 0.05 * size && step(to) > 6.0 * step(to.wrapping_sub(1)).max(step(to + 1));
    (0..points.len()).flat_map(|at| jumps(at).then_some([f64::NAN; 3]).into_iter().chain([points[at]])).collect()
}

fn stride(axis: &SweepAxis) -> usize {
    axis.values.points.div_ceil(MAX_SIDE)
}

fn side(axis: &SweepAxis) -> usize {
    axis.values.points.div_ceil(stride(axis))
}
