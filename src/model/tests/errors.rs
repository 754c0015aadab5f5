use super::*;

/// A mistake after [`BASE`], and words that its message must hold.
const MISTAKES: &[(&str, &str)] = &[
    ("z' = 2x", "write `2*x`"),
    ("z' = a x", "write `a*x`"),
    ("z' = (1 - x)(1 - y)", "write `)*(...)`"),
    ("z' = a(1 - x)", "write `a*(1 - x)`"),
    ("z' = rx(1 - x)", "write `r*x*(1 - x)`"),
    ("z' = rx", "write `r*x`"),
    ("z' = k*x", "case-sensitive: did you mean `K`?"),
    ("par gamma=1\nz' = gama", "did you mean `gamma`?"),
    ("z' = sqr(x)", "did you mean `sqrt`?"),
    ("z' = e^x", "write `exp(x)`"),
    ("z' = x(t)", "without `(t)`"),
    ("z' = x(t - 1)", "delay"),
    ("z' = 0,5*x", "write `0.5`"),
    ("z' = (0,5*x)", "decimal comma"),
    ("z' = exp(0,5)", "decimal comma"),
    ("par b=0,5", "write `0.5`"),
    ("par b=1,000", "or `1000` if it marks thousands"),
    ("par b=0.5 day", "a unit belongs in a comment"),
    ("par b=2*a", "a value must be a number"),
    ("par b=1/0", "not a finite number"),
    ("z' = \\frac{a}{x}", "LaTeX"),
    ("\\dot{z} = x", "LaTeX"),
    ("z' = x_{1}", "LaTeX"),
    ("z' = a*[1 - x]", "round brackets"),
    ("z' = a*(1 - x", "never closed"),
    ("z' = a*x)", "closes nothing"),
    ("z' = a*x +", "the statement ends"),
    ("z' = a*x\n  - y", "move the operator to the end"),
    ("z' = x;", "leave out the `;`"),
    ("z'' = -z", "first-order"),
    ("z'(t) = -z", "without `(t)`"),
    ("dz/dT = -z", "derivative by `t`"),
    ("% note", "a comment starts with `#`"),
    ("Par b=1", "did you mean `par`?"),
    ("equilibirum Z = (0, 0)", "did you mean `equilibrium`?"),
    ("aux z=x", "XPPAUT"),
    ("title \"open", "no closing"),
    ("f = g + 1\ng = 2*f", "circular: f -> g -> f"),
    ("f(u) = f(u + 1)\nz' = f(1)", "circular"),
    ("f(u) = u*nothing", "unknown name `nothing`"),
    ("f(u) = u\nz' = f(1, 2)", "takes 1 argument, not 2"),
    ("x' = 1", "`x` has two equations"),
    ("x = 1", "write `init x=...`"),
    ("par a=3", "declared twice"),
    ("par t=3", "is time"),
    ("init a=3", "not a state"),
    ("init x=3", "two starting values"),
    ("equilibrium Z = (0, 0, +)", "length is 3, but the number of states is 2"),
    ("equilibrium Z = (1, 0)", "expected `+`, `0`, `-` or `*`"),
    ("equilibrium Z = (-, 0)", "declare it `real x`"),
    ("assume x < 1", "only compare parameters"),
    ("par b\nassume b < 0", "declare it `real b`"),
    ("z' = E.x", "an equation cannot use it"),
    ("claim \"c\": a = 1", "write `==`"),
    ("claim \"c\": a > 1 && r > 1", "write `and`"),
    ("claim \"c\": a > 1 -> r > 1", "write `=>`"),
    ("claim \"c\": a > 1 AND r > 1", "did you mean `and`?"),
    ("claim \"c\" a > 1", "expected `:`"),
    ("claim c: a > 1", "text in double quotes"),
    ("claim \"c\": a > 1 expect false", "`refuted` or `vacuous`"),
    ("claim \"c\": a > 1\nclaim \"c\": a > 2", "two claims"),
    ("claim \"c\": a + 1", "true or false"),
    ("claim \"c\": stabel(E)", "did you mean `stable(E)`?"),
    ("claim \"c\": stable(F)", "unknown equilibrium"),
    ("claim \"c\": persistant", "did you mean `persistent`?"),
    ("claim \"c\": E > 0", "written `E.x`"),
    ("claim \"c\": E.coeff(3) > 0", "from 1 to 2"),
    ("claim \"c\": cycles", "at {}"),
    ("claim \"c\": t > 0", "time"),
    ("claim \"c\": R0(E) > 1", "no R0"),
    ("claim \"c\": a > 1 <=> r > 1 <=> K > 1", "two ways"),
    ("claim \"c\": positive_roots(exp(z) - 2, z) == 1", "not a polynomial"),
    ("claim \"c\": positive_roots(z - 1, z) == z", "unknown name `z`"),
    ("claim \"c\": forall(a in 0..1: a > 0)", "cannot be bound"),
    ("claim \"c\": invariant(stable(E))", "made of comparisons"),
    ("claim \"c\" at none: cycles", "unknown set"),
    ("claim \"c\" at {}: E ~ (1, 2, 3)", "length is 3"),
    ("claim \"c\" for a in 2..1: cycles", "empty"),
    ("assume a < 3\nclaim \"c\" for a in 1..3: cycles", "`assume a < 3` is broken by a = 3"),
    ("assume a < 3\nclaim \"c\" at {a=4}: cycles", "broken by a = 4"),
];

#[test]
fn each_mistake_gets_one_message_that_names_it() {
    let mut wrong = String::new();
    for (mistake, words) in MISTAKES {
        // A third state would make the patterns too short.
        let head = if mistake.contains("z'") || mistake.contains("dz/") {
            BASE.replace(")\nequilibrium E = (+, +)", ", 0)\nequilibrium E = (+, +, 0)")
        } else {
            BASE.into()
        };
        let said = errors(&format!("{head}{mistake}\n"));
        if !said.contains(words) || said.matches("error:").count() != 1 {
            wrong += &format!("{mistake}\nshould say: {words}\n{said}\n\n");
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn several_errors_are_shown_at_once_with_their_lines() {
    let said = errors("par r=1, K=3\nx' = r*x*(1 - x/k)\ny' = 2x - (y\nz' = 2x - y\nequilibrium E = (+, +)\n");
    let expected = "\
error: unknown name `k`
  |
2 | x' = r*x*(1 - x/k)
  |                 ^
  |
  = help: names are case-sensitive: did you mean `K`?

error: this `(` is never closed
  |
3 | y' = 2x - (y
  |           ^

error: an operator is missing between `2` and `x`
  |
4 | z' = 2x - y
  |      ^^
  |
  = help: write `2*x`

error: the pattern's length is 2, but the number of states is 3
  |
5 | equilibrium E = (+, +)
  |                 ^^^^^^
  |
  = help: give one mark for each of x, y, z";
    assert_eq!(said, expected);
}

#[test]
fn values_that_break_an_assumption_are_pointed_out() {
    assert!(warnings(&format!("{BASE}assume a < 1")).contains("here a = 2"));
}

#[test]
fn a_file_needs_an_equation() {
    refused("", "no equations");
    refused("# nothing\npar a=1", "no equations");
}

#[test]
fn values_on_the_command_line_read_as_in_a_file() {
    assert_eq!(read_number("−1/3"), Ok(number::ratio(-1, 3)));
    assert_eq!(read_number("2×10⁻³"), Ok(number::ratio(1, 500)));
    assert_eq!(read_number("pi").map(|value| number::to_f64(&value)), Ok(std::f64::consts::PI));
    for (text, words) in
        [("0,5", "write `0.5`"), ("", "missing"), ("x", "must be a number"), ("1e999", "limit"), ("1/0", "finite")]
    {
        assert!(read_number(text).unwrap_err().contains(words), "{text}");
    }
}
