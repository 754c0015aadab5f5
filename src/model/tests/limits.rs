use super::*;

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(|index| line(index) + "\n").collect()
}

#[test]
fn each_limit_is_named() {
    let deep = format!("{}x{}", "(".repeat(101), ")".repeat(101));
    let cases = [
        ("#".repeat(3 << 20), "file size"),
        (format!("x' = {deep}"), "nesting of brackets"),
        (format!("x' = {deep}\ndone"), "nesting of brackets"),
        (format!("x' = {}x", "-".repeat(9000)), "nesting of operators"),
        (format!("x' = x{}", "^x".repeat(9000)), "nesting of operators"),
        (format!("x' = x{}\ndone", "&x".repeat(9000)), "nesting of operators"),
        (format!("x' = x{}", "+x".repeat(9000)), "operations in a row"),
        (format!("x' = min(x{})", ",x".repeat(9000)), "operations in a row"),
        (format!("x' = x{}", "+x".repeat(200_000)), "statement's length"),
        (lines(5001, |i| format!("x{i}' = 1")), "number of states"),
        ("x[1..99999999999999999999]' = 1\ndone".into(), "array size"),
        ("x[1..5001]' = 1\ndone".into(), "array size"),
        (format!("x[1..5000]' = {}1\ndone", "1+".repeat(300)), "file size"),
        ("x' = sum(0,1e9)of(x)\ndone".into(), "number of terms"),
        ("x' = x^1001".into(), "exponent"),
        ("x' = x^9^9^9".into(), "exponent"),
        ("x' = ((x^1000)^1000)^1000".into(), "exponent"),
        ("x' = 1e99999999999".into(), "exponent"),
        ("par a=10^400\nx' = a".into(), "exponent"),
        (format!("x' = {}", "1".repeat(1001)), "digits"),
        (format!("d0 = x\n{}x' = d60", lines(60, |i| format!("d{i} = d{0}*d{0}", i - 1))), "expansion"),
        (format!("f0(u) = u*u\n{}x' = f40(x)", lines(40, |i| format!("f{i}(u) = f{0}(f{0}(u))", i - 1))), "expansion"),
        (
            format!("x' = 1\ncondition c0: x > 0\n{}", lines(60, |i| format!("condition c{i}: c{0} and c{0}", i - 1))),
            "expansion",
        ),
        (format!("x' = d1\n{}d6001 = x", lines(6000, |i| format!("d{i} = d{}", i + 1))), "nesting"),
        (format!("x' = x^2/(1 + x)\ng = {}x{}", "ddt(".repeat(90), ")".repeat(90)), "expansion"),
    ];
    for (text, limit) in cases {
        refused(&text, limit);
        refused(&text, "past the limit of");
    }
}

#[test]
fn large_models_are_well_inside_them() {
    let total: Vec<String> = (1..=1000).map(|i| format!("x{i}")).collect();
    let text = format!("N = {}\n{}", total.join(" + "), lines(1000, |i| format!("x{i}' = x{i}*(1 - N)")));
    assert_eq!(load(&text).dimension(), 1000);
    let claims = lines(2000, |i| format!("claim \"{i}\": E.hurwitz(2) > {i} => stable(E)"));
    assert_eq!(load(&format!("{BASE}{claims}")).claims.len(), 2000);
}
