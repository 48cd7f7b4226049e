//! The work that one run may do. Limits on a row or an object still allow many of them, each as
//! costly as it may be.
//!
//! Proofs are asked for everywhere in `resolve` and `plan`, so the count belongs to the thread.

use std::cell::Cell;

/// For any run.
const BASE_STEPS: usize = 10_000_000;
/// And for each of its rows. A row of AP210 takes 600 on average.
const STEPS_PER_ROW: usize = 6_000;

thread_local!(static STEPS_LEFT: Cell<usize> = const { Cell::new(usize::MAX) });

/// Limits this thread's steps until it is dropped.
pub struct Budget(());

impl Budget {
    pub fn for_rows(rows: usize) -> Self {
        STEPS_LEFT.set(BASE_STEPS + STEPS_PER_ROW * rows);
        Self(())
    }

    pub fn spend(steps: usize) {
        STEPS_LEFT.set(STEPS_LEFT.get().saturating_sub(steps));
    }

    pub fn is_spent() -> bool {
        STEPS_LEFT.get() == 0
    }
}

impl Drop for Budget {
    fn drop(&mut self) {
        STEPS_LEFT.set(usize::MAX);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_budget_ends_with_its_run() {
        let budget = Budget::for_rows(1);
        Budget::spend(BASE_STEPS + STEPS_PER_ROW);
        assert!(Budget::is_spent());
        drop(budget);
        assert!(!Budget::is_spent());
    }
}
