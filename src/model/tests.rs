use super::*;

#[test]
fn every_bundled_model_loads() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/models")).unwrap() {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        let model = Model::parse(&text).unwrap_or_else(|errors| panic!("{errors}"));
        assert_eq!(model.claims.len(), text.lines().filter(|line| line.starts_with("claim ")).count());
    }
}
