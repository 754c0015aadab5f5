//! What the page can ask for. Each task is one of the program's commands, and says which.

use super::super::failure::{CommandError, CommandResult};
use super::super::input::{assignments, parsed};
use super::super::output;
use super::outline;
use crate::{
    AnalyzeOptions, BifurcateOptions, CheckOptions, EquilibriaOptions, Error, Figure, FigureOptions, ImportOptions,
    Model, PhaseOptions, ReportOptions, RowFormat, Runner, SimulateOptions, ValueRange, Verdicts, parse_number,
};
use base64::Engine;
use serde::Deserialize;
use serde_json::{Value, json};
use std::fmt::Display;
use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WorkOrder {
    task: PageTask,
    /// What messages and commands call the file. It is never opened.
    name: String,
    /// For `import`, the file's bytes in Base64.
    text: String,
    /// The arguments of `--set` and of `-p`.
    #[serde(default)]
    sets: Vec<String>,
    #[serde(default)]
    changes: Vec<String>,
    /// The kind of file to download. Without one, the result is for the page to show.
    download: Option<Download>,
}

/// Numbers and ranges are text, as they are on the command line.
#[derive(Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
enum PageTask {
    Read {},
    Import { system: Option<usize> },
    Analyze {},
    Check { effort: f64 },
    Equilibria {},
    Simulate { to: Option<String>, show: Vec<String>, log: bool },
    Phase { axes: Vec<String>, from: Vec<String> },
    Bifurcate { range: String, show: String, log: bool, cycles: bool },
    Map { ranges: [String; 2] },
    Report { ranges: Vec<String>, effort: f64 },
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Download {
    Svg,
    Tex,
    Csv,
    Json,
    Txt,
    Html,
}

/// The last text that was read, by its name, since a slider sends the same one again and again.
#[derive(Default)]
pub struct ModelCache(Mutex<Option<(String, String, Model)>>);

/// Sends a line to the page.
pub struct Reporter<'a>(pub &'a dyn Fn(Value));

/// A task that has its model.
struct TaskRun<'a> {
    model: Model,
    runner: &'a Runner,
    page: &'a Reporter<'a>,
    download: Option<Download>,
}

impl ModelCache {
    fn read(&self, name: &str, text: &str) -> Result<Model, Error> {
        let last = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((.., model)) = last().as_ref().filter(|last| last.0 == name && last.1 == text) {
            return Ok(model.clone());
        }
        let model = Model::parse_named(name, text)?;
        *last() = Some((name.into(), text.into(), model.clone()));
        Ok(model)
    }
}

impl Reporter<'_> {
    fn part(&self, part: Value) {
        self.0(json!({ "part": part }));
    }

    fn file(&self, text: impl Display) {
        self.0(json!({ "file": text.to_string() }));
    }
}

impl WorkOrder {
    pub fn is_check(&self) -> bool {
        matches!(self.task, PageTask::Check { .. })
    }

    pub fn run(&self, runner: &Runner, models: &ModelCache, page: &Reporter) -> CommandResult {
        let run = || -> CommandResult<TaskRun> {
            let mut model = models.read(&self.name, &self.text)?;
            let sets: Vec<&str> = self.sets.iter().map(String::as_str).collect();
            for warning in model.change(&sets, &assignments("-p", &self.changes)?)? {
                page.0(json!({ "warning": warning.to_string() }));
            }
            Ok(TaskRun { model, runner, page, download: self.download })
        };
        match &self.task {
            PageTask::Read {} => {
                page.part(outline::outline(&self.text, &models.read(&self.name, &self.text)));
                Ok(())
            }
            PageTask::Import { system } => self.import(*system, runner, page),
            PageTask::Analyze {} => run()?.analyze(),
            PageTask::Check { effort } => run()?.check(*effort),
            PageTask::Equilibria {} => run()?.equilibria(),
            PageTask::Simulate { to, show, log } => run()?.simulate(to.as_deref(), show, *log),
            PageTask::Phase { axes, from } => run()?.phase(axes, from),
            PageTask::Bifurcate { range, show, log, cycles } => run()?.bifurcate(range, show, *log, *cycles),
            PageTask::Map { ranges } => run()?.map(ranges),
            PageTask::Report { ranges, effort } => run()?.report(ranges, *effort),
        }
    }

    /// Gives the file's own text first, and then the model that it translates to.
    fn import(&self, system: Option<usize>, runner: &Runner, page: &Reporter) -> CommandResult {
        let bytes = base64::engine::general_purpose::STANDARD.decode(&self.text).map_err(CommandError::input)?;
        let text = Model::decode(&bytes)?;
        page.part(json!({ "format": outline::format(&text, Some(&self.name)), "text": text }));
        let mut options = ImportOptions::default();
        (options.path, options.system) = (Some(self.name.clone()), system);
        let imported = runner.import(&bytes, &options)?;
        page.part(json!({ "text": imported.to_string(), "warnings": imported.warnings().to_string() }));
        Ok(())
    }
}

impl TaskRun<'_> {
    fn analyze(&self) -> CommandResult {
        self.announce("analyze", &[words(&["--explain"])]);
        let analysis = self.runner.analyze(&self.model, &AnalyzeOptions { explain: true, symbolic: false })?;
        match self.download {
            None => self.page.part(json!({ "html": analysis.to_html() })),
            Some(Download::Json) => self.page.file(output::json(&analysis)?),
            Some(kind) => self.text(kind, &analysis)?,
        }
        Ok(())
    }

    fn check(&self, effort: f64) -> CommandResult {
        self.announce("check", &[words(&["--explain"]), effort_option(effort)]);
        let options = CheckOptions { effort, explain: true, ..CheckOptions::default() };
        let mut show = |verdict: Verdicts| {
            for claim in verdict.list().into_iter().filter(|_| self.download.is_none()) {
                self.page.part(json!({
                    "label": claim.label,
                    "line": claim.line,
                    "verdict": claim.verdict,
                    "passes": claim.passes,
                    "changes": claim.changes,
                    "rounded": claim.changes_are_rounded,
                    "html": verdict.to_html(),
                }));
            }
            ControlFlow::Continue(())
        };
        let verdicts = self.runner.check_each(std::slice::from_ref(&self.model), &options, &mut show)?;
        match self.download {
            None => {}
            Some(Download::Json) => self.page.file(output::json(&verdicts)?),
            Some(kind) => self.text(kind, &verdicts)?,
        }
        Ok(())
    }

    fn equilibria(&self) -> CommandResult {
        self.announce("equilibria", &[]);
        let equilibria = self.runner.equilibria(&self.model, &EquilibriaOptions::default())?;
        match self.download {
            None => self.page.part(json!({ "html": equilibria.to_html() })),
            Some(Download::Json) => self.page.file(output::json(&equilibria)?),
            Some(kind) => self.text(kind, &equilibria)?,
        }
        Ok(())
    }

    /// The figure comes first, since finding where the solution goes can take much longer.
    fn simulate(&self, to: Option<&str>, show: &[String], log: bool) -> CommandResult {
        let to = match to {
            Some(given) => Some(given.to_string()),
            None => self.runner.telling_end(&self.model)?.map(|end| format!("{end:?}").trim_end_matches(".0").into()),
        };
        self.announce("simulate", &[each("--to", &to), plot_options("series.svg", show, log)]);
        let end = to
            .as_deref()
            .map(parse_number)
            .transpose()
            .map_err(|error| CommandError::input(format!("the end time: {error}")))?;
        let options = SimulateOptions { end, ..SimulateOptions::default() };
        if self.download == Some(Download::Csv) {
            let mut write = |rows: &str| {
                self.page.file(rows);
                ControlFlow::Continue(())
            };
            let options = SimulateOptions { rows_only: true, ..options };
            return Ok(self.runner.simulate_to(&self.model, &options, RowFormat::Csv, &mut write).map(drop)?);
        }
        let drawn = FigureOptions { states: show.to_vec(), logarithmic: log };
        self.figure(&self.runner.time_series(&self.model, &options, &drawn)?, Value::Null)?;
        if self.download.is_none() {
            let mut discard = |_: &str| ControlFlow::Continue(());
            let long_run = self.runner.simulate_to(&self.model, &options, RowFormat::Csv, &mut discard)?;
            self.page.part(json!({ "sentence": long_run.map(|it| it.to_string()) }));
        }
        Ok(())
    }

    fn phase(&self, axes: &[String], from: &[String]) -> CommandResult {
        self.announce("phase", &[axes.to_vec(), each("--from", from), words(&["-o", "phase.svg"])]);
        let options = PhaseOptions { axes: parsed(axes)?, starts: assignments("--from", from)?, end: None };
        let portrait = self.runner.phase(&self.model, &options)?;
        match self.download {
            Some(Download::Json) => self.page.file(output::json(&portrait)?),
            _ => self.figure(&portrait.figure(), json!({ "window": portrait.axes() }))?,
        }
        Ok(())
    }

    fn bifurcate(&self, range: &str, show: &str, log: bool, cycles: bool) -> CommandResult {
        let plot = plot_options("diagram.svg", &[show.into()], log);
        self.announce("bifurcate", &[words(&[range]), flag("--no-cycles", !cycles), plot]);
        // The CSV has no cycles.
        let options = BifurcateOptions { no_cycles: !cycles || self.download == Some(Download::Csv) };
        let diagram = self.runner.bifurcate(&self.model, &range.parse()?, &options)?;
        match self.download {
            Some(Download::Csv) => self.page.file(diagram.to_csv()),
            Some(Download::Json) => self.page.file(output::json(&diagram)?),
            _ => self.figure(&diagram.figure(show, log)?, json!({ "html": diagram.to_html() }))?,
        }
        Ok(())
    }

    fn map(&self, ranges: &[String; 2]) -> CommandResult {
        self.announce("bifurcate", &[ranges.to_vec(), plot_options("map.svg", &[], false)]);
        let ranges: [ValueRange; 2] = [ranges[0].parse()?, ranges[1].parse()?];
        let map = self.runner.bifurcation_map(&self.model, &ranges)?;
        match self.download {
            Some(Download::Csv) => self.page.file(map.to_csv()),
            Some(Download::Json) => self.page.file(output::json(&map)?),
            _ => self.figure(&map.figure(), json!({ "html": map.to_html() }))?,
        }
        Ok(())
    }

    /// A report is only ever downloaded; the page shows just its command.
    fn report(&self, ranges: &[String], effort: f64) -> CommandResult {
        self.announce("report", &[ranges.to_vec(), effort_option(effort), words(&["-o", "report.html"])]);
        let Some(kind) = self.download else { return Ok(()) };
        let report = self.runner.report(&self.model, &ReportOptions { ranges: parsed(ranges)?, effort })?;
        match kind {
            Download::Html => self.page.file(report.to_html()),
            Download::Tex => self.page.file(report.to_latex()),
            _ => self.text(kind, &report)?,
        }
        Ok(())
    }

    fn announce(&self, command: &str, options: &[Vec<String>]) {
        self.page.0(json!({ "command": self.model.command_line(command, &options.concat()) }));
    }

    /// `beside` has the other keys of the part that the page shows.
    fn figure(&self, figure: &Figure, mut beside: Value) -> CommandResult {
        match self.download {
            None => {
                (beside["svg"], beside["axes"]) = (figure.to_svg().into(), json!(figure.axes()));
                self.page.part(beside);
            }
            Some(Download::Svg) => self.page.file(figure.to_svg()),
            Some(Download::Tex) => self.page.file(figure.to_tikz()),
            Some(_) => return Err(no_such_download()),
        }
        Ok(())
    }

    fn text(&self, kind: Download, result: &dyn Display) -> CommandResult {
        (kind == Download::Txt).then(|| self.page.file(result)).ok_or_else(no_such_download)
    }
}

fn no_such_download() -> CommandError {
    CommandError::input("this result has no such format")
}

fn words(words: &[&str]) -> Vec<String> {
    words.iter().map(|word| word.to_string()).collect()
}

fn flag(name: &str, is_set: bool) -> Vec<String> {
    Vec::from_iter(is_set.then(|| name.into()))
}

fn each(option: &str, values: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
    values.into_iter().flat_map(|value| [option.into(), value.to_string()]).collect()
}

fn effort_option(effort: f64) -> Vec<String> {
    each("--effort", (effort != 1.0).then_some(effort))
}

fn plot_options(file: &str, show: &[String], log: bool) -> Vec<String> {
    [words(&["--plot", file]), each("--show", show), flag("--log", log)].concat()
}
