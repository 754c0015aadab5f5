//! Each hypothesis of the theorems on compartments is needed: without it, data that a search could offer would prove
//! something false.

use super::*;
use crate::algebra::{Expr, Var};
use crate::checker::verdict::Question;
use crate::model::{Global, Model};
use crate::search::proof::prove;

/// Formulas in a model's names.
struct Setting<'a> {
    text: &'a str,
    premises: &'a Premises<'a>,
}

impl Setting<'_> {
    fn expr(&self, formula: &str) -> Expr {
        let read = Model::parse(format!("{}\nwanted = {formula}", self.text)).unwrap();
        read.definitions.iter().find(|named| named.name == "wanted").unwrap().value.clone()
    }

    fn each(&self, formulas: &str, separator: char) -> Vec<Expr> {
        formulas.split(separator).filter(|part| !part.trim().is_empty()).map(|part| self.expr(part)).collect()
    }

    fn coordinate(&self, state: usize) -> Expr {
        self.premises.model().equilibria[0].point[state].clone()
    }

    fn volterra(&self, state: usize) -> (Expr, LyapunovTerm) {
        (Expr::one(), LyapunovTerm::Volterra { state: Var::at(state), centre: self.coordinate(state) })
    }

    fn ratio(&self, state: usize) -> Expr {
        Expr::var(Var::at(state)) / self.coordinate(state)
    }
}

/// With `claim`, the equilibria that it uses are taken to exist.
fn with<T>(text: &str, claim: &str, job: impl FnOnce(&Setting) -> T) -> T {
    let model = Model::parse(format!("{text}\nclaim \"c\": {claim}")).unwrap();
    let statement = Question::of(&model, &model.claims[0]).statement().clone();
    let premises = Premises::new(&model, &statement, &|model, asked| prove(model, asked, 0.2)).unwrap();
    job(&Setting { text, premises: &premises })
}

/// Rows of the matrix are parted by `;`. Each state has one term of slack.
fn compares(equations: &str, levels: &str, matrix: &str, slack: &str) -> bool {
    with(equations, "bounded", |setting| {
        let bound = LinearBound {
            levels: setting.each(levels, ',').into_iter().enumerate().map(|(k, level)| (Var::at(k), level)).collect(),
            matrix: matrix.split(';').map(|row| setting.each(row, ',')).collect(),
            slack: setting.each(slack, ',').into_iter().map(|term| vec![(term, Expr::one())]).collect(),
        };
        LimitSet::new(setting.premises.domain()).compare(&bound).is_some()
    })
}

#[test]
fn comparison_needs_each_hypothesis() {
    assert!(compares("x' = y - 2*x - x^2\ny' = x - y", "0, 0", "-2, 1; 1, -1", "x^2, 0"));
    assert!(compares("x' = y - x - x^2\ny' = x - y", "0, 0", "-1, 1; 1, -1", "x^2, 0"));
    assert!(compares("x' = 1 + y - 2*x - x^2\ny' = x - y", "1, 1", "-2, 1; 1, -1", "x^2, 0"));
    // Each of these has an equilibrium above the levels.
    let is_refused = |equations, levels, matrix, slack| !compares(equations, levels, matrix, slack);
    assert!(is_refused("x' = 2*y - x - x^2\ny' = x - y", "0, 0", "-1, 2; 1, -1", "x^2, 0"), "it grows");
    assert!(
        is_refused("x' = x - 2*y - x^2\ny' = 2*x - 2*y - 3*x^2", "0, 0", "1, -2; 2, -2", "x^2, 3*x^2"),
        "it competes"
    );
    assert!(is_refused("x' = y - 2*x + x^2\ny' = x - y", "0, 0", "-2, 1; 1, -1", "-x^2, 0"), "the slack is negative");
    assert!(is_refused("x' = 3*y - 2*x - x^2\ny' = x - y", "0, 0", "-2, 1; 1, -1", "x^2, 0"), "they are other rates");
    assert!(is_refused("x' = y - x\ny' = x - y", "0, 0", "-1, 1; 1, -1", "0, 0"), "the threshold has no slack");
    assert!(is_refused("x' = -x - x*y\ny' = x", "0, 0", "-1, 0; 1, 0", "x*y, 0"), "the threshold is reducible");
    assert!(
        is_refused("x' = y - x - (x - 1)^2*x\ny' = x - y", "0, 0", "-1, 1; 1, -1", "(x - 1)^2*x, 0"),
        "the slack ends"
    );
    assert!(
        is_refused("x' = y - x - x^2\ny' = x - y", "-1, -1", "-1, 1; 1, -1", "x^2, 0"),
        "the threshold is not at zero"
    );
    assert!(is_refused("x' = y - x\ny' = -y", "y - 1", "-1", "0"), "the level moves");
    assert!(is_refused("x' = x*(1 - x)", "0", "1 - x", "0"), "the matrix moves");
}

/// Two patches, each with its own Volterra term.
fn patches(setting: &Setting, flows: [&str; 2], crowding: [&str; 2]) -> LyapunovSum {
    let part = |own: usize| {
        let (flow, gap) =
            (setting.expr(flows[own]) * setting.coordinate(1 - own), Expr::var(Var::at(own)) - setting.coordinate(own));
        let mut losses = vec![Loss::Form { bases: vec![gap], matrix: vec![vec![setting.expr(crowding[own])]] }];
        losses.push(Loss::Means(vec![(flow.clone(), setting.ratio(1 - own) / setting.ratio(own))]));
        let function = Lyapunov { summands: vec![setting.volterra(own)], function: None, losses };
        LinkedPart {
            function,
            ratio: setting.ratio(own),
            inflows: Vec::from_iter((!flow.is_zero()).then(|| (1 - own, flow))),
        }
    };
    LyapunovSum(vec![part(0), part(1)])
}

#[test]
fn a_sum_of_parts_needs_each_hypothesis() {
    let falls = |equations: &str, flows, crowding, damage: &dyn Fn(&mut LyapunovSum)| {
        with(&format!("{equations}\nequilibrium E = (+, +)"), "globally_stable(E)", |setting| {
            let mut function = patches(setting, flows, crowding);
            damage(&mut function);
            let flow = InvariantRegion::establish(setting.premises, &Default::default(), &[]).unwrap();
            TrappingRegion::of_function(&flow, None, &function, 0).is_some()
        })
    };
    let linked = "x' = x*(1 - x) + 2*y\ny' = y*(1 - y) + 3*x";
    assert!(falls(linked, ["2", "3"], ["1", "1"], &|_| {}));
    assert!(!falls(linked, ["2", "4"], ["1", "1"], &|_| {}), "it is another derivative");
    assert!(
        !falls("x' = x*(x - 3) + 2*y\ny' = y*(y - 3) + 2*x", ["2", "2"], ["-1", "-1"], &|_| {}),
        "a loss is negative"
    );
    assert!(
        !falls("x' = x*(1 - x)\ny' = y*(1 - y) + 3*x", ["0", "3"], ["1", "1"], &|_| {}),
        "no weights cancel the flow"
    );
    assert!(
        !falls(linked, ["2", "3"], ["1", "1"], &|sum| sum.0[0].inflows[0].1 = Expr::var(Var::at(1))),
        "a flow moves"
    );
    assert!(
        !falls(linked, ["2", "3"], ["1", "1"], &|sum| sum.0[0].inflows[0].1 = Expr::number(-1)),
        "a flow is negative"
    );
    assert!(!falls(linked, ["2", "3"], ["1", "1"], &|sum| sum.0[0].ratio = Expr::one()), "the ratios differ");
}

#[test]
fn stability_by_a_function_needs_each_hypothesis() {
    let is_stable = |equations: &str, pattern: &str, crowding: &str, damage: &dyn Fn(&mut Lyapunov)| {
        with(&format!("{equations}\nequilibrium E = {pattern}"), "stable(E)", |setting| {
            let gap = Expr::var(Var::at(0)) - setting.coordinate(0);
            let losses = vec![Loss::Form { bases: vec![gap], matrix: vec![vec![setting.expr(crowding)]] }];
            let mut function =
                Lyapunov { summands: vec![setting.volterra(0), setting.volterra(1)], function: None, losses };
            damage(&mut function);
            LastingModes::new(setting.premises, 0).and_then(|modes| modes.stable(&function.into())).is_some()
        })
    };
    let chain = "x' = x*(2 - x - y)\ny' = y*(x - 1)";
    assert!(is_stable(chain, "(+, +)", "1", &|_| {}));
    assert!(is_stable(&format!("{chain}\nz' = z*(y - 2)"), "(+, +, 0)", "1", &|_| {}));
    assert!(!is_stable(&format!("{chain}\nz' = z*(y - 0.5)"), "(+, +, 0)", "1", &|_| {}), "it is invaded");
    assert!(!is_stable(&format!("{chain}\nz' = z - x"), "(+, +, +)", "1", &|_| {}), "another block grows");
    assert!(!is_stable("x' = x*(1 - y)\ny' = y*(x - 1)", "(+, +)", "0", &|_| {}), "it is a centre");
    assert!(
        !is_stable("x' = x*(1 - (x - 1)^3 - y)\ny' = y*(x - 1)", "(+, +)", "(x - 1)^2", &|_| {}),
        "the loss is flat"
    );
    assert!(!is_stable("x' = x*(1 - x)\ny' = 0*y", "(+, +)", "1", &|_| {}), "a state is unseen");
    let turned =
        |function: &mut Lyapunov| function.summands.iter_mut().for_each(|summand| summand.0 = Expr::number(-1));
    assert!(!is_stable("x' = x*(x - y)\ny' = y*(x - 1)", "(+, +)", "1", &turned), "the weights are negative");

    let holds = |equations: &str, decay: &str| {
        with(&format!("{equations}\nequilibrium E = (+)"), "stable(E)", |setting| {
            LastingModes::new(setting.premises, 0)
                .unwrap()
                .hold(Var::at(0), &Expr::one(), &setting.expr(decay))
                .is_some()
        })
    };
    assert_eq!([holds("x' = 1 - x", "1"), holds("x' = x - 1", "-1"), holds("x' = x - 1", "1")], [true, false, false]);
}

/// The possible numbers of positive equilibria, by the roots or by sublinearity.
fn counts(equations: &str, forces: &[(&str, &str)]) -> Option<[Option<Vec<usize>>; 2]> {
    let pattern = vec!["+"; equations.matches('\'').count()].join(", ");
    with(&format!("{equations}\nequilibrium E = ({pattern})"), "exists(E)", |setting| {
        let force = |(value, effects): &(&str, &str)| Force {
            name: "phi".into(),
            value: setting.expr(value),
            effects: setting.each(effects, ','),
        };
        let map = ForceMap::new(setting.premises, 0, &Vec::from_iter(forces.iter().map(force)))?;
        let [mut roots, mut sublinear] = [(); 2].map(|()| Census::new(setting.premises, 0));
        roots.by_roots(&map, Counts::between(9, 9));
        sublinear.by_sublinearity(&map);
        Some(
            [roots, sublinear]
                .map(|census| census.possible().is_finite().then(|| census.possible().members().collect())),
        )
    })
}

#[test]
fn forces_of_infection_need_each_hypothesis() {
    let sir = |force: &str| counts(&format!("S' = 1 - ({force})*S - S\nI' = ({force})*S - I"), &[(force, "-S, S")]);
    assert_eq!(sir("2*I"), Some([Some(vec![1]), Some(vec![0, 1])]));
    assert_eq!(sir("I/2"), Some([Some(vec![0]), Some(vec![0, 1])]));
    // The equilibria have 1 = c*I*(1 - I).
    assert_eq!(sir("5*I^2"), Some([Some(vec![2]), None]));
    assert_eq!(sir("4*I^2"), Some([Some(vec![1]), None]));
    assert_eq!(sir("3*I^2"), Some([Some(vec![0]), None]));
    assert_eq!(sir("I/S"), Some([None, None]), "a continuum");

    assert_eq!(sir("I - 0.25"), None, "the force can be negative");
    assert_eq!(counts("S' = 1 - 2*I*S - S^2\nI' = 2*I*S - I", &[("2*I", "-S, S")]), None, "it is not linear");
    assert_eq!(counts("S' = I - 2*I*S\nI' = 2*I*S - I", &[("2*I", "-S, S")]), None, "it is singular");
    assert_eq!(counts("S' = 1 - 2*I*S - S\nI' = 2*I*S + I", &[("2*I", "-S, S")]), None, "it is unstable");
    assert_eq!(
        counts("S' = 1 - 2*I*S - S\nI' = 2*I*S - I\nR' = -R", &[("2*I", "-S, S, 0")]),
        None,
        "nothing reaches R"
    );
    assert_eq!(
        counts("S' = 1 - 2*I*S - S\nI' = 2*I*S - I\nR' = I - 1 - R", &[("2*I", "-S, S, 0")]),
        None,
        "a supply is negative"
    );
    assert_eq!(
        counts("S' = 1 - 2*I*S - S\nI' = 2*I*S - I\nR' = I - 9*S - R", &[("2*I", "-S, S, 0")]),
        None,
        "a flow is negative"
    );
    // A toggle switch has three equilibria. Each image is sublinear, but falls with the other force.
    let toggle =
        counts("x' = 9/(1 + y^2) - x\ny' = 9/(1 + x^2) - y", &[("9/(1 + y^2)", "1, 0"), ("9/(1 + x^2)", "0, 1")]);
    assert_eq!(toggle.map(|found| found[1].clone()), Some(None));
}

#[test]
fn a_special_value_is_written_into_the_rates_without_losing_a_divisor() {
    let is_invariant = |equations: &str| {
        with(equations, "a == 0 => invariant", |setting| {
            let flow = InvariantRegion::establish(setting.premises, &Default::default(), &[]);
            flow.and_then(|flow| flow.invariance(&Global::Invariant(None))).is_some()
        })
    };
    assert!(is_invariant("par a=0\nx' = -x - a"));
    assert!(!is_invariant("par a=0\nx' = -x - a/(x - 1)"));
}

#[test]
fn squaring_keeps_the_truth_of_a_comparison() {
    use crate::checker::point::{Point, Witness, no_oracle};
    let forms = ["sqrt(a) - b", "(b + 2*sqrt(a))/3 - 1", "b - a*sqrt(a + 3)", "-sqrt(a)/a - b"];
    for (form, relation) in
        forms.iter().flat_map(|form| ["<", "<=", "==", "!=", ">=", ">"].map(|relation| (form, relation)))
    {
        let model = Model::parse(format!("real b\npar a, b\nx' = a + b\nclaim \"c\": {form} {relation} 0")).unwrap();
        let written = &model.claims[0].prop;
        let squared = without_root(&model, written).unwrap();
        for (a, b) in [1, 4].into_iter().flat_map(|a| (-3..=3).map(move |b| (a, b))) {
            let values =
                model.parameters().zip([a, b]).map(|(var, value)| (var, crate::algebra::Rat::from(value).into()));
            let point = Point::new(&model, &Witness(values.collect())).unwrap();
            assert_eq!(
                point.truth(&squared, &no_oracle),
                point.truth(written, &no_oracle),
                "{form} {relation} at {a}, {b}"
            );
        }
    }
    for form in ["b*sqrt(a)", "1/sqrt(a)", "sqrt(a)*sqrt(a + 1)", "(sqrt(a) - 1)^2"] {
        let model = Model::parse(format!("real b\npar a, b\nx' = a + b\nclaim \"c\": {form} < 1")).unwrap();
        assert_eq!(without_root(&model, &model.claims[0].prop), None, "{form}");
    }
}
