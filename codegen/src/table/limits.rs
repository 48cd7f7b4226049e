//! Bounds on input, far above what the published standards need.

/// The size of one file. The largest published mapping clause has about 1 MiB.
pub const MAX_FILE_BYTES: usize = 16 << 20;

/// The cases or `.map` blocks of one object, and the rows against which cases are renumbered.
pub const MAX_PER_OBJECT: usize = 5_000;

/// How deep XML elements, YAML collections and folders nest.
pub const MAX_DEPTH: usize = 64;

/// The bytes that YAML aliases, path extensions or replacements may add.
pub const MAX_EXPANSION_BYTES: usize = 16 << 20;

/// The findings about one file, after which the rest are only counted.
pub const MAX_FINDINGS: usize = 1_000;
