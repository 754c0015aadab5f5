//! Any bytes, as a LaTeX document.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = nullcline::ImportOptions::default();
    options.path = Some("paper.tex".into());
    options.read_included(|_| Ok(b"$a = 1$".into()));
    match nullcline::Runner::new().import(bytes, &options) {
        Ok(imported) => {
            let warnings = imported.warnings();
            assert_eq!(warnings.list().is_empty(), warnings.to_string().is_empty());
            assert!(nullcline::Model::parse(imported.to_string()).is_ok());
        }
        Err(errors) => assert!(errors.to_string().starts_with("error")),
    }
});
