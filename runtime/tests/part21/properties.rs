//! Seeded property tests: any text and any real survive a file, and no damage to one does harm.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use stepmap::{Graph, Id, Value};

use crate::{file, listing, open, sample};

/// Any characters, among many of those that escapes are made of.
fn text() -> impl Strategy<Value = String> {
    let pieces = &[
        "'", "\\", "\\S\\", "\\X\\", "\\X2\\", "\\X0\\", "\\N\\", "00E9", "\n", "/*",
    ][..];
    let piece = prop_oneof![
        any::<char>().prop_map(String::from),
        select(pieces).prop_map(String::from)
    ];
    prop::collection::vec(piece, 0..12).prop_map(|pieces| pieces.concat())
}

fn real() -> impl Strategy<Value = f64> {
    let any_finite = any::<u64>()
        .prop_map(f64::from_bits)
        .prop_filter("finite", |r| r.is_finite());
    let edges = &[
        0.0,
        -0.0,
        1e-4,
        1e15,
        1e22,
        5e-324,
        f64::MAX,
        f64::MIN_POSITIVE,
    ][..];
    prop_oneof![any_finite, -1e6..1e6, select(edges)]
}

fn value() -> impl Strategy<Value = Value> {
    let name = "[a-z][a-z0-9_]{0,20}";
    let leaf = prop_oneof![
        Just(Value::Unset),
        Just(Value::Derived),
        any::<i64>().prop_map(Value::Integer),
        real().prop_map(Value::Real),
        text().prop_map(Value::Text),
        name.prop_map(Value::Enumeration),
        "0[0-9A-F]{0,12}".prop_map(Value::Binary),
        (any::<u64>(), 0..64).prop_map(|(number, shift)| Id::new(number >> shift).into()),
    ];
    leaf.prop_recursive(4, 40, 6, move |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..6).prop_map(Value::List),
            (name, inner).prop_map(|(name, inner)| Value::typed(&name, inner)),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(21),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_text_and_real_survive_saving(name in text(), real in real()) {
        let mut graph = Graph::new();
        let values = [("name", name.clone().into()), ("coordinates", [real].into())];
        let point = graph.add(&["cartesian_point"], values).unwrap();
        let bytes = graph.to_bytes();
        prop_assert!(bytes.iter().all(|byte| matches!(byte, b' '..=b'~' | b'\n')));
        let reopened = open(bytes);
        let values = Vec::from_iter(reopened.instance(point).unwrap().parameters());
        // The debug form tells -0 from 0, and every other two reals apart.
        prop_assert_eq!(format!("{values:?}"), format!("{:?}", [name.into(), Value::from([real])]));
    }

    #[test]
    fn a_real_is_spelt_as_the_standard_wants(real in real()) {
        let spelling = Value::Real(real).to_string();
        let (whole, rest) = spelling.trim_start_matches('-').split_once('.').unwrap();
        prop_assert!(whole.parse::<u64>().is_ok() && !rest.contains('e'), "{}", spelling);
    }

    #[test]
    fn any_value_reads_back_however_its_lines_are_cut(value in value(), width in 1..90usize) {
        let text = file(&format!("#1=NOTE({value});"));
        let graph = open(Vec::from_iter(text.as_bytes().chunks(width)).join(&b'\n'));
        prop_assert_eq!(Vec::from_iter(graph.instance(1).unwrap().parameters()), [value]);
    }

    #[test]
    fn a_damaged_file_is_refused_with_its_line_or_read_consistently(
        damage in prop::collection::vec(
            (any::<Index>(), 0..3usize, prop_oneof![any::<u8>(), select(&b"#'\\(),;.$*/=1E\n"[..])]),
            1..4,
        ),
    ) {
        let mut bytes = sample().into_bytes();
        for (at, removed, inserted) in damage {
            let at = at.index(bytes.len() - removed);
            bytes.splice(at..at + removed, [inserted]);
        }
        match Graph::from_bytes("damaged", bytes.clone()) {
            Ok(graph) => {
                prop_assert_eq!(graph.to_bytes(), bytes);
                let lines = listing(&graph);
                prop_assert_eq!(listing(&open(file(&lines.concat()))), lines);
            }
            Err(error) => prop_assert!(error.line().is_some(), "{}", error),
        }
    }
}
