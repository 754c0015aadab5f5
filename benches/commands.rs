//! Times the program's commands, each beside its target.
//!
//! `cargo bench` runs them all; `cargo bench -- sweep` runs those whose names contain a word.

use std::fmt::Write as _;
use std::io::Write as _;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

/// Each paper, with a range that crosses its bifurcations.
const PAPERS: [(&str, &str); 5] = [
    ("jawad2022", "sigma2=0.1..10"),
    ("kadhim2015", "u2=0.01..2"),
    ("majeed-persistence", "u4=0.05..4"),
    ("mohamed-beddington", "b1=0.001..50 --set fig43"),
    ("naji-holling4", "a=0.01..3"),
];

/// A case is repeated until it has taken this long in all, and its least time counts.
const ENOUGH: Duration = Duration::from_secs(2);
const MAX_REPEATS: usize = 20;

struct Case {
    name: String,
    arguments: Vec<String>,
    /// A model for standard input.
    input: String,
    target: &'static str,
}

fn case(name: impl Into<String>, command: &str, target: &'static str) -> Case {
    Case { name: name.into(), arguments: command.split(' ').map(String::from).collect(), input: String::new(), target }
}

fn cases() -> Vec<Case> {
    let mut cases = Vec::new();
    let mut for_each_paper = |verb: &str, has_range: bool, target| {
        for (paper, range) in PAPERS {
            let range = if has_range { format!(" {range}") } else { String::new() };
            cases.push(case(format!("{verb} {paper}"), &format!("{verb} models/{paper}.ode{range}"), target));
        }
    };
    for_each_paper("analyze", false, "1 s, 200 MB");
    for_each_paper("equilibria", false, "50 ms");
    for_each_paper("check", false, "3 s");
    for_each_paper("bifurcate", true, "10 s with cycles, 500 MB");
    for_each_paper("report", false, "2 s more than analyze and check");
    for report in cases.iter_mut().filter(|case| case.arguments[0] == "report") {
        report.arguments.extend(["-o".into(), format!("{}/report.html", env!("CARGO_TARGET_TMPDIR"))]);
    }
    cases.extend(epidemics());
    cases.extend(theorems());
    let holling = "models/naji-holling4.ode";
    let sweep = |points: usize, threads: usize| {
        format!("sweep {holling} a=0.01..3:{points} e1=0.05..0.95:128 --to 2000 --atol 1e-9 --threads {threads}")
    };
    cases.extend([
        Case { input: competitors(10), ..case("equilibria of 10 competitors", "equilibria -", "5 s") },
        Case { input: stages(4), ..case("analyze 4 stages", "analyze -", "") },
        Case { input: stages(40), ..case("analyze 40 stages", "analyze -", "") },
        Case { input: stages(40), ..case("equilibria of 40 stages", "equilibria -", "") },
        Case { input: ring(40), ..case("equilibria of 40 patches, beyond the budget", "equilibria -", "") },
        Case { input: competitors(40), ..case("equilibria of 40 competitors, beyond the budget", "equilibria -", "") },
        Case { input: thresholds(200), ..case("check 200 claims", "check -", "") },
        Case { input: thresholds(2000), ..case("check 2,000 claims", "check -", "10 times as long") },
        Case { input: NESTED_ROOTS.into(), ..case("analyze nested roots", "analyze -", "10 s, 1 GB") },
        Case { input: reactions(1_500), ..case("import SBML of 1 MB", "import -", "0.2 s") },
        Case { input: manuscript(3_000), ..case("import LaTeX of 0.5 MB", "import -", "") },
        case("check every model", &format!("check {}", every_model()), "30 s, 1 GB"),
        case("bifurcate in two parameters", &format!("bifurcate {holling} a=0.01..3 e1=0.05..0.95"), "30 s, 500 MB"),
        case("simulate one step", "simulate models/rosenzweig-macarthur.ode --to 0.001 --points 2", "10 ms"),
        case("simulate to t = 1e6", &format!("simulate {holling} --set fig2 --to 1e6"), ""),
        Case { input: ring(1000), ..case("simulate 1,000 states", "simulate - --points 11", "") },
        case("sweep 16,384 points, one thread", &sweep(128, 1), ""),
        case("sweep 163,840 points, one thread", &sweep(1280, 1), "10 times as long, the same memory"),
        case("sweep 163,840 points, two threads", &sweep(1280, 2), "1.8 times as fast"),
        case("sweep 16,384 fates", &format!("sweep {holling} a=0.01..3:128 e1=0.05..0.95:128"), ""),
    ]);
    cases
}

/// The bundled ones, and each model file in the folders that `NULLCLINE_MODELS` lists as `PATH` would.
fn epidemics() -> Vec<Case> {
    let folders = std::env::var_os("NULLCLINE_MODELS").unwrap_or_default();
    let entries =
        std::env::split_paths(&folders).filter_map(|folder| std::fs::read_dir(folder).ok()).flatten().flatten();
    let more = entries.map(|entry| entry.path()).filter(|path| path.extension().is_some_and(|end| end == "ode"));
    let both = |path: std::path::PathBuf| {
        [("check", "2 s, 300 MB"), ("analyze", "1 s")].map(|(verb, target)| Case {
            arguments: vec![verb.into(), path.display().to_string()],
            ..case(format!("{verb} published {}", path.file_stem().unwrap_or_default().display()), "", target)
        })
    };
    ["models/sars.ode", "models/dengue.ode"].map(Into::into).into_iter().chain(more).flat_map(both).collect()
}

/// Those of the tests, and each model file in the folder that `NULLCLINE_THEOREMS` names.
fn theorems() -> Vec<Case> {
    let own = std::ffi::OsString::from(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/forms"));
    let folders = [own].into_iter().chain(std::env::var_os("NULLCLINE_THEOREMS"));
    let paths =
        folders.filter_map(|folder| std::fs::read_dir(folder).ok()).flatten().flatten().map(|entry| entry.path());
    let check = |path: std::path::PathBuf| Case {
        arguments: vec!["check".into(), path.display().to_string()],
        ..case(format!("check theorems of {}", path.file_stem().unwrap_or_default().display()), "", "3 s, 300 MB")
    };
    paths.filter(|path| path.extension().is_some_and(|end| end == "ode")).map(check).collect()
}

fn every_model() -> String {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/models")).expect("the models are there");
    let names = folder.flatten().map(|entry| format!("models/{}", entry.file_name().display()));
    names.filter(|name| name.ends_with(".ode")).collect::<Vec<_>>().join(" ")
}

/// Lotka-Volterra competition, weak enough that every set of species has an equilibrium.
fn competitors(species: usize) -> String {
    let mut model = String::new();
    for i in 0..species {
        let rival = |j: usize| format!(" - 0.0{}*x{j}", 1 + (3 * i + 5 * j) % 7);
        let rivals: String = (0..species).filter(|&j| j != i).map(rival).collect();
        _ = writeln!(model, "x{i}' = x{i}*(1 - x{i}{rivals})");
    }
    model
}

/// An epidemic whose infectious period has many stages.
fn stages(states: usize) -> String {
    let infectious = (1..states).map(|i| format!("x{i}")).collect::<Vec<_>>().join(" + ");
    let later: String = (2..states).map(|i| format!("x{i}' = g*x{} - (g + m)*x{i}\n", i - 1)).collect();
    format!("par b=3, g=1, m=0.01\nI = {infectious}\nx0' = m*(1 - x0) - b*x0*I\nx1' = b*x0*I - (g + m)*x1\n{later}")
}

/// Claims about an epidemic, half of them false.
fn thresholds(claims: usize) -> String {
    let pair = |k: usize| {
        let factor = 1 + k % 10;
        format!(
            "claim \"a{k}\": b*g > {factor}*(g + m)^2 => exists(E)\nclaim \"b{k}\": {factor}*E.x0 < 0.5 expect refuted\n"
        )
    };
    format!("{}equilibrium E = (+, +, +)\n{}", stages(3), (1..=claims / 2).map(pair).collect::<String>())
}

/// Logistic growth in a ring of patches with fast dispersal, which is stiff.
fn ring(patches: usize) -> String {
    let mut model = String::new();
    for i in 0..patches {
        let (left, right) = ((i + patches - 1) % patches, (i + 1) % patches);
        _ = writeln!(
            model,
            "x{i}' = x{i}*(1 - x{i}) + 100*(x{left} - 2*x{i} + x{right})\ninit x{i}={}",
            u8::from(i < 10)
        );
    }
    model
}

/// A chain of saturating reactions. The file is all equations, with none of the notes that fill most of a real one.
fn reactions(count: usize) -> String {
    let species = |i| format!("<species id='s{i}' compartment='cell' initialConcentration='0.{i}'/>\n");
    let reaction = |i: usize| {
        format!(
            "<reaction id='r{i}' name='step {i}' reversible='false'>\n\
             <listOfReactants><speciesReference species='s{i}'/></listOfReactants>\n\
             <listOfProducts><speciesReference species='s{}' stoichiometry='2'/></listOfProducts>\n\
             <kineticLaw><math xmlns='http://www.w3.org/1998/Math/MathML'>\n\
             <apply><divide/><apply><times/><ci> cell </ci><ci> V </ci><ci> s{i} </ci></apply>\n\
             <apply><plus/><ci> K </ci><ci> s{i} </ci></apply></apply></math>\n\
             <listOfParameters><parameter id='V' value='1.{i}'/><parameter id='K' value='2.{i}'/></listOfParameters>\n\
             </kineticLaw></reaction>\n",
            i + 1
        )
    };
    format!(
        "<sbml xmlns='http://www.sbml.org/sbml/level2/version4' level='2' version='4'><model>\
         <listOfCompartments><compartment id='cell' size='2'/></listOfCompartments>\
         <listOfSpecies>{}</listOfSpecies><listOfReactions>{}</listOfReactions></model></sbml>",
        (0..=count).map(species).collect::<String>(),
        (0..count).map(reaction).collect::<String>()
    )
}

/// Written out, its formulas grow exponentially.
const NESTED_ROOTS: &str = "par a=1, b=2, c=3, d=4, K=1, L=2, m=1, s=5, w=1, g=3
low(u, v) = (u + v - abs(u - v))/2
inner(u, k) = s - (s + k + (u - w)/g - sqrt((s + k + (u - w)/g)^2 + 4/g*(w*(s + k) + u*(m - s))))/2
supply = low(low(a*inner(a, K)/(inner(a, K) + K), b*inner(b, L)/(inner(b, L) + L)), c*s/(s + m))
x' = supply*(2 + m/(g*s - supply + w)) - x*y
y' = d*(1 - y) - supply*(1 + m/(g*s - supply + w))";

/// One system, and many paragraphs of other mathematics.
fn manuscript(paragraphs: usize) -> String {
    let paragraph = |i| {
        format!(
            "The next coefficient is positive for $x > {i}$, since\n\
             \\[ A_{{{i}}} = \\frac{{\\beta (1 - x)}}{{\\mu + \\gamma}} + \\left(a + b\\right)^2 \\]\n\
             is a sum of positive terms.\n\n"
        )
    };
    format!("\\[ \\dot x = \\beta x (1 - x) - \\mu x \\]\n{}", (0..paragraphs).map(paragraph).collect::<String>())
}

impl Case {
    fn start(&self) -> Child {
        let mut command = Command::new(env!("CARGO_BIN_EXE_nullcline"));
        command.args(&self.arguments).current_dir(env!("CARGO_MANIFEST_DIR"));
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .expect("the program starts");
        _ = child.stdin.take().expect("it was piped").write_all(self.input.as_bytes());
        child
    }

    /// `None` if the command fails. A refuted claim is no failure here.
    fn least_time(&self) -> Option<Duration> {
        let mut times = Vec::new();
        while times.len() < MAX_REPEATS && times.iter().sum::<Duration>() < ENOUGH {
            let began = Instant::now();
            self.start().wait().ok().filter(|status| matches!(status.code(), Some(0 | 1)))?;
            times.push(began.elapsed());
        }
        times.into_iter().min()
    }

    /// The peak resident kilobytes, as last read before the process ended. Only Linux tells.
    fn peak_memory(&self) -> Option<u64> {
        let (mut child, mut peak) = (self.start(), None);
        while let Ok(None) = child.try_wait() {
            let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
            let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
            peak = line.and_then(|line| line.split_whitespace().next()?.parse().ok()).or(peak);
            std::thread::sleep(Duration::from_micros(200));
        }
        _ = child.wait();
        peak
    }
}

fn main() -> std::process::ExitCode {
    // `cargo test --all-targets` runs this too, but without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return std::process::ExitCode::SUCCESS;
    }
    let words: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let mut status = std::process::ExitCode::SUCCESS;
    println!("| Work | Time | Peak memory | Target |\n| --- | --- | --- | --- |");
    for case in cases().iter().filter(|case| words.iter().all(|word| case.name.contains(word))) {
        let Some(time) = case.least_time() else {
            println!("| {} | failed | | {} |", case.name, case.target);
            status = std::process::ExitCode::FAILURE;
            continue;
        };
        let memory = case.peak_memory().map_or(String::new(), |kilobytes| format!("{} MB", kilobytes.div_ceil(1024)));
        println!("| {} | {:.1} ms | {memory} | {} |", case.name, 1000.0 * time.as_secs_f64(), case.target);
    }
    status
}
