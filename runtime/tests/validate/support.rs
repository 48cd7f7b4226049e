//! What the tests of the evaluator share.

use std::path::PathBuf;

use stepmap::validate::{Report, Rules};

pub fn rules(declarations: &str) -> Rules {
    Rules::from_express(
        "test.exp",
        &format!("SCHEMA s;\n{declarations}\nEND_SCHEMA;"),
    )
    .unwrap()
}

pub fn check(declarations: &str, data: &str) -> Report {
    let rules = rules(declarations);
    rules.check(&crate::graph(rules.dictionary(), data))
}

/// The findings, where every rule must have been evaluated.
pub fn broken(declarations: &str, data: &str) -> Vec<String> {
    let report = check(declarations, data);
    assert_eq!(report.unevaluated(), []);
    crate::places(report.findings())
}

pub fn corpus(path: &str) -> PathBuf {
    PathBuf::from(
        std::env::var_os("STEPMAP_CORPUS").expect("STEPMAP_CORPUS names the corpus folder"),
    )
    .join(path)
}

/// A seeded generator, so that a failure can be repeated.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (self.0 >> 33) as usize % limit
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }
}
