//! Small random models with one free parameter, and other ways of writing each.

use fastrand::Rng;

/// In its rates, `#0`, `#1` and `#2` are the states, and `#p` is the parameter.
#[derive(Debug)]
pub struct Family {
    rates: Vec<String>,
    real: Vec<bool>,
    pub range: [f64; 2],
}

/// Names, an order of the equations, and units as powers of ten.
pub struct Spelling {
    names: [&'static str; 3],
    order: Vec<usize>,
    units: [i32; 3],
    time_unit: i32,
    pub parameter: &'static str,
    pub parameter_unit: i32,
}

fn pick<T: Copy>(random: &mut Rng, items: &[T]) -> T {
    items[random.usize(..items.len())]
}

/// Round numbers make degenerate points, which exact diagrams must name. Continuation is given generic ones.
fn size(random: &mut Rng, is_round: bool) -> f64 {
    if is_round { pick(random, &[0.5, 1.0, 1.0, 2.0, 3.0]) } else { f64::from(random.u8(31..250)) / 97.0 }
}

impl Family {
    /// Without `is_algebraic`, it has a jump or a function that elimination cannot handle.
    pub fn random(random: &mut Rng, is_algebraic: bool) -> Family {
        let number = |random: &mut Rng| format!("{:.3}", size(random, is_algebraic));
        let transcendental =
            ["exp(-S)", "tanh(S)", "heav(S - C)", "(1 + S^2)^0.35", "ln(1 + S^2)", "abs(exp(-S) - 0.5)"];
        let curved = if is_algebraic { "S" } else { pick(random, &transcendental) };
        if random.u8(..6) == 0 {
            return Family::epidemic(random, curved.replace('S', "#0").replace('C', "0.3"), number);
        }
        let count = pick(random, &[1, 1, 2, 2, 2]);
        let real: Vec<bool> = (0..count).map(|_| random.u8(..3) == 0).collect();
        let mut corners = 0;
        let mut rate = |own: usize| {
            let mut term = |random: &mut Rng, form: Option<&str>| {
                let state = random.usize(..count);
                let rough = ["abs(S - C)", "min(S, C)", "max(S, #p)", "S*abs(S)", "sqrt(S)", "S^1.5"];
                let smooth = ["1", "S", "S", "S^2", "#p*S", "saturating(S^2)", "nothing*S"];
                let is_rough = is_algebraic && corners < 2 && random.u8(..3) == 0;
                corners += usize::from(is_rough);
                let form = form.unwrap_or(if is_rough { pick(random, &rough) } else { pick(random, &smooth) });
                let form = form.replace('S', &format!("#{state}")).replace('C', &number(random));
                format!(" {} {}*{form}", pick(random, &["+", "-"]), number(random))
            };
            let first = term(random, Some(if own == 0 { "#p" } else { "#0" }));
            let more = term(random, Some("1")) + &term(random, None) + &term(random, (own == 0).then_some(curved));
            let damping = pick(random, &["", "^2", "^3"]);
            let sum = format!("-#{own}{damping}{first}{more}");
            if random.u8(..3) == 0 { sum } else { format!("#{own}*({sum})") }
        };
        let rates = (0..count).map(&mut rate).collect();
        let range = if is_algebraic { pick(random, &[[0.0, 3.0], [0.25, 4.0], [-2.0, 2.0]]) } else { [0.13, 3.9] };
        Family { rates, real, range }
    }

    /// It conserves a total.
    fn epidemic(random: &mut Rng, contact: String, number: impl Fn(&mut Rng) -> String) -> Family {
        let treated = pick(random, &["#1", "saturating(3*#1)", "min(#1, 0.25)"]);
        let infection = format!("#p*#1*(#0 + {contact})");
        let (recovery, waning) = (format!("(#1/2 + {}*{treated})", number(random)), format!("{}*#2", number(random)));
        let rates = vec![
            format!("{waning} - {infection}"),
            format!("{infection} - {recovery}"),
            format!("{recovery} - {waning}"),
        ];
        Family { rates, real: vec![false; 3], range: [0.07, 3.1] }
    }

    pub fn plainly(&self) -> Spelling {
        let order = (0..self.rates.len()).collect();
        Spelling { names: ["x", "y", "z"], order, units: [0; 3], time_unit: 0, parameter: "p", parameter_unit: 0 }
    }

    pub fn otherwise(&self, random: &mut Rng) -> Spelling {
        let Spelling { mut order, .. } = self.plainly();
        let mut names = ["p", "Biomass", "a_1"];
        random.shuffle(&mut order);
        random.shuffle(&mut names);
        let mut unit = || pick(random, &[-12, -9, -4, 0, 5, 9, 12]);
        Spelling {
            names,
            order,
            units: [unit(), unit(), unit()],
            time_unit: unit(),
            parameter: "x",
            parameter_unit: unit(),
        }
    }

    pub fn text(&self, spelling: &Spelling) -> String {
        let Spelling { names, order, units, time_unit, parameter, parameter_unit } = spelling;
        let mut text =
            format!("par {parameter}=1e{parameter_unit}, nothing=0\nreal {parameter}\nsaturating(u) = u/(1 + u)\n");
        for &state in order {
            let rate = self.rates[state].replace("#p", &format!("({parameter}/1e{parameter_unit})"));
            let rate =
                (0..3).fold(rate, |rate, k| rate.replace(&format!("#{k}"), &format!("({}/1e{})", names[k], units[k])));
            let (name, unit) = (names[state], units[state]);
            text += &format!("{name}' = 1e{}*({rate})\ninit {name}=0.7e{unit}\n", unit + time_unit);
            text += &if self.real[state] { format!("real {name}\n") } else { String::new() };
        }
        text
    }
}
