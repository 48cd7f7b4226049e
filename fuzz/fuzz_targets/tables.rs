//! Any bytes give findings that can be shown, or tables that survive the `.map` format.

#![no_main]

use stepmap_codegen::view::{Loader, Sources, to_map};
use stepmap_codegen::{Diagnostic, Severity};

/// Lets an overlay in the input find something to change.
const BASE: &[u8] = include_bytes!("../../codegen/tests/tables/fixtures/crate.map");

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let files = [BASE, bytes];
    if let Ok(map) = import(&files[bytes.len() % 2..]) {
        assert_eq!(import(&[map.as_bytes()]), Ok(map));
    }
});

/// The files as one `.map`, or the first error.
fn import(files: &[&[u8]]) -> Result<String, String> {
    let (mut sources, mut findings) = (Sources::default(), Vec::new());
    let mut loader = Loader::new(&mut sources, &mut findings);
    for bytes in files {
        loader.add_bytes("fuzz", bytes);
    }
    let tables = loader.finish();
    let mut error = None;
    for finding in &findings {
        let shown = Diagnostic::new(finding, &sources).to_string();
        assert!(shown.contains("--> fuzz"), "{shown}");
        if finding.severity == Severity::Error {
            error.get_or_insert(shown);
        }
    }
    error.map_or_else(|| Ok(to_map(&tables)), Err)
}
