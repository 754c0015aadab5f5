//! Tables of numbers for other programs: CSV, and the JSON that is written row by row.

use crate::algebra::Var;
use crate::analysis::bifurcation::{Diagram, TwoParameterDiagram};
use crate::analysis::dynamics::{GridPoint, Sweep, signs_of};
use crate::model::Model;
use crate::numeric::{Exponent, Fate};
use serde_json::json;

/// The rows of one solution.
pub struct SolutionTable<'a> {
    model: &'a Model,
    json: bool,
    /// What goes before the first block.
    header: String,
    has_rows: bool,
}

/// A row for each point of a grid.
pub struct SweepTable<'a> {
    model: &'a Model,
    /// A swept start is `x(0)`, since `x` is the final state.
    axes: Vec<String>,
    states: Vec<&'a str>,
    points: usize,
    json: bool,
}

impl<'a> SolutionTable<'a> {
    pub fn new(model: &'a Model, json: bool) -> SolutionTable<'a> {
        let names: Vec<&str> = model.states().map(|state| model.name(state)).collect();
        let header = match json {
            true => format!("{{\"states\":{},\"rows\":[", json!(names)),
            false => format!("t,{}\n", names.join(",")),
        };
        SolutionTable { model, json, header, has_rows: false }
    }

    /// The block holds the next rows end to end, each with its time first.
    pub fn rows(&mut self, block: &[f64]) -> String {
        let mut text = std::mem::take(&mut self.header);
        text.reserve(24 * block.len());
        for row in block.chunks(self.model.dimension() + 1) {
            if self.json {
                text.push_str(if std::mem::replace(&mut self.has_rows, true) { ",\n[" } else { "\n[" });
            }
            push_number(&mut text, row[0]);
            push_cells(&mut text, &row[1..]);
            text.push(if self.json { ']' } else { '\n' });
        }
        text
    }

    /// What follows the last row, if anything does.
    pub fn closing(&self, fate: Option<&Fate>, spectrum: Option<&[Exponent]>, error: Option<&str>) -> Option<String> {
        let fate = fate.map(|fate| fate_json(self.model, fate));
        let each = |part: fn(&Exponent) -> f64| spectrum.map(|all| all.iter().map(part).collect::<Vec<f64>>());
        let (values, errors) = (each(|it| it.value), each(|it| it.error));
        let rest = json!({"fate": fate, "lyapunov": values, "lyapunov_errors": errors, "error": error}).to_string();
        self.json.then(|| format!("\n],{}\n", &rest[1..]))
    }
}

impl<'a> SweepTable<'a> {
    pub fn new(model: &'a Model, sweep: &Sweep, json: bool) -> SweepTable<'a> {
        let name = |var: Var| format!("{}{}", model.name(var), if model.is_state(var) { "(0)" } else { "" });
        let axes = sweep.axes.iter().map(|axis| name(axis.var)).collect();
        let states = model.states().map(|state| model.name(state)).collect();
        SweepTable { model, axes, states, points: sweep.points(), json }
    }

    pub fn opening(&self) -> String {
        if self.json {
            return format!("{{\"axes\":{},\"states\":{},\"rows\":[\n", json!(self.axes), json!(self.states));
        }
        // A column of ours gives way to a name of the model's.
        let ours = |mut name: String| {
            while self.states.contains(&name.as_str()) || self.axes.contains(&name) {
                name.push('_');
            }
            name
        };
        let mut columns = self.axes.clone();
        columns.push(ours("outcome".into()));
        columns.extend(self.states.iter().map(|state| state.to_string()));
        columns.extend(["equilibrium", "period"].map(|name| ours(name.into())));
        columns.extend(self.states.iter().flat_map(|state| ["min", "max"].map(|end| ours(format!("{state}_{end}")))));
        columns.join(",") + "\n"
    }

    /// `first` is the place of the batch's first point in the whole grid.
    pub fn rows(&self, first: usize, batch: &[GridPoint]) -> String {
        let mut text = String::with_capacity(256 * batch.len());
        batch.iter().zip(first..).for_each(|(point, index)| self.push_row(&mut text, point, index + 1 == self.points));
        text
    }

    /// What follows the last row, if anything does.
    pub fn closing(&self) -> Option<String> {
        self.json.then(|| "]}\n".into())
    }

    fn push_row(&self, text: &mut String, point: &GridPoint, is_last: bool) {
        if self.json {
            let values: serde_json::Map<_, _> =
                self.axes.iter().cloned().zip(point.values.iter().map(|v| json!(v))).collect();
            let state: serde_json::Map<_, _> =
                self.states.iter().zip(&point.state).map(|(name, value)| (name.to_string(), json!(value))).collect();
            let mut row = fate_json(self.model, &point.fate);
            (row["values"], row["final"]) = (values.into(), state.into());
            return text.push_str(&format!("{row}{}\n", if is_last { "" } else { "," }));
        }
        for &value in &point.values {
            push_number(text, value);
            text.push(',');
        }
        text.push_str(point.fate.outcome());
        push_cells(text, &point.state);
        text.push(',');
        if let Fate::Equilibrium { point, .. } = &point.fate {
            text.push_str(self.model.name_of_pattern(&signs_of(point)).unwrap_or_default());
        }
        text.push(',');
        if let Fate::Cycle { period, .. } = point.fate {
            push_number(text, period);
        }
        match point.fate.ranges() {
            Some([low, high]) => low.iter().zip(high).for_each(|(&low, &high)| push_cells(text, &[low, high])),
            None => text.extend(std::iter::repeat_n(",,", self.states.len())),
        }
        text.push('\n');
    }
}

/// A row for each point of each branch of equilibria.
pub fn branches(diagram: &Diagram) -> String {
    let mut text = format!("branch,name,stability,{},{}\n", diagram.parameter, diagram.states.join(","));
    for (number, branch) in (1..).zip(&diagram.branches) {
        let stability = branch.equilibrium.stability.map_or("undecided", |stability| stability.word());
        for at in &branch.points {
            let numbers = cells([at.value].into_iter().chain(at.point.values()));
            text += &format!("{number},\"{}\",{stability},{numbers}\n", branch.equilibrium.name);
        }
    }
    text
}

/// A row for each point of each branch of cycles.
pub fn cycles(diagram: &Diagram) -> String {
    let ranges: Vec<String> = diagram.states.iter().map(|state| format!("{state}_min,{state}_max")).collect();
    let mut text = format!("branch,stability,{},period,{}\n", diagram.parameter, ranges.join(","));
    for (number, branch) in (1..).zip(&diagram.cycles) {
        for cycle in &branch.points {
            let ranges = cycle.min.values().zip(cycle.max.values()).flat_map(<[f64; 2]>::from);
            let numbers = cells([cycle.value, cycle.period].into_iter().chain(ranges));
            text += &format!("{number},{},{numbers}\n", if cycle.stable { "stable" } else { "unstable" });
        }
    }
    text
}

/// A row for each point of each curve of bifurcations.
pub fn curves(plane: &TwoParameterDiagram) -> String {
    let mut text = format!("curve,name,kind,{},{}\n", plane.parameters.join(","), plane.states.join(","));
    for (number, curve) in (1..).zip(&plane.curves) {
        let kind = serde_json::json!(curve.kind).as_str().unwrap_or_default().to_string();
        for at in &curve.points {
            text += &format!(
                "{number},\"{}\",{kind},{}\n",
                curve.on,
                cells(at.values.into_iter().chain(at.point.values()))
            );
        }
    }
    text
}

/// A fate with its states by name, and the name of its equilibrium.
fn fate_json(model: &Model, fate: &Fate) -> serde_json::Value {
    let by_name = |values: &[f64]| -> serde_json::Map<_, _> {
        model.states().zip(values).map(|(state, value)| (model.name(state).to_string(), json!(value))).collect()
    };
    let outcome = fate.outcome();
    match fate {
        Fate::Equilibrium { point, .. } => {
            json!({"outcome": outcome, "equilibrium": model.name_of_pattern(&signs_of(point)), "point": by_name(point)})
        }
        Fate::Cycle { period, extent, .. } => {
            json!({"outcome": outcome, "period": period, "min": by_name(&extent.low), "max": by_name(&extent.high)})
        }
        Fate::Chaos { exponent, error, extent } => {
            let (min, max) = (by_name(&extent.low), by_name(&extent.high));
            json!({"outcome": outcome, "exponent": exponent, "exponent_error": error, "min": min, "max": max})
        }
        Fate::Heteroclinic { saddles } => {
            json!({"outcome": outcome, "saddles": saddles.iter().map(|saddle| by_name(saddle)).collect::<Vec<_>>()})
        }
        Fate::Unbounded { state } => json!({"outcome": outcome, "state": model.name(Var::at(*state))}),
        Fate::Undecided { reason } => json!({"outcome": outcome, "reason": reason}),
    }
}

fn cells(numbers: impl Iterator<Item = f64>) -> String {
    numbers.map(|x| ryu::Buffer::new().format(x).to_string()).collect::<Vec<_>>().join(",")
}

/// Appends the shortest text that reads back as the same number.
fn push_number(text: &mut String, value: f64) {
    let mut buffer = ryu::Buffer::new();
    let digits = buffer.format(value + 0.0);
    text.push_str(digits.strip_suffix(".0").unwrap_or(digits));
}

/// Appends each number after a comma.
fn push_cells(text: &mut String, values: &[f64]) {
    for &value in values {
        text.push(',');
        push_number(text, value);
    }
}
