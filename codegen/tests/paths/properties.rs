//! A seeded property test: any path gives diagnostics with a place, or Rust.

use fastrand::Rng;

use crate::config;

/// Each can follow a `group`, and most end at one.
const STEPS: [&str; 12] = [
    "group <- group_relationship.relating_group group_relationship.related_group -> group",
    "group <- group_relationship.related_group {group_relationship.name = 'a'} group_relationship.relating_group -> group",
    "group <- group_assignment.assigned_group group_assignment => applied_group_assignment applied_group_assignment.items[i]",
    "group => class",
    "group => language",
    "|group|",
    "group.name = 'a'",
    "group.name = 'b'",
    "group.description != 'a'",
    "group.id = 'a'",
    "/MAPPING_OF(other)/",
    "group",
];
const ENDS: [&str; 5] = ["group.name", "group.description", "group.id", "group", ""];
const BRACKETS: [&str; 7] = [
    "{@}",
    "{@}",
    "!{@}",
    "(@) (@)",
    "#1: (@) #2: (@)",
    "[@] [@]",
    "{@}*",
];
const NOISE: [&str; 10] = ["<-", "->", "<=", "=", "(", "}", "‘", "[2]", "#3:", "1.5"];

fn pick(rng: &mut Rng, items: &[&'static str]) -> &'static str {
    items[rng.usize(..items.len())]
}

fn path(rng: &mut Rng, depth: usize) -> String {
    let term = |rng: &mut Rng| match rng.u8(..30) {
        0 => pick(rng, &NOISE).to_owned(),
        1..14 if depth > 0 => {
            let mut pieces = pick(rng, &BRACKETS).split('@');
            let first = pieces.next().unwrap().to_owned();
            pieces.fold(first, |text, piece| text + &path(rng, depth - 1) + piece)
        }
        _ => pick(rng, &STEPS).to_owned(),
    };
    let terms: Vec<String> = (0..rng.usize(1..3)).map(|_| term(rng)).collect();
    terms.join(" ")
}

fn table(rng: &mut Rng) -> String {
    let mut map = format!(
        "object other\n element: class\nobject it\n element: group {{{}}}\n",
        path(rng, 1)
    );
    for index in 0..rng.usize(1..4) {
        let target = pick(rng, &["", "", " to it", " to other"]);
        let (path, end) = (path(rng, 2), pick(rng, &ENDS));
        map += &format!(" attribute a{index}{target}\n  path: group {path} {end}\n");
    }
    map
}

#[test]
fn any_path_gives_diagnostics_with_a_place_or_rust() {
    let mut written = 0;
    for seed in 0..200 {
        let map = table(&mut Rng::with_seed(seed));
        let (_, report) = config(&map)
            .generate()
            .unwrap_or_else(|error| panic!("{error}\n{map}"));
        for diagnostic in &report.diagnostics {
            assert!(
                diagnostic.to_string().contains("--> test.map:"),
                "{diagnostic}"
            );
        }
        written += report.rows_written.saturating_sub(2);
    }
    assert!(
        written > 100,
        "only {written} attribute rows reach the last stage"
    );
}
