//! The equilibria on one face, by elimination with cases.
//!
//! Each step is an equivalence: a product is zero when a factor is, and `c*x + r = 0` gives `x = -r/c` unless both `c`
//! and `r` are zero. So the cases together hold every solution, for every value of the parameters. A case that puts an
//! equation on the parameters alone is an exception to the general answer.

use crate::algebra::{Expr, Frac, Function, Node, Poly, Signs, Sort, Var, budget, matrix};
use crate::analysis::symbolic::field::FunctionField;
use std::collections::BTreeSet;

const EXCEPTION_WORK: u64 = 150_000;
const MAX_CRAMER: usize = 6;

/// Something that must have one of these signs.
#[derive(Clone, Debug, PartialEq)]
pub struct SideCondition {
    pub value: Frac,
    pub signs: Signs,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    /// The sign of this state on the face.
    State(Var),
    /// Needed for the equations to be defined, or for a step to be reversible.
    Needed,
    /// An `assume` line.
    Given,
    /// It only tells this case from another: the formulas give an equilibrium wherever they are defined.
    Case,
}

#[derive(Clone, Debug, Default)]
pub struct PartialSolution {
    /// Each is zero. When the case is finished, they are the equations that no step could solve.
    pub equations: Vec<Frac>,
    pub guards: Vec<SideCondition>,
    /// Each variable in terms of those that were still unknown.
    pub steps: Vec<(Var, Frac)>,
    pub unknowns: BTreeSet<Var>,
    /// Equations on the parameters.
    pub constraints: Vec<Poly>,
    /// Whether it was given up, and stands only for its constraints.
    pub abandoned: bool,
}

impl PartialSolution {
    /// The value after each step that changes it, the given one first. `None` if it is undefined in this case.
    pub fn forms(&self, field: &FunctionField, value: &Frac) -> Option<Vec<Frac>> {
        let mut forms = vec![value.clone()];
        for (var, solved) in &self.steps {
            let next = field.substitute(forms.last()?, *var, solved)?;
            forms.extend((forms.last() != Some(&next)).then_some(next));
        }
        Some(forms)
    }

    pub fn resolve(&self, field: &FunctionField, value: &Frac) -> Option<Frac> {
        self.forms(field, value)?.pop()
    }

    pub fn guarded(mut self, value: Frac, signs: Signs, origin: Origin) -> PartialSolution {
        self.guards.push(SideCondition { value, signs, origin });
        self
    }

    /// With the equation at `place` replaced by these.
    fn replaced(&self, place: usize, by: impl IntoIterator<Item = Frac>) -> PartialSolution {
        let mut case = self.clone();
        case.equations.splice(place..=place, by);
        case
    }
}

/// The one equation in one unknown that is left, if that is how the case ends.
pub fn last_equation(case: &PartialSolution) -> Option<(Var, &Poly)> {
    match (&case.equations[..], case.unknowns.first()) {
        ([only], Some(&var)) if case.unknowns.len() == 1 && only.factors().len() == 1 => {
            Some((var, &only.factors()[0].0))
        }
        _ => None,
    }
}

/// `coefficient*var + rest`, the equation at `place`.
struct Pivot {
    place: usize,
    var: Var,
    coefficient: Frac,
    rest: Frac,
    /// Whether the coefficient cannot be zero at a solution.
    safe: bool,
}

pub struct Solver<'a> {
    pub field: &'a FunctionField<'a>,
    pub face: &'a [Signs],
    /// A state to solve for last, if it can be.
    pub last: Option<Var>,
    /// Whether to eliminate between equations that are linear in no unknown.
    pub thorough: bool,
}

impl Solver<'_> {
    pub fn solve(&self, case: PartialSolution) -> Vec<PartialSolution> {
        let Some(case) = self.simplified(case) else { return Vec::new() };
        let is_constraint = |equation: &Frac| equation.factors().len() == 1 && !self.field.has_states(equation);
        if let Some(place) = case.equations.iter().position(is_constraint) {
            return self.exception(&case, place);
        }
        let pivot = self.best_pivot(&case);
        if let Some(pivot) = pivot.as_ref().filter(|pivot| pivot.safe && Some(pivot.var) != self.last) {
            return self.pivoted(&case, pivot);
        }
        if let Some(place) = case.equations.iter().position(|equation| equation.factors().len() > 1) {
            return self.by_factors(&case, place);
        }
        let solved = self.by_cramer(&case).or_else(|| Some(self.pivoted(&case, pivot.as_ref()?)));
        solved.or_else(|| self.inverted(&case)).or_else(|| self.reduced(&case)).unwrap_or_else(|| self.finished(case))
    }

    /// A case that no step applies to, and the one in which its last polynomial vanishes identically.
    fn finished(&self, case: PartialSolution) -> Vec<PartialSolution> {
        let vanishing =
            last_equation(&case).filter(|(var, poly)| !self.field.hides(poly, *var)).and_then(|(var, poly)| {
                let coefficients: Vec<Frac> = poly.coefficients(var).iter().map(Frac::from).collect();
                let may_vanish = coefficients.iter().all(|c| !self.never_zero(&case, c));
                may_vanish.then(|| {
                    self.degenerate(case.replaced(0, coefficients.clone()), &coefficients[coefficients.len() - 1])
                })
            });
        [case].into_iter().chain(vanishing.unwrap_or_default()).collect()
    }

    /// Drops the factors that cannot be zero; `None` if the case has no solution.
    pub fn simplified(&self, mut case: PartialSolution) -> Option<PartialSolution> {
        budget::spend(20 + case.guards.len());
        if case.guards.iter().any(|guard| !self.field.signs(&guard.value, self.face).meets(guard.signs)) {
            return None;
        }
        let mut equations: Vec<Frac> = Vec::new();
        for equation in case.equations.iter().filter(|equation| !equation.is_zero()) {
            let open = equation.factors().iter().filter(|(factor, e)| *e > 0 && !self.is_non_zero(&case, factor));
            let equation: Frac = open.map(|(factor, _)| Frac::unsplit(factor)).product();
            if equation.factors().is_empty() {
                return None;
            }
            equations.extend((!equations.contains(&equation)).then_some(equation));
        }
        case.equations = equations;
        Some(case)
    }

    fn is_non_zero(&self, case: &PartialSolution, factor: &Poly) -> bool {
        let strict = case.guards.iter().filter(|guard| !guard.signs.meets(Signs::ZERO));
        !self.field.factor_signs(factor, self.face).meets(Signs::ZERO)
            || strict.flat_map(|guard| guard.value.factors()).any(|(other, _)| other == factor)
    }

    fn never_zero(&self, case: &PartialSolution, value: &Frac) -> bool {
        !value.is_zero() && value.factors().iter().all(|(factor, _)| self.is_non_zero(case, factor))
    }

    fn pivot(&self, case: &PartialSolution, place: usize, var: Var) -> Option<Pivot> {
        let [(poly, _)] = case.equations[place].factors() else { return None };
        if poly.degree(var) != 1 || self.field.hides(poly, var) {
            return None;
        }
        let [rest, coefficient] = [0, 1].map(|power| Frac::from(&poly.coefficients(var)[power]));
        let safe = self.never_zero(case, &coefficient) || self.never_zero(case, &rest);
        Some(Pivot { place, var, coefficient, rest, safe })
    }

    /// The simplest step first, and one that does not raise the degree of the other equations.
    fn best_pivot(&self, case: &PartialSolution) -> Option<Pivot> {
        let unknowns = |place: usize| self.field.states_in(&case.equations[place].factors()[0].0);
        let places = 0..case.equations.len();
        let fewest = places.clone().map(|place| unknowns(place).len()).min()?;
        let near = places.filter(|&place| case.equations.len() < 8 || unknowns(place).len() <= fewest + 1);
        let pivots =
            near.flat_map(|place| unknowns(place).into_iter().filter_map(move |var| self.pivot(case, place, var)));
        pivots.min_by_key(|pivot| {
            let count = unknowns(pivot.place).len();
            let others = case.equations.iter().flat_map(Frac::factors);
            let degree =
                others.map(|(poly, _)| poly.degree(pivot.var) + 3 * u32::from(self.field.hides(poly, pivot.var)));
            let plain =
                (self.field.has_states(&pivot.coefficient), count, degree.max(), case.equations[pivot.place].size());
            (count > 1, Some(pivot.var) == self.last, !pivot.safe, plain, pivot.coefficient.size())
        })
    }

    fn pivoted(&self, case: &PartialSolution, pivot: &Pivot) -> Vec<PartialSolution> {
        let Pivot { place, var, coefficient, rest, safe } = pivot;
        let general = case.replaced(*place, []).guarded(coefficient.clone(), Signs::NON_ZERO, Origin::Case);
        let mut cases = (-rest).over(coefficient).map_or(Vec::new(), |value| self.stepped(general, *var, value));
        if !safe {
            cases.extend(self.degenerate(case.replaced(*place, [coefficient.clone(), rest.clone()]), coefficient));
        }
        cases
    }

    /// A case in which a divisor is zero. If it is too much work, it is handed back as it stands.
    fn degenerate(&self, case: PartialSolution, divisor: &Frac) -> Vec<PartialSolution> {
        budget::limited(EXCEPTION_WORK, || self.solve(case.clone())).unwrap_or_else(|| {
            let open = divisor.factors().iter().filter(|(factor, _)| !self.is_non_zero(&case, factor));
            let abandoned = |(factor, _): &(Poly, i32)| PartialSolution {
                constraints: [&case.constraints[..], std::slice::from_ref(factor)].concat(),
                abandoned: true,
                ..case.clone()
            };
            open.map(abandoned).collect()
        })
    }

    fn stepped(&self, case: PartialSolution, var: Var, value: Frac) -> Vec<PartialSolution> {
        self.substituted(case, var, value).map_or(Vec::new(), |case| self.solve(case))
    }

    fn substituted(&self, mut case: PartialSolution, var: Var, value: Frac) -> Option<PartialSolution> {
        for guard in &mut case.guards {
            guard.value = self.field.substitute(&guard.value, var, &value)?;
            if guard.value.is_zero() && !guard.signs.meets(Signs::ZERO) {
                return None;
            }
        }
        case.guards.retain(|guard| guard.origin != Origin::Case || guard.value.as_number().is_none());
        for equation in &mut case.equations {
            *equation = self.field.substitute(equation, var, &value)?;
        }
        case.unknowns.remove(&var);
        case.steps.push((var, value));
        Some(case)
    }

    /// One case for each factor, in which the earlier ones are not zero. Those without states come last.
    fn by_factors(&self, case: &PartialSolution, place: usize) -> Vec<PartialSolution> {
        let mut factors: Vec<Frac> = case.equations[place].factors().iter().map(|(f, _)| Frac::unsplit(f)).collect();
        factors.order_by_key(|factor| !self.field.has_states(factor));
        let mut rest = case.clone();
        let mut cases = Vec::new();
        for factor in factors {
            cases.extend(self.solve(rest.replaced(place, [factor.clone()])));
            rest = rest.guarded(factor, Signs::NON_ZERO, Origin::Case);
        }
        cases
    }

    /// Follows an equation on the parameters by solving it for one of them.
    fn exception(&self, case: &PartialSolution, place: usize) -> Vec<PartialSolution> {
        let constraint = &case.equations[place].factors()[0].0;
        let mut rest = case.replaced(place, []);
        rest.constraints.push(constraint.clone());
        let parameters = constraint.vars().filter(|&var| self.field.atom(var).is_none());
        let pivots = parameters.filter_map(|var| self.pivot(case, place, var)).filter(|pivot| pivot.safe);
        let followed = pivots.min_by_key(|pivot| pivot.coefficient.size()).and_then(|pivot| {
            let signs = self.field.var_signs(pivot.var, self.face);
            let guarded = rest.clone().guarded(Frac::var(pivot.var), signs, Origin::Needed);
            let guarded = guarded.guarded(pivot.coefficient.clone(), Signs::NON_ZERO, Origin::Case);
            let value = (-pivot.rest).over(&pivot.coefficient)?;
            budget::limited(EXCEPTION_WORK, || self.stepped(guarded, pivot.var, value))
        });
        followed.unwrap_or_else(|| vec![PartialSolution { abandoned: true, ..rest }])
    }

    /// A square linear system fails only where its determinant is zero, whatever its pivots do.
    fn by_cramer(&self, case: &PartialSolution) -> Option<Vec<PartialSolution>> {
        let unknowns: Vec<Var> = case.unknowns.iter().copied().collect();
        if unknowns.len() != case.equations.len() || !(2..=MAX_CRAMER).contains(&unknowns.len()) {
            return None;
        }
        let (mut rows, mut sides) = (Vec::new(), Vec::new());
        for poly in case.equations.iter().map(|equation| &equation.factors()[0].0) {
            let row: Vec<Poly> = unknowns.iter().map(|&var| poly.diff(var)).collect();
            let side = row.iter().zip(&unknowns).map(|(c, &var)| c * Poly::var(var)).sum::<Poly>() - poly;
            if row.iter().chain([&side]).any(|entry| !self.field.states_in(entry).is_empty()) {
                return None;
            }
            rows.push(row);
            sides.push(side);
        }
        let numerator = |column: usize| {
            let mut replaced = rows.clone();
            replaced.iter_mut().zip(&sides).for_each(|(row, side)| row[column] = side.clone());
            Frac::from(&matrix::determinant(&replaced))
        };
        let numerators: Vec<Frac> = (0..unknowns.len()).map(numerator).collect();
        let hints = numerators.iter().flat_map(Frac::factors).map(|(factor, _)| factor);
        let determinant = Frac::factored(&matrix::determinant(&rows), hints);
        let general = PartialSolution { equations: Vec::new(), ..case.clone() };
        let mut general = Some(general.guarded(determinant.clone(), Signs::NON_ZERO, Origin::Case));
        for (numerator, &var) in numerators.iter().zip(&unknowns) {
            let value = numerator.over(&determinant)?;
            general = general.and_then(|case| self.substituted(case, var, value));
        }
        let mut singular = case.clone();
        singular.equations.insert(0, determinant.clone());
        let singular = self.simplified(singular).map_or(Vec::new(), |case| self.by_factors(&case, 0));
        Some([general.map_or(Vec::new(), |case| self.solve(case)), singular].concat())
    }

    /// Undoes `exp`, `ln`, `sqrt` or a power, where an equation gives its value.
    fn inverted(&self, case: &PartialSolution) -> Option<Vec<PartialSolution>> {
        let attempt = |place: usize, var: Var| {
            let atom = self.field.atom(var).filter(|atom| atom.vars.iter().any(|var| case.unknowns.contains(var)))?;
            let pivot = self.pivot(case, place, var).filter(|pivot| pivot.safe)?;
            let value = (-pivot.rest).over(&pivot.coefficient).filter(|value| !self.field.has_states(value))?;
            let (inside, known) = (&atom.operands[0], self.field.expr(&value));
            let (inverse, signs) = match (atom.expr.node(), atom.operands.get(1)) {
                (Node::Call(Function::Exp, _), _) => (known.apply(Function::Ln), Signs::POSITIVE),
                (Node::Call(Function::Ln, _), _) => (known.apply(Function::Exp), Signs::ANY),
                (Node::Call(Function::Sqrt, _), _) => (known.powi(2), Signs::NON_NEGATIVE),
                (Node::Pow(_, power), Some(exponent))
                    if !self.field.has_states(exponent)
                        && self.never_zero(case, exponent)
                        && self.field.signs(inside, self.face) == Signs::POSITIVE =>
                {
                    (known.pow(&(Expr::one() / power)), Signs::POSITIVE)
                }
                _ => return None,
            };
            if !self.field.signs(&value, self.face).meets(signs) {
                return Some(Vec::new());
            }
            let undone = case.replaced(place, [inside - self.field.frac(&inverse)?]);
            let undone = undone.guarded(pivot.coefficient, Signs::NON_ZERO, Origin::Needed);
            Some(self.stepped(undone.guarded(value.clone(), signs, Origin::Needed), var, value))
        };
        let mut places = 0..case.equations.len();
        places.find_map(|place| case.equations[place].vars().into_iter().find_map(|var| attempt(place, var)))
    }

    /// Lowers the degree of one equation by pseudo-division by another.
    fn reduced(&self, case: &PartialSolution) -> Option<Vec<PartialSolution>> {
        let polys: Vec<&Poly> = case.equations.iter().map(|equation| &equation.factors()[0].0).collect();
        let hidden = |var: Var| polys.iter().any(|poly| self.field.hides(poly, var));
        if !self.thorough || case.unknowns.iter().any(|&var| hidden(var)) {
            return None;
        }
        // Working always on the last unknown that two equations share makes the process end.
        let main =
            |poly: &Poly| self.field.states_in(poly).into_iter().min_by_key(|&var| (Some(var) == self.last, var));
        let pairs = (0..polys.len()).flat_map(|a| (0..polys.len()).map(move |b| (a, b))).filter(|(a, b)| a != b);
        let shared = pairs.filter_map(|(a, b)| {
            let var = main(polys[a]).filter(|&var| main(polys[b]) == Some(var))?;
            (polys[b].degree(var) <= polys[a].degree(var)).then_some((var, a, b))
        });
        let (var, high, low) = shared.min_by_key(|&(var, _, low)| (var, polys[low].degree(var), polys[low].size()))?;
        let lead = Frac::from(&polys[low].leading(var));
        let remainder = Frac::from(&polys[high].pseudo_divide(polys[low], var).2);
        let mut cases =
            self.solve(case.replaced(high, [remainder]).guarded(lead.clone(), Signs::NON_ZERO, Origin::Needed));
        if !self.never_zero(case, &lead) {
            let coefficients = polys[low].coefficients(var);
            let tail = Poly::from_coefficients(var, &coefficients[..coefficients.len() - 1]);
            cases.extend(self.degenerate(case.replaced(low, [lead.clone(), Frac::from(&tail)]), &lead));
        }
        Some(cases)
    }
}
