//! The search for direct proofs: which equations to solve, and forms that show their signs.

mod forms;
mod view;

use super::equations::linear_readings;
use crate::algebra::{Expr, Frac, Node, Poly, Signs, Sort, Var, budget, postorder};
use crate::checker::direct::{Board, Deduced, DirectProof, Proposer, Rule, deduce};
use crate::checker::proof::Statement;
use crate::model::{Model, Prop, Role};
use rustc_hash::FxHashSet;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use view::{View, Vocabulary};

/// For a proof with one choice of unknowns.
const WORK: u64 = 1_200_000;
/// For one form, in one view.
const FORM_WORK: u64 = 120_000;
/// In symbols. No shorter form is sought than one of this cost, and no shorter proof than one of that.
const SHORT_FORM: f64 = 9.0;
const SHORT_PROOF: f64 = 90.0;
/// A form that costs more is no help to a reader.
const LONGEST_FORM: f64 = 700.0;
/// The signs of more named parts than this are not looked for.
const MAX_UNSIGNED: usize = 16;

/// What the equations of an equilibrium are solved for.
#[derive(Clone, Copy, PartialEq)]
enum Unknowns {
    /// For parameters only when no coordinate is left in which one is linear.
    StatesFirst,
    /// For whatever then has an evident sign, which is usually a parameter.
    Signed,
}

/// The shortest direct proof that is found.
pub fn prove_directly(model: &Model, statement: &Statement) -> Option<DirectProof> {
    let vocabulary = Rc::new(Vocabulary::new(model, statement));
    let counts = |part: &Prop| matches!(part, Prop::Exists(_));
    let has_equilibria = !statement.equilibria.is_empty() || statement.props().any(|prop| prop.any(&counts));
    let mut best: Option<(f64, DirectProof)> = None;
    for unknowns in [Unknowns::StatesFirst, Unknowns::Signed] {
        let search = FormSearch {
            model,
            vocabulary: vocabulary.clone(),
            unknowns,
            views: RefCell::default(),
            is_nested: Cell::new(false),
        };
        if let Some(proof) = budget::limited(WORK, || deduce(model, statement, &search)).flatten() {
            // A reader would rather have the equilibrium itself.
            let cost = length(&vocabulary, &proof) * if unknowns == Unknowns::StatesFirst { 1.0 } else { 1.3 };
            best = best.filter(|(least, _)| *least <= cost).or(Some((cost, proof)));
        }
        if !has_equilibria || best.as_ref().is_some_and(|(cost, _)| *cost <= SHORT_PROOF) {
            break;
        }
    }
    best.map(|(_, proof)| proof)
}

/// The same rational function, in the names that the model and the statement have.
pub fn shortened(model: &Model, statement: &Statement, expr: &Expr) -> Expr {
    let written = || {
        let mut view = View::new(model, Rc::new(Vocabulary::new(model, statement)), &[], &[], None)?;
        let value = view.expansion.of(expr)?;
        Some(view.written(&value)).filter(|form| view.cost(form) < view.cost(expr))
    };
    (expr.size() > 3).then(|| budget::limited(FORM_WORK, written)).flatten().flatten().unwrap_or_else(|| expr.clone())
}

/// About the number of symbols that it prints.
fn length(vocabulary: &Vocabulary, proof: &DirectProof) -> f64 {
    let mut pending: Vec<&Deduced> = proof.blocks().iter().chain([proof.conclusion()]).collect();
    let (mut seen, mut total) = (FxHashSet::default(), 0.0);
    while let Some(step) = pending.pop() {
        if seen.insert(Rc::as_ptr(step)) {
            pending.extend(step.uses());
            total += match step.rule() {
                Rule::Solved { value, .. } | Rule::Chosen { value, .. } => 3.0 + vocabulary.cost(value, &[]),
                Rule::Identity { form, kept, .. } => 3.0 + vocabulary.cost(form, kept),
                Rule::Supposing => 10.0,
                _ => 0.0,
            };
        }
    }
    total
}

type SharedView = Rc<RefCell<View>>;
/// The parts that are kept whole, the substitutions, and the ratio that takes the place of a parameter.
type Viewpoint = (Vec<Expr>, Vec<(Var, Expr)>, Option<Expr>);

struct FormSearch<'a> {
    model: &'a Model,
    vocabulary: Rc<Vocabulary>,
    unknowns: Unknowns,
    views: RefCell<Vec<(Viewpoint, SharedView)>>,
    /// Whether the sign of a named part is being looked for.
    is_nested: Cell<bool>,
}

impl FormSearch<'_> {
    fn view(&self, viewpoint: Viewpoint) -> Option<SharedView> {
        if let Some((_, view)) = self.views.borrow().iter().find(|(known, _)| *known == viewpoint) {
            return Some(view.clone());
        }
        let (kept, solved, ratio) = &viewpoint;
        let view = View::new(self.model, self.vocabulary.clone(), kept, solved, ratio.as_ref())?;
        Some(self.views.borrow_mut().push_mut((viewpoint, Rc::new(RefCell::new(view)))).1.clone())
    }

    /// With everything expanded: as it stands, with the substitutions, and with each ratio as well.
    fn expanded_views(&self, board: &Board, expr: &Expr) -> Vec<Viewpoint> {
        let solved = board.solved();
        let mut used = expr.vars();
        for (var, value) in &solved {
            if used.contains(var) {
                used.extend(value.vars());
            }
        }
        let fits = |ratio: &&Expr| {
            solved.iter().all(|(var, _)| !ratio.uses(*var))
                && ratio.vars().iter().filter(|var| used.contains(var)).count() > 1
        };
        let ratios = self.vocabulary.ratios.iter().filter(fits).take(2).cloned().map(Some);
        let mut all = vec![(vec![], vec![], None)];
        all.extend(ratios.chain([None]).map(|ratio| (vec![], solved.clone(), ratio)));
        all.dedup();
        all
    }

    fn shortest(&self, board: &Board, exprs: &[Expr]) -> Option<Expr> {
        let mut forms: Vec<Expr> = Vec::new();
        for expr in exprs {
            for viewpoint in self.expanded_views(board, expr) {
                let written = || {
                    let view = self.view(viewpoint)?;
                    let mut view = view.borrow_mut();
                    let value = view.expansion.of(expr)?;
                    Some(view.written(&value))
                };
                forms.extend(budget::limited(FORM_WORK, written).flatten());
            }
        }
        // A form that shows its sign is worth some length, and so is one that needs no more substituting.
        let solved = board.solved();
        let cost = |form: &Expr| {
            let hides = if board.signs(form) == Signs::ANY { 1.5 } else { 1.0 };
            let waits = if solved.iter().any(|(var, _)| form.uses(*var)) { 1.3 } else { 1.0 };
            self.vocabulary.cost(form, &[]) * hides * waits * if *form == exprs[0] { 1.05 } else { 1.0 }
        };
        exprs[..1].iter().cloned().chain(forms).min_by(|a, b| cost(a).total_cmp(&cost(b)))
    }

    /// The parts of the expression that have names, and those of them that the facts speak of.
    fn named_views(&self, board: &Board, expr: &Expr) -> Vec<Viewpoint> {
        let entries: Vec<&Expr> = board.jacobians().flatten().flatten().filter(|entry| entry.size() > 2).collect();
        let is_named = |part: &Expr| self.vocabulary.is_named(part) || entries.contains(&part);
        let premises = || board.facts().iter().filter(|fact| fact.is_premise() && fact.signs != Signs::ZERO);
        let stated: Vec<&Expr> = premises().map(|fact| &fact.expr).collect();
        let outermost = outermost(stated.iter().copied(), &is_named);
        let is_stated = |part: &Expr| outermost.contains(part) || stated.contains(&part) && is_named(part);
        let inside = |test: &dyn Fn(&Expr) -> bool| {
            let mut kept = self::outermost([expr], &|part| part != expr && test(part));
            if !kept.is_empty() {
                kept.extend(
                    outermost.iter().filter(|part| *part != expr && !kept.contains(part)).cloned().collect::<Vec<_>>(),
                );
            }
            kept
        };
        let mut all =
            vec![inside(&is_stated), inside(&|part| is_stated(part) || entries.contains(&part)), inside(&is_named)];
        all.dedup();
        all.into_iter().filter(|kept| !kept.is_empty()).map(|kept| (kept, vec![], None)).collect()
    }

    fn form_in(&self, board: &Board, viewpoint: &Viewpoint, expr: &Expr, signs: Signs) -> Option<Expr> {
        let find = || forms::signed_form(&mut self.view(viewpoint.clone())?.borrow_mut(), board, expr, signs);
        budget::limited(FORM_WORK, find).flatten().filter(|form| board.signs(form).within(signs))
    }

    /// Looks for the signs of the parts that have none yet.
    fn sign_parts(&self, board: &mut Board, expr: &Expr, kept: &[Expr]) {
        let parts = postorder([expr]);
        let unsigned: Vec<&Expr> =
            kept.iter().filter(|part| parts.contains(part) && board.signs(part) == Signs::ANY).collect();
        if unsigned.len() <= MAX_UNSIGNED && !self.is_nested.replace(true) {
            for part in unsigned {
                let each = [Signs::POSITIVE, Signs::NEGATIVE];
                budget::limited(2 * FORM_WORK, || each.into_iter().find_map(|signs| board.show(part, signs)));
            }
            self.is_nested.set(false);
        }
    }
}

/// The parts that pass the test and lie in no other that does.
fn outermost<'a>(exprs: impl IntoIterator<Item = &'a Expr>, test: &dyn Fn(&Expr) -> bool) -> Vec<Expr> {
    let (mut pending, mut seen, mut found) = (Vec::from_iter(exprs), FxHashSet::default(), Vec::new());
    while let Some(part) = pending.pop() {
        match seen.insert(part) {
            true if test(part) && part.size() > 1 => found.push(part.clone()),
            true => pending.extend(part.node().children()),
            false => {}
        }
    }
    found
}

impl Proposer for FormSearch<'_> {
    fn solve(&self, board: &mut Board, unknowns: Option<&[Var]>) {
        loop {
            let mut options = Vec::new();
            for equation in board.equations() {
                let Some(factor) = budget::limited(FORM_WORK, || board.vanishing_factor(&equation)).flatten() else {
                    continue;
                };
                let is_allowed = |var: Var| {
                    var.index() < self.model.symbols.len() && unknowns.is_none_or(|only| only.contains(&var))
                };
                for reading in linear_readings(&factor, is_allowed) {
                    let (var, root) = (reading.var, reading.root());
                    let signs_of = |value: &Frac| board.signs(&board.meaning(value));
                    let is_coordinate = matches!(self.model.symbol(var).role, Role::Coordinate { .. } | Role::State);
                    let follows = signs_of(&root).within(board.signs(&var.into()));
                    let is_explicit = root.vars().iter().all(|&other| self.model.parameters().any(|own| own == other));
                    let uses = self.model.rates.iter().filter(|rate| rate.uses(var)).count() as f64;
                    let is_moving =
                        |factor: &Poly| factor.vars().any(|other| !self.model.parameters().any(|own| own == other));
                    let size = match self.unknowns {
                        Unknowns::StatesFirst => {
                            let below = root.select(|factor, exponent| exponent < 0 && is_moving(factor));
                            root.select(|factor, _| is_moving(factor)).size() + 2 * below.size()
                        }
                        Unknowns::Signed => root.size(),
                    };
                    let score = libm::log(size as f64 + 1.0)
                        + if signs_of(&reading.slope).meets(Signs::ZERO) { 1.5 } else { 0.0 }
                        + match (self.unknowns, unknowns) {
                            (Unknowns::Signed, None) if root.as_number().is_some() => -10.0,
                            (Unknowns::Signed, None) => {
                                (if follows { 0.0 } else { 3.0 }) + if is_coordinate { 1.5 } else { 0.3 * uses }
                            }
                            _ if !is_coordinate => 10.0 + 0.3 * uses + if follows { 0.0 } else { 3.0 },
                            _ if is_explicit => -2.0,
                            _ => {
                                if follows {
                                    0.0
                                } else {
                                    1.0
                                }
                            }
                        };
                    options.push((score, equation.clone(), var, board.meaning(&reading.slope)));
                }
            }
            options.order_by(|a, b| a.0.total_cmp(&b.0));
            let mut solves = |(_, equation, var, slope): &(f64, Expr, Var, Expr)| {
                if board.signs(slope).meets(Signs::ZERO) {
                    budget::limited(FORM_WORK, || board.show(slope, Signs::NON_ZERO));
                }
                board.solve(equation, *var).is_some()
            };
            if !options.iter().any(&mut solves) {
                return;
            }
        }
    }

    fn shortened(&self, board: &Board, expr: &Expr) -> Option<Expr> {
        (expr.size() > 2).then(|| self.shortest(board, std::slice::from_ref(expr)))?
    }

    fn diagonal(&self, board: &Board, entry: &Expr, rate: &Expr, coordinate: &Expr) -> Option<Expr> {
        match board.signs(coordinate).meets(Signs::ZERO) {
            true => self.shortened(board, entry),
            false => self.shortest(board, &[entry.clone(), entry - rate / coordinate]),
        }
    }

    fn form(&self, board: &mut Board, expr: &Expr, signs: Signs) -> Option<(Expr, Vec<Expr>)> {
        let (named, mut best) = (self.named_views(board, expr), None::<(f64, Expr, Vec<Expr>)>);
        let mut consider = |board: &Board, viewpoint: &Viewpoint, extra: f64| {
            if let Some(form) = self.form_in(board, viewpoint, expr, signs) {
                let (kept, solved, _) = viewpoint;
                let cost = self.vocabulary.cost(&form, kept) + extra + if solved.is_empty() { 0.0 } else { 2.0 };
                best = best.take().filter(|(least, ..)| *least <= cost).or(Some((cost, form, kept.clone())));
            }
            best.as_ref().map_or(f64::INFINITY, |(cost, ..)| *cost)
        };
        let mut least = f64::INFINITY;
        for viewpoint in named.iter().chain(&self.expanded_views(board, expr)) {
            if least > SHORT_FORM {
                // Numbers and parameters say more than the names of entries.
                least = consider(board, viewpoint, if viewpoint.0.is_empty() { 0.0 } else { SHORT_FORM });
            }
        }
        for viewpoint in &named {
            if least > 6.0 * SHORT_FORM {
                let known = board.facts().len();
                self.sign_parts(board, expr, &viewpoint.0);
                if board.facts().len() > known {
                    least = consider(board, viewpoint, 2.0 * SHORT_FORM * (board.facts().len() - known) as f64);
                }
            }
        }
        best.filter(|(cost, ..)| *cost <= LONGEST_FORM).map(|(_, form, kept)| (form, kept))
    }

    fn coefficients(&self, board: &Board, polynomial: &Expr, unknown: Var, is_equation: bool) -> Option<Vec<Expr>> {
        if is_equation {
            let factor = board.vanishing_factor(polynomial)?;
            let all: Vec<Expr> =
                factor.coefficients(unknown).iter().map(|part| board.meaning(&Frac::from(part))).collect();
            // The statement's own coefficients are the best, if it has them all.
            let own = self.vocabulary.polynomials.iter().find_map(|own| {
                let own = own.clone();
                let scale = Some(&own).filter(|own| own.len() == all.len())?.last()? / all.last()?;
                let is_scaled =
                    |(ours, theirs): (&Expr, &Expr)| (theirs - ours * &scale).to_frac().is_ok_and(|gap| gap.is_zero());
                (!board.signs(&scale.to_frac().ok()?.to_expr()).meets(Signs::ZERO)
                    && all.iter().zip(&own).all(is_scaled))
                .then_some(own)
            });
            return own.or_else(|| {
                Some(all.iter().map(|part| self.shortened(board, part).unwrap_or_else(|| part.clone())).collect())
            });
        }
        let all = view::named_coefficients(&self.vocabulary, self.model, polynomial, unknown)?;
        let short = |part: Expr| match part.node() {
            Node::Neg(inner) if self.vocabulary.is_named(inner) => part,
            _ if self.vocabulary.is_named(&part) => part,
            _ => self.shortened(board, &part).unwrap_or(part),
        };
        Some(all.into_iter().map(short).collect())
    }
}
