//! Reading SBML.

use crate::common::{run, run_with};
use crate::import::statements;

const VESICLE: &str = include_str!("../import/vesicle.xml");

fn last_row(model: &str, end: &str) -> Vec<f64> {
    let rows = run_with(&["simulate", "-", "--to", end, "--points", "2", "--rtol", "1e-11"], model).ok();
    rows.lines().last().unwrap().split(',').skip(1).map(|value| value.parse().unwrap()).collect()
}

/// Level 2, with a state for each formula, which is its rate.
fn with_rates(formulas: &[String]) -> String {
    let each = |write: &dyn Fn(usize, &str) -> String| {
        formulas.iter().enumerate().map(|(k, it)| write(k, it)).collect::<String>()
    };
    format!(
        "<sbml xmlns='http://www.sbml.org/sbml/level2/version4' level='2' version='4'><model><listOfParameters>\
         <parameter id='a' value='0.3'/><parameter id='b' value='-7'/>{}</listOfParameters><listOfRules>{}</listOfRules></model></sbml>",
        each(&|k, _| format!("<parameter id='x{k}' value='0' constant='false'/>")),
        each(&|k, it| format!(
            "<rateRule variable='x{k}'><math xmlns='http://www.w3.org/1998/Math/MathML'>{it}</math></rateRule>"
        )),
    )
}

/// `minus a 2` as MathML.
fn apply(words: &str) -> String {
    let (operator, operands) = words.split_once(' ').unwrap_or((words, ""));
    let operand =
        |word: &str| if word.parse::<f64>().is_ok() { format!("<cn>{word}</cn>") } else { format!("<ci>{word}</ci>") };
    format!("<apply><{operator}/>{}</apply>", operands.split_whitespace().map(operand).collect::<String>())
}

#[test]
fn reactions_become_named_rates() {
    let imported = run_with(&["import", "-"], VESICLE);
    assert_eq!(imported.stderr, "");
    let expected = [
        "par k=0.5, growth=0.1, yield=0.8, food=3, k_pairing=0.04",
        "K = 2*k",
        "total = A*inside + B",
        "inside_rate = growth*inside",
        "uptake = k*food/(K + food)",
        "pairing = inside*k_pairing*A^2",
        "A' = (uptake - 2*pairing)/inside - A*inside_rate/inside",
        "B' = yield*pairing",
        "inside' = growth*inside",
        "init A=0.5, B=0.5, inside=2",
    ];
    assert_eq!(statements(&imported.stdout), expected);
    assert!(imported.stdout.contains("# 2 A -> B") && imported.stdout.contains("# monomer"));
}

/// What is in the vesicle is what was there, and what has come in.
#[test]
fn matter_is_conserved_as_a_compartment_grows() {
    let [a, b, inside] = last_row(VESICLE, "5")[..] else { panic!() };
    assert!((inside - 2.0 * 0.5f64.exp()).abs() < 1e-8);
    assert!((a * inside + 2.0 * (b - 0.5) / 0.8 - (1.0 + 5.0 * 0.375)).abs() < 1e-8);
}

#[test]
fn all_of_the_mathml_has_its_value() {
    let a = 0.3f64;
    let mut cases: Vec<(String, f64)> = [
        ("plus", 0.0),
        ("times", 1.0),
        ("plus a b 1", -5.7),
        ("minus a", -a),
        ("minus a b", 7.3),
        ("divide b 2", -3.5),
        ("power b 2", 49.0),
        ("root 9", 3.0),
        ("abs b", 7.0),
        ("exp a", a.exp()),
        ("ln a", a.ln()),
        ("log a", a.log10()),
        ("floor a", 0.0),
        ("ceiling a", 1.0),
        ("factorial 5", 120.0),
        ("quotient b 2", -3.0),
        ("rem b 2", -1.0),
        ("min a b 1", -7.0),
        ("max a b 1", 1.0),
        ("sin a", a.sin()),
        ("sec a", 1.0 / a.cos()),
        ("csc a", 1.0 / a.sin()),
        ("cot a", 1.0 / a.tan()),
        ("sech a", 1.0 / a.cosh()),
        ("coth a", 1.0 / a.tanh()),
        ("arccos a", a.acos()),
        ("arcsec b", (-1.0f64 / 7.0).acos()),
        ("arccot b", (-1.0f64 / 7.0).atan()),
        ("arcsinh b", (-7.0f64).asinh()),
        ("arcsech a", (1.0 / a).acosh()),
        ("lt b a 1", 1.0),
        ("gt b a", 0.0),
        ("geq a a b", 1.0),
        ("leq a b", 0.0),
        ("eq a a", 1.0),
        ("neq a a", 0.0),
        ("and a 0", 0.0),
        ("or a 0", 1.0),
        ("xor a b 1", 1.0),
        ("not a", 0.0),
        ("implies a 0", 0.0),
    ]
    .map(|(words, value)| (apply(words), value))
    .into();
    let time = "<csymbol definitionURL='http://www.sbml.org/sbml/symbols/time'>a</csymbol>";
    cases.extend([
        ("<cn type='e-notation'>2<sep/>-1</cn>".into(), 0.2),
        ("<cn type='rational'>1<sep/>8</cn>".into(), 0.125),
        ("<apply><times/><pi/><exponentiale/><true/></apply>".into(), std::f64::consts::PI * std::f64::consts::E),
        ("<apply><root/><degree><cn>3</cn></degree><cn>8</cn></apply>".into(), 2.0),
        ("<apply><log/><logbase><cn>2</cn></logbase><cn>8</cn></apply>".into(), 3.0),
        (time.into(), 0.5),
        (format!("<piecewise><piece><cn>4</cn><apply><lt/>{time}<ci>a</ci></apply></piece><otherwise><cn>1</cn></otherwise></piecewise>"), 1.9),
        (format!("<piecewise><piece><cn>4</cn>{}</piece></piecewise>", apply("gt a 0")), 4.0),
    ]);
    let (formulas, values): (Vec<String>, Vec<f64>) = cases.into_iter().unzip();
    let reached = last_row(&with_rates(&formulas), "1");
    assert_eq!(reached.len(), values.len());
    for ((formula, value), reached) in formulas.iter().zip(values).zip(reached) {
        assert!((reached - value).abs() < 1e-7, "{formula} is {reached}, not {value}");
    }
}

#[test]
fn what_is_not_a_differential_equation_is_refused_by_name() {
    let delay = "<apply><csymbol definitionURL='http://www.sbml.org/sbml/symbols/delay'>d</csymbol><ci>A</ci><cn>1</cn></apply>";
    let package =
        "level=\"3\" xmlns:comp='http://www.sbml.org/sbml/level3/version1/comp/version1' comp:required='true'";
    for (from, to, words) in [
        ("</listOfReactions>", "</listOfReactions><listOfEvents><event/></listOfEvents>", "events are not supported"),
        ("<listOfRules>", "<listOfRules><algebraicRule/>", "algebraic rules are not supported"),
        ("fast=\"false\"", "fast=\"true\"", "fast reactions are not supported"),
        ("<ci>growth</ci>", delay, "delays are not supported"),
        ("level=\"3\"", package, "the package `comp` is not supported"),
        ("level=\"3\"", "level=\"1\"", "Level 1 is not supported"),
        ("<ci>growth</ci>", "<ci>grwth</ci>", "`grwth` is not declared"),
        ("<ci>B</ci>", "<ci>total</ci>", "`total` depends on itself"),
        (
            "<ci>half</ci><ci>s</ci>",
            "<ci>half</ci><apply><ci>saturation</ci><ci>s</ci><ci>s</ci></apply>",
            "calls itself",
        ),
        ("value=\"0.5\"", "value=\"0,5\"", "decimals take a point"),
        ("</sbml>", "", "the XML ends too soon"),
    ] {
        run_with(&["equilibria", "-"], VESICLE.replace(from, to)).fails(2, words);
    }
}

#[test]
fn entities_are_not_resolved_and_nesting_has_a_limit() {
    let entity = VESICLE.replace("<sbml ", "<!DOCTYPE sbml [<!ENTITY a SYSTEM \"Cargo.toml\">]><sbml ");
    run_with(&["import", "-"], entity.replace("A growing vesicle", "&a;")).fails(2, "entities are not resolved");
    let deep = format!("{}<cn>1</cn>{}", "<apply><abs/>".repeat(2000), "</apply>".repeat(2000));
    run_with(&["import", "-"], with_rates(&[deep])).fails(2, "the nesting of elements is past the limit of 1000");
}

#[test]
fn names_in_the_file_stay_text() {
    let named = VESICLE.replace("monomer", "one&#10;A' = 1").replace("A growing vesicle", "&quot;&#10;par z=1");
    assert_eq!(
        statements(&run_with(&["import", "-"], named).ok()),
        statements(&run_with(&["import", "-"], VESICLE).ok())
    );
}

#[test]
fn our_own_export_comes_back_as_the_same_model() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/models")).unwrap();
    let paths = folder.map(|entry| entry.unwrap().path()).filter(|path| path.extension().is_some_and(|it| it == "ode"));
    for path in paths.map(|path| path.display().to_string()) {
        let exported = run(&["export", &path, "--to", "sbml"]).ok();
        for command in [&["equilibria", "--json"][..], &["simulate", "--to", "1", "--points", "2"]] {
            let back = run_with(&[command, &["-"]].concat(), &exported);
            assert_eq!(back.stdout, run(&[command, &[&path]].concat()).stdout, "{path}\n{}", back.stderr);
        }
    }
    let own = "par β=1/3, time=2\nreal v\nassume β < 1\nv' = β - time*v\nset slow {time=0.5}\ninit v=1\n";
    let back = run_with(&["import", "-"], run_with(&["export", "-", "--to", "sbml"], own).ok()).ok();
    let expected =
        ["par β=1/3, time=2", "v' = β - time*v", "init v=1", "real v", "assume β < 1", "set slow {time=0.5}"];
    assert_eq!(statements(&back), expected);
}
