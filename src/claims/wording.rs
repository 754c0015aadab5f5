//! The parts of a finding as sentences, with formulas between dollars.

use super::{EquilibriumShown, EvaluatedPart, Shown};
use crate::algebra::significant;
use crate::analysis::equilibria::Eigenvalue;
use crate::checker::theorems::wording::series;
use std::fmt::{Display, Formatter, Result};

/// A longer exact value is shown as a decimal.
const LONGEST_EXACT: usize = 15;
const DIGITS: usize = 6;

impl Shown {
    fn short_exact(&self) -> Option<&String> {
        self.exact.as_ref().filter(|text| text.len() <= LONGEST_EXACT)
    }

    fn to_digits(&self, digits: usize) -> String {
        self.short_exact().cloned().unwrap_or_else(|| significant(self.value, digits))
    }
}

impl Display for Shown {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(&self.to_digits(DIGITS))
    }
}

/// One of a conjugate pair stands for both.
impl Display for Eigenvalue {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let (re, im) = (significant(self.re, DIGITS), significant(self.im, DIGITS));
        match (self.re == 0.0, self.im == 0.0) {
            (_, true) => write!(f, "${re}$"),
            (true, false) => write!(f, "$±{im}i$"),
            (false, false) => write!(f, "${re} ± {im}i$"),
        }
    }
}

impl Display for EquilibriumShown {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let relation = if self.point.iter().all(|value| value.short_exact().is_some()) { "=" } else { "~" };
        let coordinates: Vec<String> = self.point.iter().map(Shown::to_string).collect();
        write!(f, "${} {relation} ({})$", self.name, coordinates.join(", "))?;
        let upper: Vec<String> =
            self.eigenvalues.iter().filter(|value| value.im >= 0.0).map(|value| value.to_string()).collect();
        match self.eigenvalues.len() {
            0 => write!(f, "."),
            1 => write!(f, ", with eigenvalue {}.", series(upper)),
            _ => write!(f, ", with eigenvalues {}.", series(upper)),
        }
    }
}

impl Display for EvaluatedPart {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "${}$ {}", self.statement, if self.holds { "holds" } else { "is false" })?;
        if let Some([left, right]) = &self.sides {
            let tells_apart = |digits: &usize| significant(left.value, *digits) != significant(right.value, *digits);
            let digits = (DIGITS..=17).find(tells_apart).unwrap_or(DIGITS);
            let relation = if left.value < right.value { "<" } else { ">" };
            let (left, right) = (left.to_digits(digits), right.to_digits(digits));
            match (self.statement.starts_with(&format!("{left} ")), self.statement.ends_with(&format!(" {right}"))) {
                (true, true) => {}
                _ if self.holds && left != right => write!(f, ": ${left} {relation} {right}$")?,
                (false, true) => write!(f, ": the left side is ${left}$")?,
                (true, false) => write!(f, ": the right side is ${right}$")?,
                _ if left == right => write!(f, ": both sides are ${left}$")?,
                _ => write!(f, ": the left side is ${left}$ and the right ${right}$")?,
            }
        }
        match &self.reason {
            Some(reason) => write!(f, ": {}.", reason.trim_end_matches('.')),
            None => write!(f, "."),
        }
    }
}
