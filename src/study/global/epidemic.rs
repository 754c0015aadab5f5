//! An epidemic model as its paper would treat it: the region, R0, and the disease-free state in terms of R0.

use super::{
    Conditional, EFFORT, Epidemic, FEW_STATES, FaceEquilibria, GlobalAnalyser, MAX_SIZE, STRUCTURED, ThresholdNumber,
    premises,
};
use crate::algebra::metzler::deciding_minors;
use crate::algebra::{Expr, Function, Node, Signs, Sort, Var};
use crate::analysis::symbolic::{Condition, Confirmation, MAX_FORMULA};
use crate::checker::confirmed::{Confirmed, confirm};
use crate::checker::theorems::region::{Region, on_face, populations};
use crate::checker::theorems::{GlobalFact, without_root};
use crate::formula::Formula;
use crate::model::{Global, Local, Notation, Prop, RadiusBlock};
use crate::search::proof::prove;
use crate::study::statements::Topic;

/// A reproduction number, in the parameters.
pub(super) struct DecidingNumber {
    pub name: Formula,
    /// The number itself, or its square if it is a square root. `None` if it has no closed form.
    pub value: Option<Expr>,
    pub power: usize,
    /// Conditions without roots under which it is below 1, and at most 1.
    below: Prop,
    at_most: Prop,
}

impl DecidingNumber {
    /// That it is below 1, at most 1 or else above, and how that is written.
    pub fn is(&self, signs: Signs) -> (Prop, Formula) {
        let prop = match (signs, &self.at_most) {
            (Signs::NEGATIVE, _) => self.below.clone(),
            (Signs::NON_POSITIVE, at_most) => at_most.clone(),
            (_, Prop::Compare(left, signs, right)) => Prop::Compare(left.clone(), !*signs, right.clone()),
            (_, at_most) => at_most.clone().negated(),
        };
        (prop, self.name.clone().compared(signs, Formula::numeral(1)))
    }

    /// Something that is negative just where the number is below 1.
    fn excess(&self) -> Option<Expr> {
        let excess = |prop: &Prop| match prop {
            Prop::Compare(left, signs, right) => {
                Some(if signs.meets(Signs::NEGATIVE) { left - right } else { right - left })
            }
            _ => None,
        };
        let each: Vec<Expr> = self.below.conjuncts().into_iter().map(excess).collect::<Option<_>>()?;
        each.into_iter().reduce(|a, b| Expr::call(Function::Max, vec![a, b]))
    }
}

impl GlobalAnalyser<'_> {
    pub(super) fn epidemic(&self) -> Option<Epidemic> {
        let siphons = self.within(premises(&[], &[]), |search| Some(search.siphons(&[])))?;
        let infected = self.infected(&siphons)?;
        let lacks_them = |place: &&FaceEquilibria| infected.iter().all(|state| place.zero.contains(state));
        let free = self.places.iter().filter(lacks_them).min_by_key(|place| place.zero.len())?;
        let (threshold, number) = self.reproduction_number(free, &infected)?;
        let (strains, others): (Vec<_>, Vec<_>) =
            siphons.into_iter().partition(|stages| stages.iter().all(|state| infected.contains(state)));
        let region = self.region();
        let (below, formula) = threshold.is(Signs::NEGATIVE);
        let stable = Prop::Iff(Box::new(Prop::Local(Local::Stable, free.named)), Box::new(below));
        let unstable = threshold.is(Signs::POSITIVE).0.implies(Prop::Local(Local::Unstable, free.named));
        let decides: Confirmation =
            [stable, unstable].into_iter().map(|prop| self.stated(free, Topic::Stability, prop)).collect();
        let absent: Vec<Var> = others.concat().into_iter().filter(|state| free.zero.contains(state)).collect();
        Some(Epidemic {
            infected: infected.iter().map(|&state| self.model.name(state).into()).collect(),
            free: self.model.equilibria[free.named].name.clone(),
            region,
            number,
            decides,
            below_one: Condition { formula, value: threshold.excess()?, signs: Signs::NEGATIVE, source: None },
            extinction: self.extinction(free, &threshold, &strains),
            persistence: others.is_empty().then(|| self.persistence(&threshold)).flatten(),
            endemic: (strains.len() == 1).then(|| self.endemic(&absent, &threshold)).flatten(),
        })
    }

    /// The file's infected states; failing those, in a model with recruitment, the stages that stay zero together.
    fn infected(&self, siphons: &[Vec<Var>]) -> Option<Vec<Var>> {
        let is_supplied = |rate: &Expr| !on_face(rate, &populations(&self.model)).without_zeros().is_zero();
        let staged = siphons.iter().filter(|stages| stages.len() > 1 && self.model.rates.iter().any(is_supplied));
        let declared = &self.model.infection.infected;
        let infected = if declared.is_empty() { staged.flatten().copied().collect() } else { declared.clone() };
        (!infected.is_empty()).then_some(infected)
    }

    fn stated(&self, place: &FaceEquilibria, topic: Topic, prop: Prop) -> Option<Confirmed> {
        let (statement, effort) =
            (premises(&[], &[place.named]).concluding(prop.clone()), 4.0 * EFFORT * STRUCTURED as f64);
        let confirmed = confirm(&self.model, &statement, &[], &mut |asked| prove(&self.model, asked, effort))?;
        if !prop.conjuncts().is_empty() {
            self.claim(Some(&self.model.equilibria[place.named].name), topic, &[], prop);
        }
        Some(confirmed)
    }

    /// Under the name that the reader has met, if there is one for it or for its square.
    fn reproduction_number(
        &self,
        free: &FaceEquilibria,
        infected: &[Var],
    ) -> Option<(DecidingNumber, ThresholdNumber)> {
        let call = Formula::call("R0", [Formula::name(&self.model.equilibria[free.named].name)]);
        let radius = match self.model.reproduction_number(free.named, infected).ok()?.0 {
            Ok(formula) => formula,
            Err(blocks) => return self.without_closed_form(free, blocks, call),
        };
        // Where a sign is not evident the radius is a modulus. That it equals what is inside is proved below.
        let bare = radius.fold(|part, of: &[Expr]| match part.node() {
            Node::Call(Function::Abs, _) => of[0].clone(),
            _ => part.with_children(of),
        });
        let squared = |value: &Expr| match value.node() {
            Node::Call(Function::Sqrt, inner) => (inner[0].clone(), 2),
            _ => (value.clone(), 1),
        };
        let (at_rest, power) = squared(&radius);
        let own = self.in_parameters(free, &squared(&bare).0);
        own.vars().iter().all(|&var| var < self.model.time()).then_some(())?;
        let is_it = |value: &Expr| (&squared(value).0 - &own).to_frac().is_ok_and(|gap| gap.is_zero());
        let named = self.ratios.iter().find(|(_, value)| squared(value).1 <= power && is_it(value));
        let whole = named.map_or_else(|| self.in_parameters(free, &bare), |(_, value)| value.clone());
        let (value, named_power) = squared(&whole);
        if named.is_some() || bare != radius {
            self.stated(free, Topic::Threshold, Prop::Compare(at_rest, Signs::ZERO, value.clone()))?;
        } else {
            self.state_coordinates(free)?;
        }
        let as_defined = Notation::new(&self.model).definition(&whole);
        let is_defined = self.model.definitions.iter().any(|known| known.value == whole);
        let formula = if is_defined { as_defined } else { self.checked(&whole, &[]).unwrap_or(as_defined) };
        let name = named.map_or(call, |(name, _)| Formula::name(name));
        let number = ThresholdNumber {
            name: name.clone(),
            is_square: power > named_power,
            formula: Some(formula).filter(|formula| formula.length() <= MAX_FORMULA),
            value: self.evaluator(&[]).value(&whole).ok().map(|value| value.to_f64()),
        };
        let [below, at_most] = [Signs::NEGATIVE, Signs::NON_POSITIVE].map(|signs| {
            let written = Prop::Compare(value.clone(), signs, Expr::one());
            without_root(&self.model, &written).unwrap_or(written)
        });
        Some((DecidingNumber { name, value: Some(value), power: named_power, below, at_most }, number))
    }

    /// By the minors of `1 - K`.
    fn without_closed_form(
        &self,
        free: &FaceEquilibria,
        mut blocks: Vec<RadiusBlock>,
        name: Formula,
    ) -> Option<(DecidingNumber, ThresholdNumber)> {
        let [block] = &mut blocks[..] else { return None };
        block.entries.iter_mut().flatten().for_each(|entry| *entry = self.in_parameters(free, entry));
        let is_explicit = block.entries.iter().flatten().flat_map(Expr::vars).all(|var| var < self.model.time());
        (is_explicit && block.signs == Signs::POSITIVE).then(|| self.state_coordinates(free))??;
        let [below, at_most] = [Signs::POSITIVE, Signs::NON_NEGATIVE].map(|last| block.minors(&Expr::one(), last));
        let number = ThresholdNumber { name: name.clone(), is_square: false, formula: None, value: None };
        Some((DecidingNumber { name, value: None, power: 1, below, at_most }, number))
    }

    /// That the formulas which take the place of the coordinates are right.
    fn state_coordinates(&self, free: &FaceEquilibria) -> Option<Confirmed> {
        let point = self.model.equilibria[free.named].point.iter().filter(|coordinate| !coordinate.is_zero());
        let each = point
            .map(|coordinate| Prop::Compare(coordinate.clone(), Signs::ZERO, self.in_parameters(free, coordinate)));
        self.stated(free, Topic::Coordinates, Prop::And(each.collect()))
    }

    fn persistence(&self, threshold: &DecidingNumber) -> Option<Conditional> {
        let (above, shown) = threshold.is(Signs::POSITIVE);
        let (conditions, atom) = ([above], Global::Persistent);
        (self.model.dimension() > FEW_STATES).then_some(())?;
        let fact =
            self.within(premises(&conditions, &[]), |search| search.by_invasion(&search.flow(&Region::default())?))?;
        self.claim(None, Topic::Persistence, &conditions, atom.into());
        Some(self.conditional_as(&fact, &conditions, vec![shown], None))
    }

    /// Each population below the ceiling of its total.
    fn region(&self) -> Option<Conditional> {
        let fact = self.within(premises(&[], &[]), |search| {
            let rates = search.rates_on(&search.premises.domain(), &populations(&self.model))?;
            let totals = search.linked(&rates).into_iter().filter(|group| group.len() > 1);
            let walls = totals.filter_map(|group| search.total_ceiling(&group));
            let walls: Vec<Prop> =
                walls.map(|total| Prop::Compare(total.of, Signs::NON_POSITIVE, total.level)).collect();
            let region = Some(Prop::And(walls)).filter(|all| !all.parts().is_empty())?;
            search.about_solutions(&Global::Invariant(Some(Box::new(region))), true)
        })?;
        self.claim(None, Topic::Invariance, &[], fact.atom().clone());
        Some(self.conditional(&fact, &[], None))
    }

    /// Up to the threshold if that can be shown. Otherwise, while a linear system above the infected states is stable.
    fn extinction(
        &self,
        free: &FaceEquilibria,
        threshold: &DecidingNumber,
        strains: &[Vec<Var>],
    ) -> Option<Conditional> {
        let attracts = |condition: &Prop| -> Option<GlobalFact> {
            let (conditions, atom) = (std::slice::from_ref(condition), Global::GloballyStable(free.named));
            let fact = self.within_times(STRUCTURED, premises(conditions, &[free.named]), |search| {
                match self.model.dimension() {
                    ..=FEW_STATES => search.stability(&atom),
                    _ => search.by_comparison(&search.flow(&Region::default())?, &atom, free.named),
                }
            })?;
            self.claim(Some(&self.model.equilibria[free.named].name), Topic::GlobalStability, conditions, atom.into());
            Some(fact)
        };
        let by_threshold = [Signs::NON_POSITIVE, Signs::NEGATIVE].into_iter().find_map(|signs| {
            let (condition, shown) = threshold.is(signs);
            Some(self.conditional_as(&attracts(&condition)?, &[condition], vec![shown], None))
        });
        by_threshold.or_else(|| {
            let [stages] = strains else { return None };
            let conditions: Vec<Prop> = self.within(premises(&[], &[]), |search| {
                let flow = search.flow(&Region::default())?;
                let matrices = search.bounding_matrices(&search.bounded(&flow)?.0.limits()?, stages);
                let condition =
                    |matrix: &Vec<Vec<Expr>>| match &deciding_minors(matrix, &|var| self.model.signs_of(var))[..] {
                        [minor] => Some(search.condition(&search.algebra.frac(minor)?, Signs::POSITIVE)),
                        _ => None,
                    };
                Some(matrices.iter().filter_map(condition).collect())
            })?;
            let mut conditions: Vec<(Formula, Prop)> =
                conditions.into_iter().map(|condition| (self.show_condition(&condition), condition)).collect();
            conditions.order_by_key(|(shown, _)| shown.length());
            conditions.into_iter().filter(|(shown, _)| shown.length() <= MAX_SIZE).find_map(|(shown, condition)| {
                Some(self.conditional_as(&attracts(&condition)?, &[condition], vec![shown], None))
            })
        })
    }
}
