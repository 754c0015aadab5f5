//! From a statement about a model to formulas that every counterexample would satisfy.

use super::{InvalidStep, SetKind, SignFormula, SolutionSet, Statement, require, spectrum};
use crate::algebra::defined::{defined, undefined_or};
use crate::algebra::{Expr, Function, Node, Signs, Var};
use crate::checker::normal::Taylor;
use crate::checker::statement::coefficients;
use crate::model::{Local, Model, Prop, Role};

/// A pattern with more `*` than this is counted as a whole, and not face by face.
const MAX_WILDCARDS: usize = 5;
/// Beyond this many states, stability is left uninterpreted.
const MAX_STATES: usize = 60;

pub struct Negation {
    /// The model's symbols, then the variables that the translation adds.
    pub variables: Vec<Signs>,
    pub sets: Vec<SolutionSet>,
    /// The equations of the equilibria.
    pub setting: SignFormula,
    /// What makes the expressions defined.
    pub defined: SignFormula,
    /// The negated conclusion, the hypotheses and the `assume` lines.
    pub rest: Vec<SignFormula>,
}

struct Translator<'a> {
    model: &'a Model,
    statement: &'a Statement,
    variables: Vec<Signs>,
    sets: Vec<SolutionSet>,
    /// The sizes of the sets of equilibria, by pattern.
    patterns: Vec<(Vec<Signs>, Expr)>,
    /// Each is true when its variable is positive.
    atoms: Vec<(Prop, Var)>,
    roots: Vec<(Var, Expr)>,
    /// The variables of the quantifiers that enclose the place being translated.
    enclosing: Vec<Var>,
    /// The expressions met since the innermost quantifier began.
    met: Vec<Expr>,
}

pub fn translate(model: &Model, statement: &Statement) -> Result<Negation, InvalidStep> {
    let variables = model.symbols.iter().map(|symbol| symbol.signs).collect();
    let mut translator = Translator {
        model,
        statement,
        variables,
        sets: vec![],
        patterns: vec![],
        atoms: vec![],
        roots: vec![],
        enclosing: vec![],
        met: vec![],
    };
    let mut rest = vec![translator.prop(&statement.conclusion, false)?];
    for hypothesis in statement.hypotheses.iter().chain(&model.assumptions) {
        rest.push(translator.prop(hypothesis, true)?);
    }
    for expr in &statement.defined {
        translator.expr(expr)?;
    }
    let mut setting = Vec::new();
    for &index in &statement.equilibria {
        let named = &model.equilibria[index];
        let (equations, rates) = translator.equilibrium(&named.pattern, &named.point)?;
        setting.extend([equations, defined(&rates)]);
    }
    let Translator { variables, sets, met, .. } = translator;
    let (defined, rest) = (defined(&met).by_formulas(), rest.iter().map(SignFormula::by_formulas).collect());
    Ok(Negation { variables, sets, setting: SignFormula::all(setting), defined, rest })
}

impl Translator<'_> {
    /// A formula that follows if `prop` has this truth value, where the expressions in `met` are defined.
    fn prop(&mut self, prop: &Prop, truth: bool) -> Result<SignFormula, InvalidStep> {
        let either =
            |all: bool, parts: Vec<SignFormula>| if all { SignFormula::all(parts) } else { SignFormula::any(parts) };
        let occupied = |size: Expr, truth: bool| {
            SignFormula::Sign(size, if truth { Signs::POSITIVE } else { Signs::NON_POSITIVE })
        };
        Ok(match prop {
            Prop::Compare(left, signs, right) => {
                let (left, right) = (self.expr(left)?, self.expr(right)?);
                // An infinite size is a large number, and a quantified variable could be larger.
                let uses = |var: Var| left.uses(var) || right.uses(var);
                let outgrows =
                    self.enclosing.iter().any(|&var| uses(var)) && self.sets.iter().any(|set| uses(set.size));
                require(!outgrows, InvalidStep::NestedQuantifiers)?;
                compare(&left, if truth { *signs } else { !*signs }, &right)
            }
            Prop::Named(_, inner) => self.prop(inner, truth)?,
            Prop::Not(inner) => self.prop(inner, !truth)?,
            Prop::And(parts) | Prop::Or(parts) => {
                let parts = parts.iter().map(|part| self.prop(part, truth)).collect::<Result<_, _>>()?;
                either(truth == matches!(prop, Prop::And(_)), parts)
            }
            Prop::Implies(a, b) => either(!truth, vec![self.prop(a, !truth)?, self.prop(b, truth)?]),
            Prop::Iff(a, b) => SignFormula::any([
                SignFormula::all([self.prop(a, true)?, self.prop(b, truth)?]),
                SignFormula::all([self.prop(a, false)?, self.prop(b, !truth)?]),
            ]),
            Prop::Exists(index) => occupied(self.count(&self.model.equilibria[*index].pattern)?, truth),
            Prop::Local(property, index) => match self.local(*property, *index, truth) {
                // The formula may say less than the property does, which still cannot be both true and false.
                Some(formula)
                    if property.needs_normal_form() && self.enclosing.is_empty() && self.is_repeated(prop) =>
                {
                    SignFormula::all([self.atom(prop, truth)?, formula])
                }
                Some(formula) => formula,
                None => self.atom(prop, truth)?,
            },
            Prop::ForAll(var, range, body) => {
                let z = Expr::var(*var);
                let beyond = |open| if open { Signs::POSITIVE } else { Signs::NON_NEGATIVE };
                let mut exception = vec![Prop::sign(z.clone(), self.model.symbol(*var).signs)];
                exception
                    .extend(range.low.iter().map(|low| Prop::Compare(z.clone(), beyond(range.low_open), low.clone())));
                exception.extend(
                    range.high.iter().map(|high| Prop::Compare(high.clone(), beyond(range.high_open), z.clone())),
                );
                exception.push((**body).clone().negated());
                occupied(self.set(vec![*var], &Prop::And(exception), None, (vec![*var], SetKind::Exceptions))?, !truth)
            }
            Prop::SomeEquilibrium(index, body) => {
                let named = &self.model.equilibria[*index];
                let bound: Vec<Var> = named.point.iter().filter_map(Expr::as_var).collect();
                let mut size = Expr::zero();
                for face in faces(&named.pattern) {
                    let member = self.equations(&face, &named.point)?;
                    size = size + self.set(bound.clone(), &member, Some(body), (bound.clone(), SetKind::Instances))?;
                }
                occupied(size, truth)
            }
            Prop::Global(_) | Prop::EquilibriumNear(..) | Prop::Near(..) | Prop::Trajectory(_) => {
                self.atom(prop, truth)?
            }
        })
    }

    /// Pins parameters, and replaces counts by the sizes of sets.
    fn expr(&mut self, expr: &Expr) -> Result<Expr, InvalidStep> {
        for coefficient in coefficients(self.model, std::slice::from_ref(expr)) {
            self.expr(&coefficient)?;
        }
        let mut sizes = Vec::new();
        for var in expr.vars() {
            match self.model.symbols.get(var.index()).map(|symbol| &symbol.role) {
                Some(Role::Count { equilibrium }) => {
                    sizes.push((var, self.count(&self.model.equilibria[*equilibrium].pattern)?))
                }
                Some(Role::PositiveRoots { polynomial, unknown }) => {
                    require(
                        !self.enclosing.iter().any(|&outer| polynomial.uses(outer)),
                        InvalidStep::NestedQuantifiers,
                    )?;
                    if !self.roots.iter().any(|(known, _)| *known == var) {
                        let root = vec![
                            Prop::sign(Expr::var(*unknown), Signs::POSITIVE),
                            Prop::sign(polynomial.clone(), Signs::ZERO),
                        ];
                        let size =
                            self.set(vec![*unknown], &Prop::And(root), None, (vec![*unknown], SetKind::Roots))?;
                        self.roots.push((var, size));
                    }
                    sizes.extend(self.roots.iter().find(|(known, _)| *known == var).cloned());
                }
                _ => {}
            }
        }
        let expr = self
            .pin(expr)
            .substitute(|var| sizes.iter().find(|(count, _)| *count == var).map(|(_, size)| size.clone()));
        self.met.push(expr.clone());
        Ok(expr)
    }

    fn pin(&self, expr: &Expr) -> Expr {
        expr.substitute(|var| self.pinned(var))
    }

    fn pinned(&self, var: Var) -> Option<Expr> {
        self.statement.pinned.iter().find(|(pinned, _)| *pinned == var).map(|(_, value)| Expr::number(value.clone()))
    }

    /// Where the Jacobian's formula has no value, nothing follows.
    fn local(&self, property: Local, index: usize, truth: bool) -> Option<SignFormula> {
        if self.model.dimension() > MAX_STATES {
            return None;
        }
        let jacobian: Vec<Vec<Expr>> =
            self.model.jacobian_at(index).iter().map(|row| row.iter().map(|entry| self.pin(entry)).collect()).collect();
        let pattern = &self.model.equilibria[index].pattern;
        let absent: Vec<usize> = (0..pattern.len()).filter(|&state| pattern[state] == Signs::ZERO).collect();
        let (point, value_of) = (&self.model.equilibria[index].point, |var: Var| self.pinned(var));
        let taylor =
            property.needs_normal_form().then(|| Taylor::new(self.model, point, property.parameter(), &value_of));
        let kind = |block: &[usize]| match &taylor {
            Some(Some(taylor)) => taylor.implied(property, block, truth),
            _ => SignFormula::TRUE,
        };
        let formula = spectrum::implied(&jacobian, property, truth, &absent, &|var| self.model.signs_of(var), &kind)?;
        // A rational function is differentiable wherever it is defined, and at an equilibrium it is.
        let smooth = self.model.rates.iter().all(Expr::is_rational)
            && self.statement.equilibria.contains(&index)
            && self.enclosing.is_empty();
        Some(if smooth { formula } else { undefined_or(&jacobian.concat(), formula) })
    }

    fn is_repeated(&self, atom: &Prop) -> bool {
        let seen = std::cell::Cell::new(false);
        self.statement.props().any(|prop| prop.any(&|part| part == atom && seen.replace(true)))
    }

    /// A proposition of which nothing is known but that it is true or false.
    fn atom(&mut self, prop: &Prop, truth: bool) -> Result<SignFormula, InvalidStep> {
        require(self.enclosing.is_empty(), InvalidStep::QuantifiedAtom)?;
        let var = self
            .atoms
            .iter()
            .find(|(known, _)| known == prop)
            .map(|(_, var)| *var)
            .unwrap_or_else(|| self.fresh(Signs::ANY));
        self.atoms.push((prop.clone(), var));
        Ok(SignFormula::Sign(Expr::var(var), if truth { Signs::POSITIVE } else { Signs::NON_POSITIVE }))
    }

    fn equations(&self, pattern: &[Signs], point: &[Expr]) -> Result<Prop, InvalidStep> {
        require(self.model.is_autonomous(), InvalidStep::NotAutonomous)?;
        let signs = point.iter().zip(pattern).map(|(coordinate, signs)| Prop::sign(coordinate.clone(), *signs));
        let rates = self
            .model
            .rates
            .iter()
            .map(|rate| Prop::sign(rate.substitute(|var| point.get(var.index()).cloned()), Signs::ZERO));
        Ok(Prop::And(signs.chain(rates).collect()))
    }

    fn equilibrium(&mut self, pattern: &[Signs], point: &[Expr]) -> Result<(SignFormula, Vec<Expr>), InvalidStep> {
        let outer = std::mem::take(&mut self.met);
        let equations = self.prop(&self.equations(pattern, point)?, true)?;
        Ok((equations, std::mem::replace(&mut self.met, outer)))
    }

    fn count(&mut self, pattern: &[Signs]) -> Result<Expr, InvalidStep> {
        if let Some((_, size)) = self.patterns.iter().find(|(known, _)| known == pattern) {
            return Ok(size.clone());
        }
        let faces = faces(pattern);
        let size = if faces.len() > 1 {
            faces.iter().map(|face| self.count(face)).sum::<Result<Expr, _>>()?
        } else {
            let coordinate =
                |&signs: &Signs| if signs == Signs::ZERO { Expr::zero() } else { Expr::var(self.fresh(Signs::ANY)) };
            let point: Vec<Expr> = pattern.iter().map(coordinate).collect();
            let present = self.model.states().filter(|state| pattern[state.index()] != Signs::ZERO).collect();
            let name = SetKind::Equilibria(self.model.equilibria.iter().position(|named| named.pattern == pattern));
            self.set(
                point.iter().filter_map(Expr::as_var).collect(),
                &self.equations(pattern, &point)?,
                None,
                (present, name),
            )?
        };
        self.patterns.push((pattern.to_vec(), size.clone()));
        Ok(size)
    }

    /// The size of the set on which `member` is defined and true, and `test` is true. Where `test` is undefined, it is not
    /// known whether a point belongs.
    fn set(
        &mut self,
        bound: Vec<Var>,
        member: &Prop,
        test: Option<&Prop>,
        names: (Vec<Var>, SetKind),
    ) -> Result<Expr, InvalidStep> {
        let (outer, depth) = (std::mem::take(&mut self.met), self.enclosing.len());
        self.enclosing.extend(&bound);
        let (mut inside, mut outside) = (self.prop(member, true)?, self.prop(member, false)?);
        let met = std::mem::take(&mut self.met);
        if let Some(test) = test {
            let (passes, fails) = (self.prop(test, true)?, self.prop(test, false)?);
            inside = SignFormula::all([inside, undefined_or(&self.met, passes)]);
            outside = SignFormula::any([outside, undefined_or(&self.met, fails)]);
        }
        self.enclosing.truncate(depth);
        self.met = outer;
        let [inside, outside] =
            [SignFormula::all([inside, defined(&met)]), undefined_or(&met, outside)].map(|side| side.by_formulas());
        // A size is one number, so it cannot vary with the variable of an enclosing quantifier.
        require(
            !self.enclosing.iter().any(|&outer| inside.uses(outer) || outside.uses(outer)),
            InvalidStep::NestedQuantifiers,
        )?;
        let size = self.fresh(Signs::NON_NEGATIVE);
        self.sets.push(SolutionSet { size, bound, names, inside, outside });
        Ok(Expr::var(size))
    }

    fn fresh(&mut self, signs: Signs) -> Var {
        self.variables.push(signs);
        Var::at(self.variables.len() - 1)
    }
}

/// The patterns into which its `*` for populations divide it.
fn faces(pattern: &[Signs]) -> Vec<Vec<Signs>> {
    let wildcards: Vec<usize> = (0..pattern.len()).filter(|&i| pattern[i] == Signs::NON_NEGATIVE).collect();
    let split = |faces: Vec<Vec<Signs>>, &i: &usize| {
        let both = |face: Vec<Signs>| {
            [Signs::ZERO, Signs::POSITIVE].map(|signs| [&face[..i], &[signs], &face[i + 1..]].concat())
        };
        faces.into_iter().flat_map(both).collect()
    };
    wildcards.iter().filter(|_| wildcards.len() <= MAX_WILDCARDS).fold(vec![pattern.to_vec()], split)
}

/// `a < min(b, c)` is `a < b and a < c`, and so on, which saves splitting into cases.
fn compare(left: &Expr, signs: Signs, right: &Expr) -> SignFormula {
    let one_sided = signs.meets(Signs::POSITIVE) != signs.meets(Signs::NEGATIVE);
    match (left.node(), right.node()) {
        (Node::Call(function @ (Function::Min | Function::Max), arguments), _) if one_sided => {
            let each = arguments.iter().map(|argument| compare(argument, signs, right));
            if (*function == Function::Min) == signs.meets(Signs::POSITIVE) {
                SignFormula::all(each)
            } else {
                SignFormula::any(each)
            }
        }
        (_, Node::Call(Function::Min | Function::Max, _)) if one_sided => compare(right, -signs, left),
        _ => SignFormula::Sign(left - right, signs),
    }
}
