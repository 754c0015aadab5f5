//! Well-posedness and forward invariance (Nagumo's theorem).

use super::region::{Region, has_states, is_affine, is_population};
use super::wording::{Notes, list};
use super::{Fact, Points, Setting};
use crate::algebra::{Expr, Node, Signs, Var, postorder};
use crate::model::Global;

/// A sum of states that divides a rate, as in standard incidence. No solution starts where it is zero, and none
/// gets there, since `total' >= inflow - loss*total` while `total <= 1`.
#[derive(Clone, Debug)]
pub struct Guard {
    pub total: Expr,
    pub inflow: Expr,
    pub loss: Expr,
}

/// A region on whose closure solutions are unique, and which they do not leave. Positive states stay positive.
pub struct Flow<'a> {
    region: Region,
    /// States of which only positive values are considered. Nothing yet keeps them from reaching zero.
    open: Vec<Var>,
    /// The closure of the region, less the zeros of the guards and the open states.
    points: Points<'a>,
    /// Whether the guards end up above a common positive bound.
    guards_repel: bool,
    notes: Notes,
}

impl<'a> Flow<'a> {
    pub fn establish(setting: &'a Setting<'a>, region: &Region, guards: &[Guard], open: &[Var]) -> Option<Flow<'a>> {
        let model = setting.model();
        let mut regular = setting.domain().with_positive(open);
        for Guard { total, .. } in guards {
            let divides = |part: &&Expr| matches!(part.node(), Node::Div(_, divisor) if divisor == total);
            let is_divisor = postorder(&model.rates).iter().any(divides);
            (is_divisor && is_affine(model, total) && setting.domain().has(total, Signs::NON_NEGATIVE)).then_some(())?;
            regular = regular.with(total, Signs::POSITIVE)?;
        }
        region.zero.iter().chain(open).all(|&state| is_population(model, state)).then_some(())?;

        // On a polyhedron Nagumo's condition is that no flat edge is crossed. A curved one must be crossed inwards.
        let (flat, curved): (Vec<Expr>, Vec<Expr>) =
            region.walls.iter().map(|(wall, _)| wall.clone()).partition(|wall| is_affine(model, wall));
        let within = |points: Points<'a>, wall: &Expr| points.with(wall, Signs::NON_NEGATIVE);
        let polyhedron = flat.iter().try_fold(regular.with_zero(&region.zero), within)?;
        let rate = |state: &Var| &model.rates[state.index()];
        let holds = model.rates.iter().all(|rate| polyhedron.is_lipschitz(rate))
            && region.zero.iter().all(|state| polyhedron.has(rate(state), Signs::ZERO))
            && region
                .present(model)
                .iter()
                .all(|state| polyhedron.with_zero(&[*state]).has(rate(state), Signs::NON_NEGATIVE))
            && curved.iter().all(|wall| polyhedron.is_smooth(wall));
        holds.then_some(())?;
        let points = curved.iter().try_fold(polyhedron.clone(), within)?;
        let inwards = |points: &Points, wall: &Expr, signs| {
            has_states(model, wall)
                && points.with(wall, Signs::ZERO).is_some_and(|edge| edge.has(&model.ddt(wall), signs))
        };
        let holds = flat.iter().all(|wall| !has_states(model, wall) || inwards(&polyhedron, wall, Signs::NON_NEGATIVE))
            && curved.iter().all(|wall| inwards(&points, wall, Signs::POSITIVE));
        holds.then_some(())?;

        let mut flow =
            Flow { region: region.clone(), open: open.into(), points, guards_repel: true, notes: Notes::default() };
        flow.describe();
        guards.iter().try_for_each(|guard| flow.keep_from(guard))?;
        Some(flow)
    }

    fn keep_from(&mut self, Guard { total, inflow, loss }: &Guard) -> Option<()> {
        let (setting, model) = (self.setting(), self.points.model());
        let near = self.points.with(&(Expr::one() - total), Signs::NON_NEGATIVE)?;
        let holds = !has_states(model, &(inflow + loss))
            && near.has(inflow, Signs::NON_NEGATIVE)
            && near.has(&(model.ddt(total) - inflow + loss * total), Signs::NON_NEGATIVE);
        self.guards_repel &= near.has(inflow, Signs::POSITIVE);
        let text =
            format!("The equations are undefined where ${} == 0$, but no solution gets there.", setting.show(total));
        holds.then(|| self.notes.say(text))
    }

    fn describe(&mut self) {
        let setting = self.setting();
        let text = match (self.region == Region::default(), &self.open[..]) {
            (true, []) => "Nagumo's theorem: the rates are locally Lipschitz, and no state's rate is negative where \
                           that state is zero, so solutions stay in the domain."
                .into(),
            (true, open) => format!(
                "The rates are locally Lipschitz for positive {}, and no other state can become negative.",
                list(setting.model(), open)
            ),
            (false, _) => format!(
                "Nagumo's theorem: the rates are locally Lipschitz where ${}$, and the flow points out of no edge \
                 of that region, so solutions stay in it.",
                setting.show_prop(&self.region.to_prop())
            ),
        };
        self.notes.say(text);
    }

    pub fn setting(&self) -> &'a Setting<'a> {
        self.points.setting()
    }

    pub fn points(&self) -> &Points<'a> {
        &self.points
    }

    pub fn region(&self) -> &Region {
        &self.region
    }

    pub(super) fn open(&self) -> &[Var] {
        &self.open
    }

    pub(super) fn guards_repel(&self) -> bool {
        self.guards_repel
    }

    pub(super) fn notes(&self) -> &Notes {
        &self.notes
    }

    /// `atom` must be the invariance of this very region.
    pub fn invariance(&self, atom: &Global) -> Option<Fact> {
        let Global::Invariant(prop) = atom else { return None };
        let same = Region::parse(self.points.model(), prop.as_deref())? == self.region;
        (same && self.open.is_empty())
            .then(|| self.setting().fact(atom.clone(), true, "Nagumo's theorem", self.notes.clone()))
    }
}
