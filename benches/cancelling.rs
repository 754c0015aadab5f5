//! How soon a cancelled call returns, and how soon its threads stop. The target for both is 100 ms.
//!
//! Each command is cancelled at moments spread over its run, and the longest delays are shown. Threads are counted only
//! on Linux. `cargo bench --bench cancelling -- sweep` runs the cases whose names contain a word.

use nullcline::{Canceller, Error, ErrorKind, Example, Model, RowFormat, Runner, SimulateOptions, ValueRange};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

/// The first moment, and the ratio of each to the one before.
const FIRST: Duration = Duration::from_millis(2);
const GROWTH: f64 = 1.6;
const LAST: Duration = Duration::from_secs(2);

type Command = fn(&Runner, &Model) -> Result<(), Error>;

fn range(text: &str) -> ValueRange {
    text.parse().expect("the range is well formed")
}

fn example(name: &str) -> Model {
    Example::named(name).and_then(|example| Model::parse(example.text)).expect("the example is there")
}

/// Patches of prey and predators, each of which exchanges prey with the next.
fn ring(patches: usize) -> Model {
    let patch = |i: usize| {
        let (next, start) = ((i + 1) % patches, 1 + i % 7);
        format!(
            "x{i}' = x{i}*(1 - x{i}/K) - x{i}*y{i}/(1 + x{i}) + m*(x{next} - x{i})\n\
             y{i}' = x{i}*y{i}/(1 + x{i}) - d*y{i}\ninit x{i}=0.{start}, y{i}=1\n"
        )
    };
    Model::parse(format!("par K=4, d=0.5, m=0.01\n{}", (0..patches).map(patch).collect::<String>()))
        .expect("it is valid")
}

fn cases() -> Vec<(&'static str, Model, Command)> {
    let analyze: Command = |runner, model| runner.analyze(model, &Default::default()).map(drop);
    let check: Command = |runner, model| runner.check(std::slice::from_ref(model), &Default::default()).map(drop);
    let equilibria: Command = |runner, model| runner.equilibria(model, &Default::default()).map(drop);
    let simulate: Command = |runner, model| {
        let mut options = SimulateOptions::default();
        options.end = Some(1e7);
        runner.simulate(model, &options).map(drop)
    };
    vec![
        ("analyze a paper", example("mohamed-beddington"), analyze),
        ("analyze 6 states", ring(3), analyze),
        ("check algebra", example("mohamed-beddington"), check),
        ("check simulations", example("naji-holling4"), check),
        ("equilibria of 8 states", ring(4), equilibria),
        ("equilibria of 200 states", ring(100), equilibria),
        ("r0 of 6 states", ring(3), |runner, model| runner.r0(model, &Default::default()).map(drop)),
        ("dimensionless, 1,000 states", ring(500), |runner, model| {
            runner.dimensionless(model, &Default::default()).map(drop)
        }),
        ("simulate chaos", example("rossler"), simulate),
        ("simulate 1,000 states", ring(500), simulate),
        ("phase", example("naji-holling4"), |runner, model| runner.phase(model, &Default::default()).map(drop)),
        ("bifurcate with cycles", example("naji-holling4"), |runner, model| {
            runner.bifurcate(model, &range("a=0.01..3"), &Default::default()).map(drop)
        }),
        ("bifurcate 8 states", ring(4), |runner, model| {
            runner.bifurcate(model, &range("K=0.5..5"), &Default::default()).map(drop)
        }),
        ("bifurcate in two parameters", example("naji-holling4"), |runner, model| {
            runner.bifurcation_map(model, &[range("a=0.01..3"), range("e1=0.05..0.95")]).map(drop)
        }),
        ("sweep", example("naji-holling4"), |runner, model| {
            let (ranges, discard) = ([range("a=0.01..3:1000"), range("e1=0.05..0.95:1000")], &mut discard);
            runner.sweep_to(model, &ranges, &Default::default(), RowFormat::Csv, discard).map(drop)
        }),
        ("report", example("kadhim2015"), |runner, model| runner.report(model, &Default::default()).map(drop)),
    ]
}

fn discard(_rows: &str) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

fn threads() -> usize {
    std::fs::read_dir("/proc/self/task").map_or(1, Iterator::count)
}

/// The delays until the call returns and until its threads end; `None` if it was done before that moment.
fn cancel_at(moment: Duration, model: &Model, command: Command) -> Option<[Duration; 2]> {
    let canceller = Canceller::new();
    let runner = Runner::new().cancelled_by(&canceller);
    let timer = std::thread::spawn(move || {
        std::thread::sleep(moment);
        let now = Instant::now();
        canceller.cancel();
        now
    });
    let (result, returned) = (command(&runner, model), Instant::now());
    let cancelled = timer.join().expect("the timer does not panic");
    while threads() > 1 {
        std::thread::sleep(Duration::from_millis(1));
    }
    result.is_err_and(|error| error.kind() == ErrorKind::Cancelled).then(|| [returned - cancelled, cancelled.elapsed()])
}

fn main() {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    println!("{:32}{:>8}{:>12}{:>16}", "", "moments", "returns, ms", "threads end, ms");
    for (name, model, command) in cases() {
        if !words.is_empty() && !words.iter().any(|word| name.contains(word)) {
            continue;
        }
        let moments =
            std::iter::successors(Some(FIRST), |moment| Some(moment.mul_f64(GROWTH)).filter(|it| *it <= LAST));
        let delays: Vec<[Duration; 2]> = moments.map_while(|moment| cancel_at(moment, &model, command)).collect();
        let longest = |which: usize| delays.iter().map(|delay| delay[which]).max().unwrap_or_default().as_millis();
        println!("{name:32}{:>8}{:>12}{:>16}", delays.len(), longest(0), longest(1));
    }
}
