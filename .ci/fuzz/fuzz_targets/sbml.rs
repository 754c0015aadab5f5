//! Any bytes, as SBML. Most changes to bytes break the XML, so half of the changes here move whole elements.
#![no_main]

use std::ops::Range;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match nullcline::Model::parse(bytes) {
        Ok(model) => assert_eq!(model.warnings().list().is_empty(), model.warnings().to_string().is_empty()),
        Err(errors) => assert!(errors.to_string().starts_with("error")),
    }
});

/// Each element, and each text in double quotes.
fn parts(bytes: &[u8]) -> [Vec<Range<usize>>; 2] {
    let (mut elements, mut open, mut start) = (Vec::new(), Vec::new(), 0);
    for (at, byte) in bytes.iter().enumerate() {
        match (byte, &bytes[start..at]) {
            (b'<', _) => start = at,
            (b'>', [_, b'/', ..]) => elements.extend(open.pop().map(|start| start..at + 1)),
            (b'>', [.., b'/']) => elements.push(start..at + 1),
            (b'>', _) => open.push(start),
            _ => {}
        }
    }
    let quotes: Vec<usize> = (0..bytes.len()).filter(|&at| bytes[at] == b'"').collect();
    [elements, quotes.chunks_exact(2).map(|pair| pair[0] + 1..pair[1]).collect()]
}

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    let seed = seed as usize;
    let parts = &parts(&data[..size])[seed / 2 % 2];
    if seed % 2 == 0 || parts.is_empty() {
        return libfuzzer_sys::fuzzer_mutate(data, size, most);
    }
    let [target, source] = [seed >> 4, seed >> 18].map(|pick| parts[pick % parts.len()].clone());
    let (own, other) = (&data[target.clone()], &data[source]);
    let new = [other, &[own, other].concat(), &[], other][seed / 4 % 4].to_vec();
    let changed = [&data[..target.start], &new, &data[target.end..size]].concat();
    let size = changed.len().min(most).min(data.len());
    data[..size].copy_from_slice(&changed[..size]);
    size
});
