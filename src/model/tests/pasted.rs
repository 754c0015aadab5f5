use super::*;

const CLEAN: &str =
    "title \"Café\"\npar μ=0.5, K1=2\nx' = μ*x*(1 - x/K1) - x^2  # – remark\ninit x=1\nclaim \"c\": μ <= 1\n";

#[track_caller]
fn same_as_clean(bytes: &[u8]) {
    let (model, warnings) = Model::read(bytes).unwrap_or_else(|errors| panic!("{errors}"));
    assert_eq!(format!("{model:?}"), format!("{:?}", load(CLEAN)));
    assert!(warnings.is_empty());
}

#[test]
fn encodings() {
    for text in [CLEAN.to_string(), format!("\u{feff}{CLEAN}")] {
        same_as_clean(text.as_bytes());
        same_as_clean(&text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        same_as_clean(&text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    }
    same_as_clean(&encoding_rs::WINDOWS_1252.encode(&CLEAN.replace('μ', "µ").replace('*', "·").replace('\'', "’")).0);
}

#[test]
fn line_ends_spaces_and_typography() {
    let swaps = [
        ("\n", "\r\n"),
        ("\n", "\r"),
        (" ", "\t"),
        (" ", "\u{a0}"),
        ("K1", "K\u{200b}1"),
        ("-", "−"),
        ("-", "–"),
        ("*", "·"),
        ("*", "×"),
        ("'", "′"),
        ("'", "’"),
        ("^2", "²"),
        ("\"c\"", "“c”"),
        ("μ*", "µ*"),
        ("K1)", "K₁)"),
        ("<=", "≤"),
        ("x/", "𝑥/"),
    ];
    for (plain, pasted) in swaps {
        same_as_clean(CLEAN.replace(plain, pasted).as_bytes());
    }
}

#[test]
fn a_label_keeps_its_own_characters() {
    assert_eq!(load("title \"Lotka–Volterra’s “law”\"\nx' = 1").title.unwrap(), "Lotka–Volterra’s “law”");
}

#[test]
fn other_kinds_of_file_are_named() {
    assert!(Model::parse(b"par \xa6\xcc=1\nx' = 1").unwrap_err().to_string().contains("not UTF-8"));
    refused("%PDF-1.7", "a PDF");
    refused("{\\rtf1 x' = 1}", "rich text");
    refused("\u{7f}ELF\0\u{1}\u{1} and so on", "not a text file");
}
