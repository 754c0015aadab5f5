//! An axis as a map from data to the unit interval, with its ticks.

use super::Axis;
use crate::formula::Formula;

/// Room left around data that chose the range, as a share of it.
const MARGIN: f64 = 0.04;

pub struct Scale {
    /// The ends, or their common logarithms.
    low: f64,
    high: f64,
    logarithmic: bool,
}

impl Scale {
    pub fn new(axis: &Axis, data: impl Iterator<Item = f64>) -> Scale {
        let warp = |value: f64| if axis.logarithmic { libm::log10(value) } else { value };
        let usable = |value: &f64| value.abs() < 1e300;
        let extent = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
        let nothing = (f64::INFINITY, f64::NEG_INFINITY);
        let (low, high) = match axis.range {
            Some(ends) => [ends.0, ends.1].into_iter().map(warp).filter(usable).fold(nothing, extent),
            None => data.map(warp).filter(usable).fold(nothing, extent),
        };
        let size = low.abs().max(high.abs());
        let (low, high) = match high - low {
            span if span < 0.0 => (0.0, 1.0),
            _ if size < 1e-300 => (-1.0, 1.0),
            span if span <= 1e-9 * size => (low - 0.1 * size, high + 0.1 * size),
            _ if axis.range.is_some() => (low, high),
            span if !axis.logarithmic && (0.0..0.3 * span).contains(&low) => (-MARGIN * high, high * (1.0 + MARGIN)),
            span => (low - MARGIN * span, high + MARGIN * span),
        };
        Scale { low, high, logarithmic: axis.logarithmic }
    }

    /// 0 and 1 are the ends; not finite for a value that the axis cannot show.
    pub fn unit(&self, value: f64) -> f64 {
        (if self.logarithmic { libm::log10(value) } else { value } - self.low) / (self.high - self.low)
    }

    /// The values at the two ends.
    pub fn ends(&self) -> [f64; 2] {
        [self.low, self.high].map(|end| if self.logarithmic { libm::pow(10.0, end) } else { end })
    }

    /// About `wanted` round values, each as its place on the axis and its label.
    pub fn ticks(&self, wanted: usize) -> Vec<(f64, Formula)> {
        let power = |exponent: f64| libm::pow(10.0, exponent);
        let decades = self.high - self.low;
        let values: Vec<f64> = match self.logarithmic {
            false => multiples(self.low, self.high, round_step(decades / wanted as f64)),
            true if decades < 0.7 => {
                let (low, high) = (power(self.low), power(self.high));
                multiples(low, high, round_step((high - low) / wanted as f64))
            }
            true if decades < 2.3 => multiples(self.low - 1.0, self.high, 1.0)
                .into_iter()
                .flat_map(|exponent| [1.0, 2.0, 5.0].map(|digit| digit * power(exponent)))
                .collect(),
            true => {
                let step = round_step(decades / wanted as f64).max(1.0);
                let label = |exponent: f64| {
                    ((exponent - self.low) / decades, Formula::numeral(10).pow(Formula::numeral(exponent)))
                };
                return multiples(self.low, self.high, step).into_iter().map(label).collect();
            }
        };
        let labelled = values.into_iter().map(|value| (self.unit(value), Formula::rounded(value, 12)));
        labelled.filter(|(place, _)| (-1e-9..=1.0 + 1e-9).contains(place)).collect()
    }
}

/// The nearest of 1, 2 and 5 times a power of ten.
fn round_step(rough: f64) -> f64 {
    let decade = libm::pow(10.0, libm::log10(rough).floor());
    [(1.4, 1.0), (3.2, 2.0), (7.0, 5.0)].iter().find(|(below, _)| rough / decade < *below).map_or(10.0, |it| it.1)
        * decade
}

fn multiples(low: f64, high: f64, step: f64) -> Vec<f64> {
    let (first, last) = ((low / step - 1e-9).ceil() as i64, (high / step + 1e-9).floor() as i64);
    (first..=last).take(100).map(|count| count as f64 * step).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis, data: &[f64]) -> Vec<String> {
        Scale::new(&axis, data.iter().copied()).ticks(5).into_iter().map(|(_, label)| label.to_string()).collect()
    }

    #[test]
    fn ticks_are_round_numbers() {
        assert_eq!(labels(Axis::new("x").over(0.1, 0.6), &[]), ["0.1", "0.2", "0.3", "0.4", "0.5", "0.6"]);
        assert_eq!(
            labels(Axis::new("x").logarithmic(true), &[0.0, 1e-3, 1.0]),
            ["10^(-3)", "10^(-2)", "10^(-1)", "10^0"]
        );
        assert_eq!(labels(Axis::new("x").logarithmic(true), &[0.9, 21.0]), ["1", "2", "5", "10", "20"]);
    }

    #[test]
    fn flat_empty_and_infinite_data_still_get_an_axis() {
        for data in [&[][..], &[0.0], &[3.0, 3.0], &[f64::NAN, f64::INFINITY, 1.0], &[-1e308, 1e308], &[5e-324]] {
            assert!(labels(Axis::new("x"), data).len() >= 2, "{data:?}");
        }
    }
}
