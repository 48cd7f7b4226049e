//! Bounds on the text of one path, far above what the published tables need.

/// How deep brackets may nest. The published tables stay below 10.
pub const MAX_NESTING: usize = 32;

/// How many tokens a path may have. Later stages recurse along a path.
pub const MAX_TOKENS: usize = 5_000;

/// How long a text or a label may be. Each route and each subtype gets a copy.
pub const MAX_TEXT_BYTES: usize = 1_000;

/// The highest `[n]`. Writing that member makes all those before it.
pub const MAX_INDEX: u32 = 1_000;
