//! From text to the list of equilibria, as `nullcline equilibria` goes.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(equilibria) = nullcline::Model::parse(bytes).and_then(|model| model.equilibria()) {
        equilibria.to_string();
    }
});
