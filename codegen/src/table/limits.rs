//! Bounds on input, far above what the published standards need.

/// The size of one file. The largest published mapping clause has about 1 MiB.
pub const MAX_FILE_BYTES: usize = 16 << 20;

/// The size of all tables of a run. Files that a folder holds beside them do not count.
pub const MAX_RUN_BYTES: usize = 64 << 20;

/// The cases of one object, or of one row.
pub const MAX_CASES: usize = 5_000;

/// How deep XML elements, YAML collections, folders and extensions of extensions nest.
pub const MAX_DEPTH: usize = 64;

/// The bytes, of text and its origins, that a run may copy or search again: for YAML aliases,
/// alternatives that share a cell, `refpath_extend`, and overlays.
pub const MAX_EXPANSION_BYTES: usize = 64 << 20;

/// The findings about one file, after which the rest are only counted.
pub const MAX_FINDINGS: usize = 1_000;
