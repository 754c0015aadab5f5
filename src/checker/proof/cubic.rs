//! What the discriminant of a cubic says about its real roots.

use super::{Case, InvalidStep, require};
use crate::algebra::{Frac, Poly, Signs, Var};

/// The coefficients of `a*z^3 + b*z^2 + c*z + d`, from `a` down.
pub struct Cubic(pub [Frac; 4]);

impl Cubic {
    pub fn of(polynomial: &Poly, z: Var) -> Option<Cubic> {
        let coefficients: Vec<Frac> = polynomial.coefficients(z).iter().rev().map(Frac::from).collect();
        coefficients.try_into().ok().map(Cubic)
    }

    /// `a^4` times the product of the squared differences of the roots.
    pub fn discriminant(&self) -> Frac {
        let [a, b, c, d] = &self.0;
        Frac::sum_of(&[
            Frac::number(18) * a * b * c * d,
            Frac::number(-4) * b * b * b * d,
            b * b * c * c,
            Frac::number(-4) * a * c * c * c,
            Frac::number(-27) * a * a * d * d,
        ])
    }

    /// `a^2/2` times the sum of the squared differences of the roots.
    pub fn spread(&self) -> Frac {
        let [a, b, c, _] = &self.0;
        b * b - Frac::number(3) * a * c
    }

    /// At most so many distinct roots have one of these signs. The polynomial must not vanish identically.
    pub(super) fn most_roots(&self, case: &Case, wanted: Signs) -> u32 {
        let [a, .., d] = self.0.each_ref().map(|coefficient| case.signs(coefficient));
        match case.signs(&self.discriminant()) {
            // Two roots are then conjugate, so the real one has the sign of the product of all three.
            Signs::NEGATIVE => u32::from(a.meets(Signs::ZERO) || (-(a * d)).meets(wanted)),
            signs if signs.within(Signs::NON_POSITIVE) => 2,
            _ => 3,
        }
    }
}

impl Case {
    /// Names the three real roots, repeats included, from the greatest down. Where every root is real, Descartes' rule is exact.
    pub(super) fn three_roots(&mut self, polynomial: &Poly) -> Result<(), InvalidStep> {
        let roots = [(); 3].map(|()| self.fresh(Signs::ANY));
        self.admit(&Frac::unsplit(polynomial))?;
        require(!roots[1..].iter().any(|&root| polynomial.uses(root)), InvalidStep::UnknownVariable)?;
        let cubic = Cubic::of(polynomial, roots[0]).ok_or(InvalidStep::NotCubic)?;
        let mut signs: Vec<Signs> = cubic.0.iter().map(|coefficient| self.signs(coefficient)).collect();
        require(!signs[0].meets(Signs::ZERO), InvalidStep::LeadingCoefficientMayVanish)?;
        let discriminant = self.signs(&cubic.discriminant());
        require(discriminant.within(Signs::NON_NEGATIVE), InvalidStep::DiscriminantMayBeNegative)?;
        let gap = |is_strict: bool| if is_strict { Signs::POSITIVE } else { Signs::NON_NEGATIVE };
        let (inner, outer) = (discriminant == Signs::POSITIVE, !self.signs(&cubic.spread()).meets(Signs::ZERO));
        signs.retain(|signs| matches!(*signs, Signs::POSITIVE | Signs::NEGATIVE));
        signs.dedup();
        for &root in &roots[..signs.len().saturating_sub(1)] {
            self.learn(&Frac::var(root), Signs::POSITIVE);
        }
        for (greater, less, signs) in [(0, 1, gap(inner)), (1, 2, gap(inner)), (0, 2, gap(inner || outer))] {
            self.learn(&(Frac::var(roots[greater]) - Frac::var(roots[less])), signs);
        }
        for root in roots {
            self.learn(&Frac::from(&polynomial.renamed(|var| if var == roots[0] { root } else { var })), Signs::ZERO);
        }
        Ok(())
    }
}
