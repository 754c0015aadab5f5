//! Any bytes, marked as XPPAUT's.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(errors) = nullcline::Model::parse([b"@ total=1\n", bytes].concat()) {
        assert!(errors.to_string().starts_with("error"));
    }
});
