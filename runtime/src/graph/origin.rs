//! Which graph a `Ref` came from, and whether its number can mean the same in another.
//!
//! Any opened graph may hold what an older one saved, even if a program changed the text in
//! between. So only a graph that began empty is known to owe nothing to those before it.

use std::sync::atomic::{AtomicU64, Ordering};

/// A graph and its clones. The high bits count the graphs of the process, and the lowest is set for
/// one that began empty.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin(pub(crate) u64);

impl Origin {
    /// Of a reference that was made from a number. It suits every graph.
    pub(crate) const UNKNOWN: Self = Self(0);

    /// For a graph that is being opened.
    pub(super) fn next() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(2);
        Self(NEXT.fetch_add(2, Ordering::Relaxed))
    }

    /// The same, for a graph that began empty.
    pub(super) fn begun_empty(self) -> Self {
        Self(self.0 | 1)
    }

    /// Whether neither graph can have been opened from what the other saved.
    #[inline]
    pub(crate) fn is_unrelated_to(self, other: Self) -> bool {
        self.0 != other.0 && self.0.min(other.0) != Self::UNKNOWN.0 && self.0.max(other.0) & 1 == 1
    }
}
