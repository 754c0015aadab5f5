//! A claim in SMT-LIB 2, negated: `unsat` means that it is true, and a model is a counterexample.
//!
//! Every quantifier is written as `exists`, and those that can be are made constants, so that most claims are
//! free of quantifiers.

use crate::algebra::defined::{derivatives, requirements};
use crate::algebra::matrix;
use crate::algebra::{Expr, Function, Node, Rat, SignFormula, Signs, Var, number, postorder};
use crate::checker::verdict::Question;
use crate::model::{Claim, Local, Model, Prop, Range, Role};
use rustc_hash::FxHashMap;

/// What SMT-LIB cannot say.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("SMT-LIB cannot express {0}")]
pub struct Inexpressible(&'static str);

type Text = Result<String, Inexpressible>;

/// A shared part of an expression gets a name once it has this many nodes.
const NAMED_FROM: usize = 12;
const MOST_COUNTED: i32 = 32;

/// The variables of one `exists`, and what they are subject to.
#[derive(Default)]
struct Binder {
    variables: Vec<String>,
    conditions: Vec<String>,
}

struct SmtWriter<'m> {
    model: &'m Model,
    binders: Vec<Binder>,
    /// What pinned and bound variables stand for.
    bindings: FxHashMap<Var, Expr>,
    /// The variables brought in here, numbered on from the model's.
    fresh: usize,
    quantified: bool,
    transcendental: bool,
}

pub fn smtlib(model: &Model, claim: &Claim) -> Text {
    let (model, claim) = model.posing(claim).or(Err(Inexpressible("a claim that has no meaning at these values")))?;
    let (model, claim) = (&*model, &*claim);
    if !derivatives(claim.prop.exprs().into_iter().chain(&claim.defined)).is_empty() {
        return Err(Inexpressible("a derivative that may exist where its formula has no value"));
    }
    if claim.scope.as_ref().is_some_and(|scope| scope.is_existential) {
        return Err(Inexpressible("`for some`"));
    }
    let mut writer = SmtWriter {
        model,
        binders: vec![Binder::default()],
        bindings: FxHashMap::default(),
        fresh: model.symbols.len(),
        quantified: false,
        transcendental: false,
    };
    let question = Question::of(model, claim);
    let statement = question.statement();
    writer.bindings.extend(statement.pinned.iter().map(|(var, value)| (*var, Expr::number(value.clone()))));
    for var in crate::checker::point::free_variables(model, statement) {
        if !writer.bindings.contains_key(&var) {
            writer.declare(var, model.symbol(var).signs)?;
        }
    }
    let running = question.range_hypotheses();
    for prop in model.assumptions.iter().cloned().chain(running) {
        let text = writer.prop(&prop, true)?;
        writer.require(text);
    }
    let mut failure = vec![writer.with_equilibria(&claim.equilibria, |writer| {
        claim.defined.iter().try_for_each(|expr| writer.guard(&writer.bound(expr)))?;
        writer.prop(&claim.prop, false)
    })?];
    for &used in claim.equilibria.iter().filter(|_| claim.scope.is_some()) {
        failure.push(writer.prop(&Prop::Exists(used), false)?);
    }
    let Binder { variables, conditions } = writer.binders.remove(0);
    let logic = match (writer.transcendental, writer.quantified) {
        (true, _) => "ALL",
        (_, true) => "NRA",
        _ => "QF_NRA",
    };
    let mut lines = vec![format!("; {}", claim.label), format!("; {}", claim.text)];
    lines.extend(["; unsat: the claim is true. sat: it is false.".into(), format!("(set-logic {logic})")]);
    lines.extend(variables.iter().map(|name| format!("(declare-const {name} Real)")));
    lines.extend(conditions.iter().chain([&joined(false, failure)]).map(|text| format!("(assert {text})")));
    Ok(lines.join("\n") + "\n(check-sat)\n")
}

fn joined(every: bool, mut parts: Vec<String>) -> String {
    match parts.len() {
        0 => every.to_string(),
        1 => parts.remove(0),
        _ => format!("({} {})", if every { "and" } else { "or" }, parts.join(" ")),
    }
}

fn numeral(value: &Rat) -> String {
    let size = value.numerator().to_string().replace('-', "");
    let size = if value.is_int() { format!("{size}.0") } else { format!("(/ {size}.0 {}.0)", value.denominator()) };
    if number::sign(value).is_lt() { format!("(- {size})") } else { size }
}

impl SmtWriter<'_> {
    /// The suffix keeps a name such as `abs` or `div` apart from SMT-LIB's own.
    fn name(&self, var: Var) -> String {
        self.model
            .symbols
            .get(var.index())
            .map_or_else(|| format!("v!{}", var.0), |symbol| format!("|{}_|", symbol.name))
    }

    fn bound(&self, expr: &Expr) -> Expr {
        expr.substitute(|var| self.bindings.get(&var).cloned())
    }

    fn require(&mut self, condition: String) {
        if let Some(binder) = self.binders.last_mut().filter(|binder| !binder.conditions.contains(&condition)) {
            binder.conditions.push(condition);
        }
    }

    fn declare(&mut self, var: Var, signs: Signs) -> Result<Expr, Inexpressible> {
        let name = self.name(var);
        self.binders.last_mut().into_iter().for_each(|binder| binder.variables.push(name.clone()));
        if signs != Signs::ANY {
            let domain = self.relation(&var.into(), signs, &Expr::zero())?;
            self.require(domain);
        }
        Ok(var.into())
    }

    fn variable(&mut self, signs: Signs) -> Result<Expr, Inexpressible> {
        self.fresh += 1;
        self.declare(Var::at(self.fresh - 1), signs)
    }

    /// That some values of the variables which `body` brings in meet it, or that none do.
    fn exists(&mut self, wanted: bool, body: impl FnOnce(&mut Self) -> Text) -> Text {
        let bindings = self.bindings.clone();
        self.binders.push(Binder::default());
        let body = body(self);
        let Binder { variables, mut conditions } = self.binders.pop().unwrap_or_default();
        self.bindings = bindings;
        conditions.push(body?);
        let text = joined(true, conditions);
        if wanted {
            self.binders.last_mut().into_iter().for_each(|outer| outer.variables.extend(variables.clone()));
            return Ok(text);
        }
        if variables.is_empty() {
            return Ok(format!("(not {text})"));
        }
        self.quantified = true;
        let variables: Vec<String> = variables.iter().map(|name| format!("({name} Real)")).collect();
        Ok(format!("(not (exists ({}) {text}))", variables.join(" ")))
    }

    fn with_equilibria(&mut self, patterns: &[usize], body: impl FnOnce(&mut Self) -> Text) -> Text {
        self.exists(true, |this| {
            for &pattern in patterns {
                let named = &this.model.equilibria[pattern].point;
                let point = this.equilibrium(pattern)?;
                this.bindings.extend(named.iter().zip(point).filter_map(|(name, x)| Some((name.as_var()?, x))));
            }
            body(this)
        })
    }

    fn equilibrium(&mut self, pattern: usize) -> Result<Vec<Expr>, Inexpressible> {
        let model = self.model;
        let coordinate = |&signs: &Signs| if signs == Signs::ZERO { Ok(Expr::zero()) } else { self.variable(signs) };
        let point = model.equilibria[pattern].pattern.iter().map(coordinate).collect::<Result<Vec<_>, _>>()?;
        for rate in &model.rates {
            let rate = self.bound(&rate.substitute(|var| point.get(var.index()).cloned()));
            let equation = self.sign(&rate, Signs::ZERO, true)?;
            self.require(equation);
        }
        Ok(point)
    }

    fn prop(&mut self, prop: &Prop, wanted: bool) -> Text {
        let mut each = |parts: &[(&Prop, bool)], every: bool| {
            Ok(joined(every, parts.iter().map(|(part, wanted)| self.prop(part, *wanted)).collect::<Result<_, _>>()?))
        };
        match prop {
            Prop::Not(inner) => self.prop(inner, !wanted),
            Prop::Named(_, inner) => self.prop(inner, wanted),
            Prop::And(parts) | Prop::Or(parts) => {
                let every = matches!(prop, Prop::And(_)) == wanted;
                each(&parts.iter().map(|part| (part, wanted)).collect::<Vec<_>>(), every)
            }
            Prop::Implies(a, b) => each(&[(a, !wanted), (b, wanted)], !wanted),
            Prop::Iff(a, b) => Ok(joined(
                false,
                vec![each(&[(a, true), (b, wanted)], true)?, each(&[(a, false), (b, !wanted)], true)?],
            )),
            Prop::Compare(left, signs, right) => self.compare(left, if wanted { *signs } else { !*signs }, right),
            Prop::Exists(pattern) => self.with_count(&Role::Count { equilibrium: *pattern }, 1, wanted),
            Prop::SomeEquilibrium(pattern, body) => {
                self.exists(wanted, |this| this.with_equilibria(&[*pattern], |this| this.prop(body, true)))
            }
            Prop::ForAll(var, range, body) => self.exists(!wanted, |this| this.exception(*var, range, body)),
            Prop::Local(local, at) => self.local(*local, *at, wanted),
            Prop::Global(_) | Prop::Trajectory(_) => Err(Inexpressible("a statement about solutions")),
            Prop::Near(..) | Prop::EquilibriumNear(..) => Err(Inexpressible("a quoted value")),
        }
    }

    fn exception(&mut self, var: Var, range: &Range<Option<Expr>>, body: &Prop) -> Text {
        let value = self.variable(Signs::ANY)?;
        self.bindings.insert(var, value.clone());
        let above = |open: bool| if open { Signs::POSITIVE } else { Signs::NON_NEGATIVE };
        let mut parts = vec![self.prop(body, false)?];
        for (end, signs) in [(&range.low, above(range.low_open)), (&range.high, -above(range.high_open))] {
            parts.extend(end.as_ref().map(|end| self.compare(&value, signs, end)).transpose()?);
        }
        Ok(joined(true, parts))
    }

    fn count_in(&self, expr: &Expr) -> Option<Role> {
        let role = &self.model.symbols.get(expr.as_var()?.index())?.role;
        matches!(role, Role::Count { .. } | Role::PositiveRoots { .. }).then(|| role.clone())
    }

    fn compare(&mut self, left: &Expr, signs: Signs, right: &Expr) -> Text {
        let (left, right) = (self.bound(left), self.bound(right));
        let whole = |expr: &Expr| expr.as_i32().filter(|value| (0..MOST_COUNTED).contains(value));
        let (count, signs, number) = match (self.count_in(&left), whole(&right), whole(&left), self.count_in(&right)) {
            (Some(count), Some(number), ..) => (count, signs, number),
            (.., Some(number), Some(count)) => (count, -signs, number),
            _ if postorder([&left, &right]).iter().any(|part| self.count_in(part).is_some()) => {
                return Err(Inexpressible("arithmetic on counts"));
            }
            _ => {
                [&left, &right].into_iter().try_for_each(|side| self.guard(side))?;
                return self.relation(&left, signs, &right);
            }
        };
        let (every, limits) = match signs {
            Signs::NEGATIVE => (true, vec![(number, false)]),
            Signs::NON_POSITIVE => (true, vec![(number + 1, false)]),
            Signs::POSITIVE => (true, vec![(number + 1, true)]),
            Signs::NON_NEGATIVE => (true, vec![(number, true)]),
            Signs::ZERO => (true, vec![(number, true), (number + 1, false)]),
            _ => (false, vec![(number, false), (number + 1, true)]),
        };
        let parts = limits.into_iter().map(|(least, wanted)| self.with_count(&count, least, wanted));
        Ok(joined(every, parts.collect::<Result<_, _>>()?))
    }

    /// That the count is at least `least`, or that it is not.
    fn with_count(&mut self, count: &Role, least: i32, wanted: bool) -> Text {
        self.exists(wanted, |this| {
            let (mut points, mut parts) = (Vec::<Vec<Expr>>::new(), Vec::new());
            for _ in 0..least {
                let point = match count {
                    Role::Count { equilibrium } => this.equilibrium(*equilibrium)?,
                    Role::PositiveRoots { polynomial, unknown } => {
                        let root = this.variable(Signs::POSITIVE)?;
                        this.bindings.insert(*unknown, root.clone());
                        parts.push(this.sign(&this.bound(polynomial), Signs::ZERO, true)?);
                        vec![root]
                    }
                    _ => Vec::new(),
                };
                for other in &points {
                    let differences = point.iter().zip(other).map(|(a, b)| this.relation(a, Signs::NON_ZERO, b));
                    parts.push(joined(false, differences.collect::<Result<_, _>>()?));
                }
                points.push(point);
            }
            Ok(joined(true, parts))
        })
    }

    fn local(&mut self, local: Local, at: usize, wanted: bool) -> Text {
        let bound = |row: &Vec<Expr>| row.iter().map(|entry| self.bound(entry)).collect::<Vec<_>>();
        let jacobian: Vec<Vec<Expr>> = self.model.jacobian_at(at).iter().map(bound).collect();
        jacobian.iter().flatten().try_for_each(|entry| self.guard(entry))?;
        let polynomial = |states: &Vec<usize>| matrix::characteristic(&matrix::principal(&jacobian, states));
        let blocks: Vec<Vec<Expr>> = matrix::blocks(&jacobian).iter().map(polynomial).collect();
        let mut grows = |direction: i32| {
            let parts = blocks.iter().map(|block| self.grows(block, direction, wanted));
            Ok(joined(!wanted, parts.collect::<Result<_, _>>()?))
        };
        match local {
            Local::Unstable => grows(1),
            Local::Saddle => Ok(joined(wanted, vec![grows(1)?, grows(-1)?])),
            Local::Stable => self.hurwitz_signs(&blocks, None, wanted),
            Local::Hopf => {
                let pairs = (0..blocks.len()).filter(|&index| blocks[index].len() > 2);
                let parts = pairs.map(|index| self.hurwitz_signs(&blocks, Some(index), wanted));
                Ok(joined(!wanted, parts.collect::<Result<_, _>>()?))
            }
            _ => Err(Inexpressible("the kind of a bifurcation")),
        }
    }

    /// The criterion of Routh and Hurwitz, or that of Liu in the block with the imaginary pair.
    fn hurwitz_signs(&mut self, blocks: &[Vec<Expr>], with_pair: Option<usize>, wanted: bool) -> Text {
        let mut parts = Vec::new();
        for (index, block) in blocks.iter().enumerate() {
            let order = block.len() - 1;
            parts.push(self.sign(&block[order], Signs::POSITIVE, wanted)?);
            for k in 1..order {
                let signs = if with_pair == Some(index) && k == order - 1 { Signs::ZERO } else { Signs::POSITIVE };
                parts.push(self.sign(&matrix::hurwitz(block, k), signs, wanted)?);
            }
        }
        Ok(joined(wanted, parts))
    }

    /// That some root of the block's polynomial has a real part of this sign.
    fn grows(&mut self, block: &[Expr], direction: i32, wanted: bool) -> Text {
        let block: Vec<Expr> = (0..).zip(block).map(|(k, a)| Expr::number(direction).powi(k) * a).collect();
        if block.len() <= 4 {
            let tests = block[1..].iter().cloned().chain((block.len() == 4).then(|| matrix::hurwitz(&block, 2)));
            let parts = tests.map(|test| self.sign(&test, Signs::NEGATIVE, wanted));
            return Ok(joined(!wanted, parts.collect::<Result<_, _>>()?));
        }
        self.exists(wanted, |this| {
            let (x, y) = (this.variable(Signs::POSITIVE)?, this.variable(Signs::NON_NEGATIVE)?);
            let horner = |(re, im): (Expr, Expr), a: &Expr| (&re * &x - &im * &y + a, re * &y + im * &x);
            let (re, im) = block.iter().fold((Expr::zero(), Expr::zero()), horner);
            Ok(joined(true, vec![this.sign(&re, Signs::ZERO, true)?, this.sign(&im, Signs::ZERO, true)?]))
        })
    }

    fn sign(&mut self, expr: &Expr, signs: Signs, wanted: bool) -> Text {
        self.guard(expr)?;
        self.relation(expr, if wanted { signs } else { !signs }, &Expr::zero())
    }

    fn relation(&mut self, left: &Expr, signs: Signs, right: &Expr) -> Text {
        let operator = match signs {
            Signs::ZERO => "=",
            Signs::NON_ZERO => "distinct",
            _ => signs.operator(),
        };
        Ok(format!("({operator} {} {})", self.term(&left.without_zeros())?, self.term(&right.without_zeros())?))
    }

    /// Requires what keeps the expression defined.
    fn guard(&mut self, expr: &Expr) -> Result<(), Inexpressible> {
        for requirement in requirements([expr]) {
            let SignFormula::Sign(operand, signs) = &requirement.necessary else {
                return Err(Inexpressible("a symbolic power or a special function"));
            };
            let condition = self.relation(operand, *signs, &Expr::zero())?;
            self.require(condition);
        }
        Ok(())
    }

    fn term(&mut self, expr: &Expr) -> Text {
        let order = postorder([expr]);
        let mut uses: FxHashMap<&Expr, usize> = FxHashMap::default();
        order.iter().flat_map(|part| part.node().children()).for_each(|child| *uses.entry(child).or_default() += 1);
        let (mut texts, mut lets) = (FxHashMap::<&Expr, String>::default(), Vec::new());
        for part in order {
            let operands: Vec<&str> = part.node().children().iter().map(|child| texts[child].as_str()).collect();
            let mut text = self.operation(part, &operands)?;
            if uses.get(part).is_some_and(|&uses| uses > 1) && part.size() >= NAMED_FROM {
                lets.push(format!("(let ((s!{} {text})) ", lets.len()));
                text = format!("s!{}", lets.len() - 1);
            }
            texts.insert(part, text);
        }
        Ok(format!("{}{}{}", lets.concat(), texts[expr], ")".repeat(lets.len())))
    }

    fn operation(&mut self, expr: &Expr, operands: &[&str]) -> Text {
        let apply = |operator: &str| format!("({operator} {})", operands.join(" "));
        let both_are =
            |text: String| format!("(let ((a! {}) (b! {})) {text})", operands[0], operands[operands.len() - 1]);
        Ok(match expr.node() {
            Node::Number(value) => numeral(value),
            Node::Var(var) => self.name(*var),
            Node::Neg(_) | Node::Sub(..) => apply("-"),
            Node::Add(..) => apply("+"),
            Node::Mul(..) => apply("*"),
            Node::Div(..) => apply("/"),
            Node::Pow(base, exponent) => match (exponent.as_i32(), exponent.as_number()) {
                (Some(0), _) => "1.0".into(),
                (Some(whole @ -64..=64), _) => {
                    let product = format!("(* 1.0{})", " a!".repeat(whole.unsigned_abs() as usize));
                    both_are(if whole < 0 { format!("(/ 1.0 {product})") } else { product })
                }
                (None, Some(value)) if let Ok(order @ ..=64) = i32::try_from(value.denominator()) => {
                    let root = self.inverse(base, Signs::NON_NEGATIVE, |root| root.powi(order))?;
                    self.term(&root.pow(&Expr::number(value.numerator().clone())))?
                }
                _ => return Err(Inexpressible("a symbolic or a very high power")),
            },
            Node::Call(function, arguments) => match function {
                Function::Min => both_are("(ite (< a! b!) a! b!)".into()),
                Function::Max => both_are("(ite (< a! b!) b! a!)".into()),
                Function::Abs => both_are("(ite (< a! 0.0) (- a!) a!)".into()),
                Function::Slope => both_are("(ite (< a! 0.0) (- 1.0) 1.0)".into()),
                Function::Sqrt => {
                    let root = self.inverse(&arguments[0], Signs::NON_NEGATIVE, |root| root.powi(2))?;
                    self.term(&root)?
                }
                Function::Ln => {
                    let logarithm = self.inverse(&arguments[0], Signs::ANY, |power| power.apply(Function::Exp))?;
                    self.term(&logarithm)?
                }
                Function::Exp | Function::Sin | Function::Cos | Function::Tan => {
                    self.transcendental = true;
                    apply(function.name())
                }
                _ => return Err(Inexpressible("a special function")),
            },
        })
    }

    /// A new variable whose image is the value.
    fn inverse(&mut self, value: &Expr, signs: Signs, image: impl Fn(&Expr) -> Expr) -> Result<Expr, Inexpressible> {
        let variable = self.variable(signs)?;
        let equation = self.relation(&image(&variable), Signs::ZERO, value)?;
        self.require(equation);
        Ok(variable)
    }
}
