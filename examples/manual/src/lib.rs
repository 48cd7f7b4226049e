//! The README and the pages in `docs/` as doc comments, so that their Rust code runs as doctests.

#[cfg(doctest)]
include!(concat!(env!("OUT_DIR"), "/pages.rs"));
