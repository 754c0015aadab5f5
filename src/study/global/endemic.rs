//! The endemic state, through one polynomial in the force of infection.

use super::epidemic::DecidingNumber;
use super::{Endemic, EndemicCount, GlobalAnalyser, STRUCTURED, premises};
use crate::algebra::{Expr, Frac, Signs, Var};
use crate::analysis::symbolic::{Abbreviation, Quantity, Sign};
use crate::checker::theorems::ForceMap;
use crate::formula::Formula;
use crate::model::{Notation, Prop, Role};
use crate::search::global::TheoremSearch;
use crate::study::statements::Topic;

/// A coefficient with more terms is not written.
const MAX_TERMS: usize = 150;

type WrittenProp = (Prop, Formula);

impl GlobalAnalyser<'_> {
    /// `absent` are the other species, such as immune cells, that the infection does not need.
    pub(super) fn endemic(&self, absent: &[Var], threshold: &DecidingNumber) -> Option<Endemic> {
        let named = self.places.iter().find(|place| place.zero == absent)?.named;
        let name = self.model.equilibria[named].name.clone();
        let mut endemic = Endemic { name, forces: vec![], unknown: None, coefficients: vec![], counts: vec![] };
        let mut values = Vec::new();
        self.within_times(STRUCTURED, premises(&[], &[]), |search| {
            let map = search.force_map(named)?;
            let force = |(unknown, value): &(Var, Expr)| Abbreviation {
                name: map.model().name(*unknown).into(),
                formula: Notation::new(&self.model).definition(value),
            };
            endemic.forces = map.forces().iter().map(force).collect();
            (endemic.coefficients, values) = self.coefficients(search, &map, threshold)?;
            endemic.unknown = Some(map.model().name(map.polynomial()?.0).into());
            Some(())
        });
        let above = [threshold.is(Signs::POSITIVE)];
        endemic.counts.extend(self.count(named, Some(1), &above).or_else(|| self.count(named, None, &above)));
        let below = threshold.is(Signs::NON_POSITIVE);
        if let Some(none) = self.count(named, Some(0), std::slice::from_ref(&below)) {
            endemic.counts.push(none);
        } else if let ([a, b, c], [first, second, third]) = (&values[..], &endemic.coefficients[..]) {
            let [first, second, third] = [first, second, third].map(|one| Formula::name(&one.name));
            let middle = |signs| (Prop::sign(b.clone(), signs), second.clone().compared(signs, Formula::numeral(0)));
            let discriminant = |signs| {
                let written = second.clone().pow(Formula::numeral(2));
                let shown = written.compared(signs, Formula::numeral(4) * first.clone() * third.clone());
                (Prop::Compare(b.powi(2), signs, Expr::number(4) * a * c), shown)
            };
            let cases = [
                (2, vec![threshold.is(Signs::NEGATIVE), middle(Signs::NEGATIVE), discriminant(Signs::POSITIVE)]),
                (0, vec![below, middle(Signs::NON_NEGATIVE)]),
                (0, vec![discriminant(Signs::NEGATIVE)]),
            ];
            endemic
                .counts
                .extend(cases.iter().filter_map(|(count, conditions)| self.count(named, Some(*count), conditions)));
        }
        (!endemic.forces.is_empty() || !endemic.counts.is_empty()).then_some(endemic)
    }

    /// From the highest power down, scaled so that the last is a positive multiple of `1 - R0`.
    fn coefficients(
        &self,
        search: &TheoremSearch,
        map: &ForceMap,
        threshold: &DecidingNumber,
    ) -> Option<(Vec<Quantity>, Vec<Expr>)> {
        let (algebra, (_, coefficients)) = (&search.algebra, map.polynomial()?);
        let (last, higher) = coefficients.split_first().filter(|(_, higher)| !higher.is_empty())?;
        let shortfall = Expr::one() - threshold.value.as_ref()?;
        let multiple = last.over(&algebra.frac(&shortfall)?)?;
        let sign =
            [1, -1].map(Frac::number).into_iter().find(|sign| algebra.is(&(sign * &multiple), Signs::POSITIVE))?;
        let is_shared = |factor: &_| higher.iter().all(|other| other.factors().iter().any(|known| known.0 == *factor));
        let shared = multiple
            .select(|factor, _| is_shared(factor) && algebra.evident(&Frac::unsplit(factor)) == Signs::POSITIVE);
        let scaled = |scale: Frac| {
            higher.iter().rev().chain([&multiple]).map(|one| one.over(&scale)).collect::<Option<Vec<_>>>()
        };
        let choices = [multiple.clone(), &sign * shared, sign].into_iter().filter_map(scaled);
        let mut shortest = choices.min_by_key(|all| all.iter().map(Frac::size).sum::<usize>())?;
        let multiple = shortest.pop()?;

        let letter = Notation::new(&self.model).coefficient_stem();
        let written =
            |value: &Frac| (value.size() <= MAX_TERMS).then(|| self.checked(&algebra.expr(value), self.ratios))?;
        let quantity = |(place, value): (usize, &Frac)| Quantity {
            name: format!("{letter}_{}", higher.len() - place),
            formula: written(value),
            sign: if algebra.is(value, Signs::POSITIVE) { Sign::Positive } else { Sign::Open },
        };
        let number = match threshold.power {
            1 => threshold.name.clone(),
            power => threshold.name.clone().pow(Formula::numeral(power)),
        };
        let deficit = Formula::numeral(1) - number;
        let formula = match multiple.as_number().is_some_and(|number| number.is_one()) {
            true => Some(deficit),
            false => written(&multiple).map(|multiple| multiple * deficit),
        };
        let last = Quantity { name: format!("{letter}_0"), formula, sign: Sign::Open };
        let values = shortest.iter().map(|value| algebra.expr(value));
        let values = values.chain([algebra.expr(&multiple) * shortfall]).collect();
        Some((shortest.iter().enumerate().map(quantity).chain([last]).collect(), values))
    }

    fn count(&self, equilibrium: usize, count: Option<usize>, conditions: &[WrittenProp]) -> Option<EndemicCount> {
        let counter = self.model.symbols.iter().position(|symbol| symbol.role == Role::Count { equilibrium })?;
        let (atom, truth) = match count {
            Some(count @ 1..) => (Prop::Compare(Var::at(counter).into(), Signs::ZERO, Expr::number(count)), true),
            _ => (Prop::Exists(equilibrium), count.is_none()),
        };
        let (conditions, shown): (Vec<Prop>, Vec<Formula>) = conditions.iter().cloned().unzip();
        let fact = self.within_times(STRUCTURED, premises(&conditions, &[]), |search| search.find(&atom, truth))?;
        // The conditions for two may never be met, and a claim that is written so is not vacuous.
        let claim = Prop::Or(vec![Prop::And(conditions.clone()).negated(), if truth { atom } else { atom.negated() }]);
        self.claim(Some(&self.model.equilibria[equilibrium].name), Topic::Count, &[], claim);
        Some(EndemicCount { count, theorem: self.conditional_as(&fact, &conditions, shown, None) })
    }
}
