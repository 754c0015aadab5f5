use super::Page;
use crate::formula::Formula;
use crate::report::{Document, Table, Typesetter, code, math, spans};

fn formula(text: &str) -> Formula {
    crate::syntax::parse_term(text).unwrap().written(text)
}

fn page(body: Document) -> Page {
    Page { title: "T".into(), byline: Vec::new(), body, typesetter: Typesetter::default() }
}

#[test]
fn a_broken_formula_ends_each_row_in_an_operator() {
    let mut document = Document::new();
    document.equation(
        Formula::Rate("x".into()),
        formula("alpha*(one + two + three) - beta*(four + five + six)/(seven + eight) + gamma"),
    );
    let expected =
        "  x' = alpha*(one + two + three) -\n      beta*(four + five + six)/(seven +\n      eight) + gamma\n";
    assert_eq!(document.to_plain(40), expected);
}

#[test]
fn tables_align_and_give_way_to_records() {
    let mut table = Table::new(["name", "value"]);
    table.row(["β", "1.5"]).row(["a_name_that_is_really_very_long", "10"]);
    let mut document = Document::new();
    document.table(table);
    let wide = "  name                             value\n  β                                  1.5\n";
    assert!(document.to_plain(80).starts_with(wide));
    assert!(document.to_plain(36).starts_with("  name: β; value: 1.5\n"));
}

#[test]
fn a_wide_matrix_is_listed_by_entries() {
    let rows = [vec![formula("a + b + c + d + e"), Formula::numeral(0)], vec![formula("1"), formula("a*b*c*d*e*f")]];
    let mut document = Document::new();
    document.matrix("J", &["x".into(), "y".into()], rows.to_vec());
    assert!(document.to_plain(80).starts_with("  J = [ a + b + c + d + e             0 ]\n"));
    assert!(document.to_plain(30).starts_with("  J[x,x] = a + b + c + d + e\n  J[y,x] = 1\n"));
}

#[test]
fn long_proofs_keep_their_steps_in_a_page_that_stays_small() {
    let mut document = Document::new();
    document.fold("short").paragraph(math("beta1"));
    let term = || Formula::name("alpha1") * Formula::name("x").pow(Formula::numeral(2));
    let sum = (1..12).fold(term(), |sum, _| sum + term());
    document.fold("long").steps((0..4000).map(|step| sum.clone() + Formula::numeral(step)));
    let html = page(document).html();
    assert!(html.len() < 3_000_000 && html.contains("<mi>β</mi>") && html.contains("alpha1*x^2 + 3999</code>"));
}

#[test]
fn no_format_passes_on_a_control_character() {
    let text = "a\u{1b}]0;title\u{7}\u{9b}31m\u{202e}b";
    let mut document = Document::new();
    document.section(text).paragraph(spans![text, code(text), math(text)]).formula(text).command(text);
    let terminal = document.to_terminal(80);
    assert!(!terminal.contains("\u{1b}]") && !terminal.contains(['\u{7}', '\u{9b}', '\u{202e}']));
    let page = page(document);
    for output in [page.html(), page.latex(), page.markdown("m").text] {
        assert!(!output.contains(|c: char| c.is_control() && c != '\n' || c == '\u{202e}'), "{output}");
    }
}
