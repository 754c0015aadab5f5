//! An attracting heteroclinic cycle: saddles on the boundary that are visited in turn, for ever longer.
//!
//! Once the rare populations are rare enough, their logarithms change linearly, and the time of a round is an affine
//! function of the last. The cycle attracts if its slope is above 1, so that the gains themselves grow. Towards a
//! periodic orbit, however deep, they shrink.

use super::{Fate, FateSearch};
use crate::numeric::Integrator;

/// A population invades when it rises through this share of its largest size.
const RARE: f64 = 1e-12;

/// The least slope that is told from 1.
const LEAST_SLOPE: f64 = 1.01;

const MAX_REMEMBERED: usize = 256;

struct Invasion {
    invader: usize,
    time: f64,
    saddle: Vec<f64>,
    /// Of each population.
    logarithms: Vec<f64>,
}

/// The invasions of equilibria since the last one that happened elsewhere.
pub struct Itinerary {
    last: Vec<f64>,
    invasions: Vec<Invasion>,
}

impl Itinerary {
    pub fn new(run: &Integrator) -> Itinerary {
        Itinerary { last: run.state().to_vec(), invasions: Vec::new() }
    }

    /// Takes in the step just made.
    pub fn observe(&mut self, search: &FateSearch, run: &mut Integrator) -> Option<Fate> {
        for invader in 0..self.last.len() {
            let (level, after) = (RARE * search.scale(invader), run.state()[invader]);
            let before = std::mem::replace(&mut self.last[invader], after);
            if !(before < level && level <= after && search.has_floor(invader)) {
                continue;
            }
            let height = |value: f64| libm::log(value.max(f64::MIN_POSITIVE) / level);
            let (time, state) = run.locate([before, after].map(height), |state| height(state[invader]));
            match search.saddle_beside(&state, 1e-6) {
                Some(saddle) if self.invasions.len() < MAX_REMEMBERED => {
                    let logarithms = (0..state.len()).map(|i| run.logarithm(i)).collect();
                    self.invasions.push(Invasion { invader, time, saddle, logarithms });
                    if let Some(saddles) = self.attracting_round(search) {
                        return Some(Fate::Heteroclinic { saddles });
                    }
                }
                _ => self.invasions.clear(),
            }
        }
        None
    }

    /// The saddles, if the last three rounds are alike and slow down as they should.
    fn attracting_round(&self, search: &FateSearch) -> Option<Vec<Vec<f64>>> {
        let is_same = |a: &[f64], b: &[f64]| (0..a.len()).all(|i| (a[i] - b[i]).abs() <= 1e-6 * search.scale(i));
        let is_alike = |a: &Invasion, b: &Invasion| a.invader == b.invader && is_same(&a.saddle, &b.saddle);
        let (last, earlier) = self.invasions.split_last()?;
        let length = 1 + earlier.iter().rev().position(|other| is_alike(last, other))?;
        let rounds = &self.invasions[earlier.len().checked_sub(3 * length)?..];
        rounds.iter().zip(&rounds[length..]).all(|(a, b)| is_alike(a, b)).then_some(())?;
        let [first, second, third] = [0, 1, 2].map(|k| rounds[(k + 1) * length].time - rounds[k * length].time);
        (second > 1.001 * first && third - second > LEAST_SLOPE * (second - first)).then_some(())?;
        // A population that is absent all round must be losing ground, or it will break the cycle in the end.
        let loses = |i: usize| {
            let is_absent = rounds.iter().all(|visit| visit.saddle[i] == 0.0) && search.has_floor(i);
            !is_absent || search.absent[i] || last.logarithms[i] < rounds[2 * length].logarithms[i]
        };
        let mut saddles: Vec<Vec<f64>> = rounds[..length].iter().map(|visit| visit.saddle.clone()).collect();
        saddles.dedup_by(|a, b| is_same(a, b));
        saddles.pop_if(|final_one| is_same(final_one, &rounds[0].saddle));
        (saddles.len() > 1 && (0..last.saddle.len()).all(loses)).then_some(saddles)
    }
}
