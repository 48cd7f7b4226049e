//! Queries that are answered from an index give what a scan gives, in a number of steps that a
//! scan could not keep to.

use std::fmt::Write;

use crate::support::{Random, broken};

const MODEL: &str = "
ENTITY part; code : INTEGER; parent : OPTIONAL part; END_ENTITY;
ENTITY space; INVERSE models : SET OF model FOR home; END_ENTITY;
ENTITY model; main : OPTIONAL part; parts : SET OF part; home : space; END_ENTITY;
FUNCTION lies_in(p : part; s : space) : BOOLEAN;
  IF SIZEOF(USEDIN(p, 'S.MODEL.PARTS') * s.models) > 0 THEN RETURN (TRUE); END_IF;
  IF EXISTS(p.parent) THEN RETURN (lies_in(p.parent, s)); END_IF;
  RETURN (FALSE);
END_FUNCTION;
FUNCTION lies_outside(p : part; s : space) : BOOLEAN;
  RETURN (SIZEOF(s.models * USEDIN(p, 'S.MODEL.PARTS')) = 0);
END_FUNCTION;
FUNCTION lies_in_or_empty(p : part; s : space) : BOOLEAN;
  RETURN ((SIZEOF(USEDIN(p, 'S.MODEL.PARTS') * s.models) > 0) OR (SIZEOF(s.models) = 0));
END_FUNCTION;";

/// Conditions on a part `p` and on `x` from an extent; the first `INDEXED` need no scan.
const CONDITIONS: [(&str, &str); 9] = [
    ("model", "x.main :=: p"),
    ("model", "(p IN x.parts) AND (SIZEOF(x.parts) > 1)"),
    ("model", "(x.main.code <> 3) AND (p.parent :=: x.main)"),
    ("model", "x IN USEDIN(p, 'S.MODEL.PARTS')"),
    ("part", "x.code = p.code * 2.0"),
    ("space", "lies_in(p, x)"),
    ("model", "x.main = p"),
    ("space", "lies_outside(p, x)"),
    ("space", "lies_in_or_empty(p, x)"),
];
const INDEXED: usize = 7;

/// Parts, models and spaces, `count` of each, tied together by a seeded generator.
fn data(count: usize, seed: u64) -> String {
    let mut random = Random(seed);
    let mut below = |limit| random.below(limit);
    let mut text = String::new();
    for n in 1..=count {
        let mut part = |limit: usize| match below(3) {
            0 if limit > 0 => format!("#{}", 1 + below(limit)),
            _ => "$".to_owned(),
        };
        let (parent, main) = (part(n - 1), part(count));
        let (first, second) = (1 + below(count), 1 + below(count));
        let parts = if first == second {
            format!("#{first}")
        } else {
            format!("#{first},#{second}")
        };
        let (code, home) = (below(count), 2 * count + 1 + below(count));
        writeln!(
            text,
            "#{n}=PART({code},{parent});#{}=MODEL({main},({parts}),#{home});#{}=SPACE();",
            count + n,
            2 * count + n
        )
        .unwrap();
    }
    text
}

fn rule(extent: &str, condition: &str) -> String {
    format!(
        "{MODEL} RULE r FOR (part, model, space); WHERE
        wr1 : SIZEOF(QUERY(p <* part | ODD(SIZEOF(QUERY(x <* {extent} | {condition}))))) = 0; END_RULE;"
    )
}

#[test]
fn an_index_finds_what_a_scan_finds() {
    for (extent, condition) in CONDITIONS {
        for seed in 1..=4 {
            let data = data(40, seed);
            // Under an OR no operand is required, so there is no shortcut.
            let scanned = broken(&rule(extent, &format!("FALSE OR ({condition})")), &data);
            assert!(!scanned.is_empty(), "{condition}");
            assert_eq!(
                broken(&rule(extent, condition), &data),
                scanned,
                "{condition}"
            );
        }
    }
}

#[test]
fn indexed_queries_stay_within_the_step_limit() {
    // The padding costs 50,000 steps each time it is reached: too many for every pair.
    let data = data(100, 7);
    for (extent, condition) in &CONDITIONS[..INDEXED] {
        let padded = rule(
            extent,
            &format!("(SIZEOF([x : 50000]) > 0) AND ({condition})"),
        );
        assert_eq!(
            broken(&padded, &data),
            broken(&rule(extent, condition), &data),
            "{condition}"
        );
    }
}
