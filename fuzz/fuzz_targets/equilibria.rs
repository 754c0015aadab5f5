//! From text to the list of equilibria, as `nullcline equilibria --all` goes.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(model) = nullcline::Model::parse(bytes) else { return };
    if model.is_autonomous() && model.require_values(&model.values, model.used_parameters()).is_ok() {
        nullcline::Survey::new(&model, &model.values, true);
    }
});
