//! Any bytes, as a model file.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(errors) = nullcline::Model::parse(bytes) {
        assert!(errors.to_string().starts_with("error"));
    }
});
