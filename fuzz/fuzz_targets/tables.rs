//! Any bytes give findings that can be shown, or tables that survive the `.map` format.

#![no_main]

use stepmap_codegen::view::{Loader, to_map};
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
    let mut loader = Loader::default();
    for bytes in files {
        loader.add_text("fuzz", bytes);
    }
    let input = loader.finish();
    let mut error = None;
    for finding in &input.findings {
        let shown = Diagnostic::new(finding, &input.sources).to_string();
        assert!(shown.contains("--> fuzz"), "{shown}");
        if finding.severity == Severity::Error {
            error.get_or_insert(shown);
        }
    }
    error.map_or_else(|| Ok(to_map(&input.tables)), Err)
}
