//! Any rows on a small schema give diagnostics or Rust, through every stage of the generator.

#![no_main]

use std::path::Path;

use stepmap_codegen::Config;

const SCHEMA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/tables/workshop.exp");

/// Objects for the input to refer to, and the start of the row whose path it is.
const FRAME: &str = "stepmap 1
object corner
  element: point
object drill
  subtype of: tool
  element: drill
object tool
  element: tool
  attribute value
    path: ";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let map = if text.starts_with("stepmap 1") {
        text.into_owned()
    } else {
        format!("{FRAME}{text}")
    };
    let config = Config::new().aim(Path::new(SCHEMA)).table_text("fuzz", map);
    let diagnostics = match config.generate() {
        Ok((_, report)) => report.diagnostics,
        Err(error) => {
            assert!(!error.diagnostics().is_empty(), "{error}");
            error.diagnostics().to_vec()
        }
    };
    for diagnostic in diagnostics {
        assert!(diagnostic.to_string().contains("--> fuzz"), "{diagnostic}");
    }
});
