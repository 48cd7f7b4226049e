//! Remembered results are what a new call would give, and forgetting one changes no verdict.

use crate::places;
use crate::support::{Random, broken, check};

/// `above` lists the nodes that lead to a node, and guards against cycles with a visited set.
fn schema(extra: &str, rule: &str) -> String {
    format!(
        "ENTITY node; below : SET OF node; stop : SET OF node; WHERE wr1 : {rule}; END_ENTITY;
        FUNCTION above(n : node; visited : SET OF node) : SET OF node;
          LOCAL path : SET OF node; found : SET OF node := []; users : BAG OF node; END_LOCAL;
          path := visited + n;
          users := USEDIN(n, 'S.NODE.BELOW');
          {extra}
          REPEAT i := 1 TO SIZEOF(users);
            IF NOT (users[i] IN path) THEN found := found + users[i] + above(users[i], path); END_IF;
          END_REPEAT;
          RETURN (found);
        END_FUNCTION;"
    )
}

/// Thirty nodes, tied by a seeded generator: mostly downwards, and now and then in a cycle.
fn tangle(seed: u64) -> String {
    let mut random = Random(seed);
    let node = |n: usize| {
        let (down, stop) = (1 + random.below(n), 1 + random.below(30));
        let up = match random.below(4) {
            0 if n < 30 => format!(",#{}", n + 1 + random.below(30 - n)),
            _ => String::new(),
        };
        let down = if n == down { 1 } else { down };
        format!("#{n}=NODE((#{down}{up}),(#{stop}));")
    };
    (1..=30).map(node).collect()
}

#[test]
fn a_result_serves_only_visited_sets_that_would_give_it_too() {
    let rule = "ODD(SIZEOF(above(SELF, [])) + SIZEOF(above(SELF, stop)) DIV 2)";
    // These read the set in other ways, so that it is more than a guard.
    for extra in [
        "",
        "IF SIZEOF(path) > 2 THEN RETURN ([]); END_IF;",
        "IF SIZEOF(QUERY(s <* n.stop | s IN visited)) > 0 THEN RETURN ([]); END_IF;",
        "found := visited * n.stop;",
        "path := path - n.stop + n; IF SIZEOF(n.stop * visited) > 0 THEN RETURN ([]); END_IF;",
    ] {
        // Nothing is remembered of a function that asks for the size of the set.
        let unremembered = format!("IF SIZEOF(visited) < 0 THEN RETURN (?); END_IF; {extra}");
        for seed in 1..=8 {
            let expected = broken(&schema(&unremembered, rule), &tangle(seed));
            assert!((1..30).contains(&expected.len()), "{extra}");
            let found = broken(&schema(extra, rule), &tangle(seed));
            assert_eq!(found, expected, "{extra} {seed}");
        }
    }
}

#[test]
fn a_visited_set_does_not_make_every_path_count() {
    // Each node is below the next two, so about 10^12 paths lead to the first.
    let rungs = (3..=60).map(|n| format!("#{n}=NODE((#{},#{}),());", n - 1, n - 2));
    let data = format!(
        "#1=NODE((),());#2=NODE((#1),());{}",
        String::from_iter(rungs)
    );
    let found = broken(&schema("", "SIZEOF(above(SELF, [])) < 58"), &data);
    assert_eq!(found, ["node.wr1 #1", "node.wr1 #2"]);
}

#[test]
fn a_derived_entity_stays_the_same_instance_among_many_other_results() {
    let schema = "ENTITY tag; END_ENTITY;
        ENTITY a; DERIVE own : tag := tag(); one : INTEGER := 1; END_ENTITY;
        RULE r FOR (a); LOCAL first : tag := a[1].own; END_LOCAL; WHERE
          wr1 : (SIZEOF(QUERY(x <* a | x.one = 1)) = 10000) AND (first :=: a[1].own);
          wr2 : first :=: a[2].own;
        END_RULE;";
    let data: String = (1..=10_000).map(|n| format!("#{n}=A();")).collect();
    assert_eq!(broken(schema, &data), ["r.wr2"]);
}

#[test]
fn each_rule_has_one_allowance_of_steps_for_all_its_instances() {
    // An instance takes a million steps of the twenty million, and some more.
    let schema = "ENTITY a; n : INTEGER; WHERE
        wr1 : SIZEOF([n : 1000000]) = 0; wr2 : n < 25; END_ENTITY;";
    let data: String = (1..=25).map(|n| format!("#{n}=A({n});")).collect();
    let report = check(schema, &data);
    let mut expected: Vec<_> = (1..=20).map(|n| format!("a.wr1 #{n}")).collect();
    expected.push("a.wr2 #25".to_owned());
    assert_eq!(places(report.findings()), expected);
    assert_eq!(places(report.unevaluated()), ["a.wr1"]);
}
