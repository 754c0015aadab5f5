//! Where a multiplier crosses the unit circle. A crossing counts only if finer meshes find it in the same place.

use super::floquet::Multipliers;
use super::solved::SolvedCycle;
use crate::algebra::Sort;
use crate::analysis::bifurcation::results::BifurcationKind;
use crate::numeric::linear::modulus;
use crate::numeric::narrow_bracket;
use num_complex::Complex64;

/// A multiplier this near its critical value is on neither side.
const MARGIN: f64 = 1e-8;

/// How near 1 a multiplier may come beside a branch point. Nearer, the error of the mesh pulls the two branches apart.
const CLEARANCE: f64 = 5e-4;

/// Two meshes must agree on the parameter to this share.
const AGREEMENT: f64 = 2e-8;

/// On a canard the parameter moves by less than this along the tangent, so that no turn can be seen.
pub const STANDSTILL: f64 = 1e-7;

/// A function of the multipliers that changes sign at one kind of crossing.
#[derive(Clone, Copy, PartialEq)]
pub enum CrossingTest {
    /// One passes 1.
    Unit,
    /// One passes -1.
    Flip,
    /// The product of two passes 1.
    Pair,
    /// That of a group of absent states passes 1.
    Invasion(usize),
}

pub struct CycleCrossing<'a> {
    pub kind: BifurcationKind,
    /// How far along the step it lies.
    pub way: f64,
    pub cycle: SolvedCycle<'a>,
}

impl CrossingTest {
    pub fn all(multipliers: &Multipliers) -> impl Iterator<Item = CrossingTest> + use<> {
        let invasions = (0..multipliers.invading.len()).map(CrossingTest::Invasion);
        [CrossingTest::Unit, CrossingTest::Flip, CrossingTest::Pair].into_iter().chain(invasions)
    }

    /// The product of the factors has the sign, and the least of them the size. So it lies between -1 and 1.
    pub fn value(self, Multipliers { own, invading }: &Multipliers) -> f64 {
        let critical: Vec<Complex64> = match self {
            CrossingTest::Unit => own.clone(),
            CrossingTest::Flip => own.iter().map(|multiplier| -multiplier).collect(),
            CrossingTest::Pair => {
                (0..own.len()).flat_map(|i| own[..i].iter().map(move |other| other * own[i])).collect()
            }
            CrossingTest::Invasion(group) => invading[group].clone(),
        };
        // The others come in conjugate pairs, whose product is positive.
        let beyond = critical.iter().filter(|it| it.re > 1.0).count();
        let least = critical.iter().map(|&it| modulus(1.0 - it) / (1.0 + modulus(it))).fold(1.0, f64::min);
        if beyond % 2 == 0 { least } else { -least }
    }

    pub fn is_crossed(self, [a, b]: [&SolvedCycle; 2]) -> bool {
        let [a, b] = [a, b].map(|cycle| self.value(&cycle.multipliers));
        a * b < 0.0 && a.abs().min(b.abs()) > MARGIN
    }

    /// The crossings between a cycle and the one a step further on, in order.
    pub fn located<'a>(ends: [&SolvedCycle<'a>; 2], step: f64) -> Vec<CycleCrossing<'a>> {
        let crossed = CrossingTest::all(&ends[0].multipliers).filter(|test| test.is_crossed(ends));
        let mut crossings: Vec<CycleCrossing> = crossed.filter_map(|test| test.locate(ends, step)).collect();
        crossings.order_by(|a, b| a.way.total_cmp(&b.way));
        crossings
    }

    fn locate<'a>(self, [here, next]: [&SolvedCycle<'a>; 2], step: f64) -> Option<CycleCrossing<'a>> {
        let turns = here.drift() * next.drift() < 0.0 || here.drift().abs().min(next.drift().abs()) < STANDSTILL;
        // Where two branches cross, Newton's method fails at the point itself, so the search stops short of it.
        let is_singular = self == CrossingTest::Unit && !turns;
        let [before, after] = [here, next].map(|cycle| self.value(&cycle.multipliers));
        let short =
            if is_singular { (0.03 * (before - after).abs()).max(3.0 * CLEARANCE).copysign(before) } else { 0.0 };
        let negligible = if is_singular { 0.3 * short.abs() } else { 1e-4 * before.abs().min(after.abs()) };
        let ends = [(0.0, before - short), (step, after - short)];
        let (way, rough) = match before.abs() > short.abs() {
            true => zero_along(ends, negligible, &|way| here.step(way), &|it| self.value(&it.multipliers) - short)?,
            false => (0.0, here.nearby((step * (before - short) / (before - after)).max(-0.03))?),
        };
        // Beside a huge multiplier, one may seem to jump across the circle.
        (is_singular || self.value(&rough.multipliers).abs() < 1e-3).then_some(())?;
        let kind = match self {
            CrossingTest::Unit if turns => BifurcationKind::CycleFold,
            CrossingTest::Unit | CrossingTest::Invasion(_) => BifurcationKind::CycleBranch,
            CrossingTest::Flip => BifurcationKind::PeriodDoubling,
            CrossingTest::Pair if has_critical_pair(&rough) => BifurcationKind::Torus,
            // Two real multipliers whose product is 1 make no bifurcation.
            CrossingTest::Pair => return None,
        };
        let exact = |near: &SolvedCycle<'a>| {
            if is_singular { self.interpolated(near, step) } else { self.polished(near, step) }
        };
        let mut cycle = exact(&rough)?;
        for fineness in [1.5, 3.0, 6.0] {
            let (value, period) = (cycle.orbit.value, cycle.period());
            cycle = exact(&if is_singular { &rough } else { &cycle }.refined(fineness)?)?;
            let agrees = (cycle.orbit.value - value).abs() <= AGREEMENT * here.equations.problem.magnitude(value);
            // On a canard the period is far less certain than the value.
            if agrees && ((cycle.period() / period - 1.0).abs() < 1e-6 || fineness == 6.0) {
                return Some(CycleCrossing { kind, way, cycle });
            }
        }
        None
    }

    /// The crossing beside a cycle, on its mesh.
    fn polished<'a>(self, cycle: &SolvedCycle<'a>, step: f64) -> Option<SolvedCycle<'a>> {
        let test = |cycle: &SolvedCycle| self.value(&cycle.multipliers);
        let bracket = |share: f64| {
            let ends = [
                (-share * step, test(&cycle.nearby(-share * step)?)),
                (share * step, test(&cycle.nearby(share * step)?)),
            ];
            (ends[0].1 * ends[1].1 < 0.0).then_some(ends)
        };
        let ends = [1e-3, 3e-2, 0.5].into_iter().find_map(bracket)?;
        let negligible = (1e-5 * (ends[0].1 - ends[1].1).abs()).min(1e-8);
        zero_along(ends, negligible, &|way| cycle.nearby(way), &test)
            .map(|it| it.1)
            .filter(|found| test(found).abs() < 1e-5)
    }

    /// The crossing a little beyond a cycle, by the cubic through two cycles on each side of it.
    fn interpolated<'a>(self, cycle: &SolvedCycle<'a>, step: f64) -> Option<SolvedCycle<'a>> {
        let test = |cycle: &SolvedCycle| self.value(&cycle.multipliers);
        let slope = (test(cycle) - test(&cycle.nearby(-0.01 * step)?)) / (0.01 * step);
        let (zero, stride) = (-test(cycle) / slope, (CLEARANCE / slope.abs()).min(0.01).max(0.01 * step));
        let around = [-3.0, -1.0, 1.0, 3.0].into_iter().map(|place| cycle.nearby(zero + place * stride));
        let mut around: Vec<SolvedCycle> = around.collect::<Option<_>>()?;
        let values: Vec<f64> = around.iter().map(test).collect();
        (values[0] * values[3] < 0.0).then_some(())?;
        let mut found = around.swap_remove(0);
        let first = found.orbit.clone();
        for (other, k) in around.iter().zip([3, 1, 2]) {
            let weight: f64 = (0..4).filter(|&j| j != k).map(|j| values[j] / (values[j] - values[k])).product();
            found.orbit.add(&other.orbit.plus(&first, -1.0), weight);
        }
        *found.multipliers.own.iter_mut().min_by(|a, b| modulus(**a - 1.0).total_cmp(&modulus(**b - 1.0)))? =
            Complex64::ONE;
        Some(found)
    }
}

fn has_critical_pair(cycle: &SolvedCycle) -> bool {
    cycle.multipliers.own.iter().any(|multiplier| multiplier.im > 1e-5 && (modulus(*multiplier) - 1.0).abs() < 1e-3)
}

/// The cycle at which a test is least, on the way to its zero between two places where its signs differ.
fn zero_along<'a>(
    [(from, at_from), (to, at_to)]: [(f64, f64); 2],
    negligible: f64,
    cycle_at: &dyn Fn(f64) -> Option<SolvedCycle<'a>>,
    test: &dyn Fn(&SolvedCycle) -> f64,
) -> Option<(f64, SolvedCycle<'a>)> {
    let mut best: Option<(f64, SolvedCycle)> = None;
    // The share runs from 1 to 2, so that a relative precision is the same all along it.
    let mut along = |share: f64| {
        let way = from + (share - 1.0) * (to - from);
        let Some(cycle) = cycle_at(way) else { return f64::NAN };
        let value = test(&cycle);
        if best.as_ref().is_none_or(|(_, best)| value.abs() < test(best).abs()) {
            best = Some((way, cycle));
        }
        if value.abs() <= negligible { 0.0 } else { value }
    };
    narrow_bracket(&mut along, [(1.0, at_from), (2.0, at_to)], 1e-9);
    best
}
