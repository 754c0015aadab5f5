//! `import`, from LaTeX, XPPAUT and bare equations.

use crate::common::{Run, command, finish, run, run_with, seeds};
use std::path::Path;

/// The lines of a model file after its title, without comments.
pub fn statements(text: &str) -> Vec<&str> {
    text.lines().skip(1).map(|line| line.split('#').next().unwrap().trim()).filter(|line| !line.is_empty()).collect()
}

fn run_in(folder: &Path, arguments: &[&str]) -> Run {
    finish(command(arguments).current_dir(folder), b"")
}

#[test]
fn latex_is_read_as_each_case_says() {
    let (folder, cases) = (tempfile::tempdir().unwrap(), include_str!("../import/latex.txt").replace('\r', ""));
    assert!(cases.matches("\n=== ").count() > 60);
    for case in cases.split("\n=== ").skip(1) {
        let (name, (latex, expected)) =
            case.split_once('\n').map(|(name, rest)| (name, rest.split_once("\n---\n").unwrap())).unwrap();
        std::fs::write(folder.path().join("paper.tex"), latex).unwrap();
        let options = name.split(' ').skip_while(|word| !word.starts_with("--"));
        let run = run_in(folder.path(), &["import", "paper.tex"].into_iter().chain(options).collect::<Vec<_>>());
        let is_problem = |line: &&str| line.starts_with("warning: ") || line.starts_with("error: ");
        let (problems, lines): (Vec<&str>, Vec<&str>) = expected.trim().lines().partition(is_problem);
        assert_eq!(statements(&run.stdout), lines, "{name}\n{}", run.stderr);
        assert_eq!(run.status, if lines.is_empty() { 2 } else { 0 }, "{name}");
        assert_eq!(run.stderr.lines().filter(is_problem).count(), problems.len(), "{name}\n{}", run.stderr);
        for problem in &problems {
            assert!(run.stderr.contains(problem.split_once(": ").unwrap().1), "{name}\n{}", run.stderr);
        }
        assert_eq!(run.stdout.matches("# Check").count(), if lines.is_empty() { 0 } else { problems.len() }, "{name}");
    }
}

/// A random formula in `x`, `\alpha` and `k_1`, set in a random style, and its value at 0.7, 0.3 and 1.9.
fn random_sum(dice: &mut fastrand::Rng, depth: usize) -> (String, f64) {
    let (mut text, mut total) = (String::new(), 0.0);
    for place in 0..dice.usize(1..4) {
        let mut product = if dice.usize(..3) == 0 { -1.0 } else { 1.0 };
        text += if product < 0.0 {
            " - "
        } else if place > 0 {
            "+"
        } else {
            ""
        };
        for place in 0..dice.usize(1..4) {
            let (factor, value) = random_factor(dice, depth);
            let links = ["", " ", "\\,", " \\cdot ", "\\times "];
            text += if place > 0 { links[dice.usize(..links.len())] } else { "" };
            text += &factor;
            product *= value;
        }
        total += product;
    }
    (text, total)
}

fn random_factor(dice: &mut fastrand::Rng, depth: usize) -> (String, f64) {
    let leaves = [
        ("x(t)", 0.7),
        ("x ", 0.7),
        ("x^2 ", 0.49),
        ("x^{2}(t)", 0.49),
        ("\\alpha ", 0.3),
        ("k_1 ", 1.9),
        ("k_{1}^3 ", 6.859),
    ];
    if depth == 0 || dice.bool() {
        let (text, value) = leaves[dice.usize(..leaves.len())];
        return (text.into(), value);
    }
    let ((a, x), (b, y)) = (random_sum(dice, depth - 1), random_sum(dice, depth - 1));
    match dice.usize(..8) {
        0 => (format!("\\left({a} + 2\\right)"), x + 2.0),
        1 => (format!("\\bigl[{a}\\bigr]^2 "), x * x),
        2 => (format!("\\frac{{{a}}}{{1 + ({b})^2}}"), x / (1.0 + y * y)),
        3 => (format!("{{{a} \\over 2}}"), x / 2.0),
        4 => (format!("e^{{-|{a}|}}"), (-x.abs()).exp()),
        5 => (format!("\\sin({a})"), x.sin()),
        6 => (format!("\\sqrt{{1 + \\left|{a}\\right|}}"), (1.0 + x.abs()).sqrt()),
        _ => (format!("(1 - ({a})/({b} + 1000))"), 1.0 - x / (y + 1000.0)),
    }
}

#[test]
fn random_formulas_keep_their_values() {
    for seed in seeds(40) {
        let (formula, value) = random_sum(&mut fastrand::Rng::with_seed(seed), 2);
        let latex = format!(
            "\\[ \\dot x = 0\\alpha k_1, \\quad \\dot y = {formula} \\] $\\alpha = 0.3$, $k_1 = 1.9$, $x(0) = 0.7$, $y(0) = 0$"
        );
        let model = run_with(&["import", "-"], &latex).ok();
        let rows = run_with(&["simulate", "-", "--to", "1", "--points", "2"], &model).ok();
        let reached: f64 = rows.trim().rsplit(',').next().unwrap().parse().unwrap();
        assert!((reached - value).abs() <= 1e-8 * (1.0 + value.abs()), "{latex}\n{model}\n{reached}, not {value}");
    }
}

#[test]
fn included_files_are_followed_only_inside_the_folder() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("paper");
    std::fs::create_dir_all(folder.join("parts")).unwrap();
    let write = |path: &str, text: &str| std::fs::write(folder.join(path), text).unwrap();
    write("../outside.tex", "$a = 7$");
    write("parts/model.tex", "Growth is\n\\[ \\dot x = a - b x \\] with $b = 2$.");
    let outside = root.path().join("outside.tex").display().to_string().replace('\\', "/");
    write("main.tex", &format!("\\input{{parts/model}} \\input{{../outside}} \\input{{{outside}}} \\input{{link}}"));
    #[cfg(unix)]
    std::os::unix::fs::symlink(&outside, folder.join("link.tex")).unwrap();
    let imported = run_in(&folder, &["import", "main.tex"]);
    assert_eq!(imported.stderr.matches("it is outside the document's folder").count(), 2 + usize::from(cfg!(unix)));
    assert_eq!(statements(&imported.stdout), ["par a", "par b=2", "x' = a - b*x"]);
    assert!(imported.stdout.contains("# line 2 of parts/model.tex"));

    write("parts/model.tex", "\n\n\\[ \\dot x = a/bx \\]");
    run_in(&folder, &["import", "main.tex"]).fails(2, "parts/model.tex:3:");
    write("main.tex", "\\input{main}");
    run_in(&folder, &["import", "main.tex"]).fails(2, "the included files are past the limit");
}

#[test]
fn a_failed_import_leaves_files_whole() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("paper.tex"), "$\\dot x = x(t - 1)$").unwrap();
    std::fs::write(folder.path().join("model.ode"), "mine").unwrap();
    run_in(folder.path(), &["import", "paper.tex", "-o", "model.ode"]).fails(2, "delays");
    run_in(folder.path(), &["import", "model.ode", "-o", "model.ode"]).fails(2, "it is the model file itself");
    assert_eq!(std::fs::read_to_string(folder.path().join("model.ode")).unwrap(), "mine");
}

#[test]
fn a_title_stays_text() {
    let model = run_with(&["import", "-"], "\\title{A \"b\"\nx' = 1 \\# c} $\\dot x = -x$").ok();
    assert!(model.starts_with("title \"A 'b' x' = 1 # c\"\n"), "{model}");
    assert_eq!(statements(&model), ["x' = -x"]);
}

#[test]
fn other_commands_send_latex_to_import() {
    run_with(&["analyze", "-"], "\\documentclass{article}\n$\\dot x = -x$").fails(2, "`nullcline import FILE");
    run_with(&["analyze", "-"], "\\dot{x} = -x").fails(2, "`nullcline import`");
}

#[test]
fn bare_equations_get_their_parameters() {
    let equations = "N = S + I\nS' = -beta*S*I/N + gamma*I\nI' = beta*S*I/N - gamma*I\n";
    assert_eq!(run_with(&["import", "-"], equations).ok(), format!("par beta, gamma\n{equations}"));
    run_with(&["analyze", "-"], equations).fails(2, "one line declares them: `par beta, gamma`");
    let doubtful = run_with(&["import", "-"], "x' = rx - e^x");
    assert!(doubtful.stderr.contains("for a product, write `r*x`") && doubtful.stderr.contains("write `exp(x)`"));
    assert_eq!(doubtful.ok().matches("# Check").count(), 2);
}

#[test]
fn an_xppaut_file_keeps_its_solution() {
    let original = "p a=2\nx'=if(x<1)then(a)else(-x)+heav(t-3)\ny'=x-Y\ni x=0.5,y=1\n@ total=5\ndone\n";
    let simulate = |model: &str| run_with(&["simulate", "-", "--to", "0.2", "--points", "3"], model).ok();
    assert_eq!(simulate(&run_with(&["import", "-"], original).ok()), simulate(original));
    run(&["import", "models/sir.ode", "--system", "2"]).fails(2, "only a LaTeX document");
}
