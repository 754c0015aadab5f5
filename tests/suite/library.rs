//! The library as a caller uses it.

use crate::common::{run, run_with};
use nullcline::{
    AnalyzeOptions, Assignments, BifurcateOptions, BifurcationKind, Canceller, CheckOptions, Criticality,
    DimensionlessOptions, EquilibriaOptions, Error, ErrorKind, Evidence, Example, ExportFormat, ExportOptions,
    FigureOptions, Model, PhaseOptions, R0Options, ReportOptions, RowFormat, Runner, SimulateOptions, SolutionOutcome,
    SpecialKind, Stability, Stage, SweepOptions, ValueRange, Verdict, Warning,
};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, mpsc};

/// Its interior equilibrium is (1, 2(1 - 1/K)), which appears at K = 1 and has a Hopf point at K = 3.
const PREDATION: &str = r#"
par K=2, d=0.5
assume d < 1
x' = x*(1 - x/K) - x*y/(1 + x)
y' = x*y/(1 + x) - d*y
init x=0.5, y=0.5
set rich {K=4}
equilibrium prey = (+, 0)
equilibrium both = (+, +)
claim "full": prey.x == K
claim "small": prey.x < 1
"#;

const EPIDEMIC: &str = "par b=3, g=1, m=0.5\nS' = m*(1 - S) - b*S*I\nI' = b*S*I - (g + m)*I\ninfected I";

fn model() -> Model {
    Model::parse(PREDATION).unwrap()
}

fn range(text: &str) -> ValueRange {
    text.parse().unwrap()
}

/// Options cannot be written as literals outside the crate, since they will grow.
fn with<T: Default>(change: impl FnOnce(&mut T)) -> T {
    let mut options = T::default();
    change(&mut options);
    options
}

#[track_caller]
fn assert_near(found: &[f64], wanted: &[f64]) {
    let is_near = found.len() == wanted.len() && found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-6);
    assert!(is_near, "{found:?} is not {wanted:?}");
}

/// A hook, and all that it has been given.
fn recorder<T: Send + 'static>() -> (impl Fn(T) + Send + Sync + 'static, Arc<Mutex<Vec<T>>>) {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let kept = seen.clone();
    (move |item| kept.lock().unwrap().push(item), seen)
}

#[test]
fn results_at_values_and_in_symbols_are_typed() -> Result<(), Error> {
    let (runner, model) = (Runner::new(), model());
    let interior = runner.equilibria(&model, &EquilibriaOptions::default())?.list().pop().unwrap();
    assert_eq!((interior.name.as_deref(), interior.stability), (Some("both"), Some(Stability::Stable)));
    assert_near(&interior.point, &[1.0, 1.0]);
    assert_near(&[interior.eigenvalues[0].0], &[-0.125]);

    let analysis = runner.analyze(&model, &with(|it: &mut AnalyzeOptions| it.symbolic = true))?;
    let prey = analysis.in_symbols().into_iter().find(|it| it.name == "prey").unwrap();
    assert_eq!(prey.coordinates, [Some("K".into()), Some("0".into())]);
    assert!(analysis.at_values().is_none());

    let r0 = runner.r0(&Model::parse(EPIDEMIC)?, &R0Options::default())?.list().remove(0);
    assert_near(&[r0.value.unwrap()], &[2.0]);
    assert!(r0.infected == ["I"] && r0.sensitivities.contains(&("b".into(), Some(1.0))), "{r0:?}");

    let logistic = Model::parse("par r=2, K=3\nx' = r*x*(1 - x/K)")?;
    let scaled = runner.dimensionless(&logistic, &DimensionlessOptions::default())?;
    assert_eq!((scaled.removed().len(), scaled.time().as_str()), (2, "r*t"));
    assert_eq!(Model::parse(scaled.to_string())?.equilibria()?.points(), [[0.0], [1.0]]);
    Ok(())
}

#[test]
fn a_counterexample_is_typed_and_fails_the_claim() -> Result<(), Error> {
    let options = with(|it: &mut CheckOptions| it.only = vec!["small".into()]);
    let claims = Runner::new().check(&[Model::parse(EPIDEMIC)?, model()], &options)?.list();
    let [claim] = &claims[..] else { panic!("{claims:?}") };
    assert_eq!((claim.model, claim.line, claim.passes), (1, 11, false));
    assert_eq!((claim.verdict, claim.evidence), (Verdict::Refuted, Some(Evidence::Exact)));
    let (_, capacity) = claim.counterexample.iter().flatten().find(|(name, _)| name == "K").unwrap();
    assert!(nullcline::parse_number(capacity)? >= 1.0);
    assert!(Runner::new().smtlib(&[model()], &options)?.contains("(check-sat)"));
    Ok(())
}

#[test]
fn solutions_and_bifurcations_are_typed() -> Result<(), Error> {
    let (runner, model) = (Runner::new(), model());
    let solution = runner.simulate(&model, &with(|it: &mut SimulateOptions| it.points = Some(3)))?;
    assert_eq!((solution.times, &solution.rows[0]), (vec![0.0, 50.0, 100.0], &vec![0.5, 0.5]));
    let SolutionOutcome::Equilibrium { point, .. } = solution.long_run.unwrap().outcome else {
        panic!("it comes to rest")
    };
    assert_near(&point, &[1.0, 1.0]);

    let grid = runner.sweep(&model, &[ValueRange::new("K", 2.0, 4.0, Some(2))?], &SweepOptions::default())?;
    assert_eq!(grid.rows[1].values, [4.0]);
    assert!(matches!(
        [&grid.rows[0].outcome, &grid.rows[1].outcome],
        [SolutionOutcome::Equilibrium { .. }, SolutionOutcome::Cycle { .. }]
    ));

    let diagram = runner.bifurcate(&model, &range("K=0.5..3.2"), &BifurcateOptions::default())?;
    let found: Vec<_> = diagram.bifurcations().iter().map(|it| (it.kind, it.value, it.criticality)).collect();
    assert_eq!(
        found,
        [(BifurcationKind::Branch, 1.0, None), (BifurcationKind::Hopf, 3.0, Some(Criticality::Supercritical))]
    );
    assert!(diagram.is_complete() && diagram.cycles()[0].last().is_some_and(|it| it.stable && it.min[0] < 1.0));
    assert!(diagram.figure("y", false)?.to_svg().contains("</svg>"));

    let cubic = Model::parse("real x, a, b\npar a=0, b=0\nx' = a + b*x - x^3")?;
    let cusp = runner.bifurcation_map(&cubic, &[range("a=-1..1"), range("b=-1..1")])?.points().remove(0);
    assert!(cusp.kind == SpecialKind::Cusp && cusp.values.iter().all(|value| value.abs() < 1e-4), "{cusp:?}");

    let starts = vec![Assignments::new(&[("x", 0.25)])?];
    let portrait = runner.phase(&model, &with(|it: &mut PhaseOptions| it.starts = starts))?;
    assert_near(&portrait.trajectories()[0][0], &[0.25, 0.5]);
    Ok(())
}

#[test]
fn the_library_writes_what_the_program_does() -> Result<(), Error> {
    let program = |arguments: &str| run_with(&arguments.split(' ').collect::<Vec<_>>(), PREDATION);
    let (runner, mut model) = (Runner::new(), Model::parse_named("-", PREDATION)?);
    model.change(&["rich"], &["d=1/3".parse()?])?;
    let verdicts = runner.check(std::slice::from_ref(&model), &CheckOptions::default())?;
    assert_eq!(verdicts.to_string(), program("check - --set rich -p d=1/3").stdout);
    assert_eq!(serde_json::to_value(&verdicts).unwrap(), program("check - --set rich -p d=1/3 --json").json());

    let mut rows = String::new();
    runner.sweep_to(&model, &[range("x=1..2:3")], &SweepOptions::default(), RowFormat::Csv, &mut |text| {
        rows += text;
        ControlFlow::Continue(())
    })?;
    assert_eq!(rows, program("sweep - x=1..2:3 --set rich -p d=1/3").ok());
    assert_eq!(Example::named("SIR.ode")?.text, run(&["examples", "sir"]).ok());
    Ok(())
}

#[test]
fn a_printed_command_follows_the_order_of_the_changes() -> Result<(), Error> {
    let mut model = Model::parse_named("m.ode", PREDATION)?;
    model.set("K", "3")?;
    model.change(&["rich"], &[])?;
    assert_eq!(model.value("K")?, Some(4.0));
    let text = model.check()?.to_string();
    assert!(text.contains("m.ode -p K=3 -p K=4"), "{text}");
    Ok(())
}

#[test]
fn each_error_has_its_kind() -> Result<(), Error> {
    use ErrorKind::*;
    let (runner, parse) = (Runner::new(), |text: &str| Model::parse(text).unwrap());
    let check = |effort: f64| runner.check(&[model()], &with(|it: &mut CheckOptions| it.effort = effort)).map(drop);
    let simulate = |change: fn(&mut SimulateOptions)| runner.simulate(&model(), &with(change)).map(drop);
    let sweep = |ranges: &[ValueRange]| runner.sweep(&model(), ranges, &SweepOptions::default()).map(drop);
    let cases = [
        (Model::parse("x' = y").map(drop), InvalidModel),
        (model().set("k", "1"), UnknownName),
        (model().change(&["poor"], &[]).map(drop), UnknownName),
        (Example::named("sirr").map(drop), UnknownName),
        (parse("par a\nx' = a - x").equilibria().map(drop), MissingValue),
        (parse("x' = -x").simulate(1.0, 2).map(drop), MissingValue),
        (model().set("d", "2"), BrokenAssumption),
        (sweep(&[range("d=0.5..2")]), BrokenAssumption),
        (model().set("d", "0,5"), InvalidOption),
        (ValueRange::new("K", 0.0, f64::INFINITY, None).map(drop), InvalidOption),
        (Assignments::new(&[("K", f64::NAN)]).map(drop), InvalidOption),
        (check(f64::NAN), InvalidOption),
        (sweep(&[]), InvalidOption),
        (sweep(&[range("K=1..2:1e8")]), InvalidOption),
        (simulate(|it| it.points = Some(0)), InvalidOption),
        (simulate(|it| it.end = Some(f64::NAN)), InvalidOption),
        (simulate(|it| it.tolerances.relative = 0.0), InvalidOption),
        (parse("x' = sin(t) - x").analyze().map(drop), NotApplicable),
        (runner.simulate(&parse("x' = x^2\ninit x=1"), &SimulateOptions::default()).map(drop), Computation),
    ];
    for (number, (result, kind)) in cases.into_iter().enumerate() {
        assert_eq!(result.map_err(|error| error.kind()), Err(kind), "case {number}");
    }
    Ok(())
}

#[test]
fn a_span_points_into_the_text_as_it_was_given() {
    let text = "\u{feff}title \"α\"\r\npar α=1\r\nx′ = α·x² −\u{200b} \u{200b}rte\u{200b}×x\r\n";
    let problems = Model::parse(text).unwrap_err().problems().unwrap().list();
    let span = problems[0].span.clone().unwrap();
    let line = text.lines().nth(span.start.line - 1).unwrap();
    let marked: String = line.chars().take(span.end.column - 1).skip(span.start.column - 1).collect();
    assert_eq!((span.start.line, span.end.line, marked.as_str()), (3, 3, "rte"));

    let warnings = Model::parse("par a=1/2\nx' = a - x").unwrap().warnings().list();
    assert_eq!(warnings[0].span.as_ref().map(|span| (span.start.column, span.end.column)), Some((7, 10)));
}

#[test]
fn hooks_hear_of_each_step_and_each_warning() -> Result<(), Error> {
    let ((on_progress, updates), (on_warning, warnings)) = (recorder(), recorder());
    let runner = Runner::new().on_progress(on_progress).on_warning(on_warning);
    runner.check(&[model()], &CheckOptions::default())?;
    let steps: Vec<_> = updates.lock().unwrap().drain(..).map(|it| (it.stage, it.done, it.total)).collect();
    assert_eq!(steps, [0, 1, 2].map(|done| (Stage::Checking, done, Some(2))));

    runner.sweep(&model(), &[range("x=-1..1:50")], &with(|it: &mut SweepOptions| it.end = Some(0.1)))?;
    assert_eq!(updates.lock().unwrap().last().map(|it| (it.done, it.total)), Some((50, Some(50))));
    assert!(matches!(&warnings.lock().unwrap()[..], [Warning::TakenAsReal { name, .. }] if name == "x"));
    Ok(())
}

/// However soon the work ends, the caller has cancelled before it sees the result.
#[test]
fn every_command_that_is_cancelled_returns_an_error() {
    type Command = fn(&Runner, &Model) -> Option<Error>;
    let commands: [Command; 13] = [
        |runner, model| runner.analyze(model, &AnalyzeOptions::default()).err(),
        |runner, model| runner.check(std::slice::from_ref(model), &CheckOptions::default()).err(),
        |runner, model| runner.smtlib(std::slice::from_ref(model), &CheckOptions::default()).err(),
        |runner, model| runner.equilibria(model, &EquilibriaOptions::default()).err(),
        |runner, model| runner.r0(model, &R0Options::default()).err(),
        |runner, model| runner.dimensionless(model, &DimensionlessOptions::default()).err(),
        |runner, model| runner.simulate(model, &SimulateOptions::default()).err(),
        |runner, model| runner.time_series(model, &SimulateOptions::default(), &FigureOptions::default()).err(),
        |runner, model| runner.phase(model, &PhaseOptions::default()).err(),
        |runner, model| runner.bifurcate(model, &range("K=1..4"), &BifurcateOptions::default()).err(),
        |runner, model| runner.bifurcation_map(model, &[range("K=1..4"), range("d=0.1..0.9")]).err(),
        |runner, model| runner.report(model, &ReportOptions::default()).err(),
        |runner, model| runner.export(model, ExportFormat::Sbml, &ExportOptions::default()).err(),
    ];
    for (number, command) in commands.into_iter().enumerate() {
        let canceller = Canceller::new();
        let runner = Runner::new().cancelled_by(&canceller).on_progress(move |_| canceller.cancel());
        assert_eq!(command(&runner, &model()).map(|error| error.kind()), Some(ErrorKind::Cancelled), "{number}");
    }
}

#[test]
fn another_thread_cancels_one_call_and_no_other() {
    let (canceller, (begun, has_begun)) = (Canceller::new(), mpsc::channel());
    let runner = Runner::new().cancelled_by(&canceller).on_progress(move |_| _ = begun.send(()));
    let ranges = [range("K=3.5..4:1e4"), range("x=1..2:1e4")];
    let discard = |_: &str| ControlFlow::Continue(());
    let sweep = move || runner.sweep_to(&model(), &ranges, &SweepOptions::default(), RowFormat::Csv, &mut { discard });
    let sweep = std::thread::spawn(sweep);
    has_begun.recv().unwrap();
    let other = Runner::new().on_progress(move |_| canceller.cancel()).check(&[model()], &CheckOptions::default());
    assert_eq!(other.unwrap().of("full"), Some(Verdict::Proved));
    assert_eq!(sweep.join().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn a_reader_that_breaks_off_gets_no_more_rows_and_no_result() {
    let (options, mut calls) = (with(|it: &mut SimulateOptions| it.points = Some(100_000_000)), 0);
    let result = Runner::new().simulate_to(&model(), &options, RowFormat::Csv, &mut |rows| {
        assert!(rows.starts_with("t,x,y\n") && rows.ends_with('\n'));
        calls += 1;
        ControlFlow::Break(())
    });
    assert_eq!((result.unwrap_err().kind(), calls), (ErrorKind::Cancelled, 1));
}
