//! Seeded property tests: `to_map` loses nothing, and no damaged input panics.

use fastrand::Rng;
use stepmap_codegen::Severity;
use stepmap_codegen::view::{Case, CaseMeaning, Cell, Count, Row, Span, Table, Tables, to_map};

use crate::{PAGE_AS_MAP, layouts, page, run};

/// What means something in one of the formats.
const PIECES: [&str; 40] = [
    "\n",
    "\n\n",
    "\n  ",
    " ",
    "\t",
    "\u{a0}",
    "|",
    "\"",
    "'",
    ":",
    ",",
    "--",
    "\\",
    "#",
    "#1:",
    "(",
    ")",
    "[",
    "é",
    "’",
    "漢",
    "41",
    "A",
    "to",
    "(as ",
    "PATH",
    "object a",
    "attribute b",
    "drop",
    "path:",
    "<",
    "&",
    "&lt;",
    "<td>",
    "<table>",
    "<br>",
    "*a",
    "- ",
    "ISO",
    "NOTE",
];

fn pick<'a>(rng: &mut Rng, items: &[&'a str]) -> &'a str {
    items[rng.usize(..items.len())]
}

fn some<T>(rng: &mut Rng, mut make: impl FnMut(&mut Rng, usize) -> T) -> Vec<T> {
    (0..rng.usize(..4)).map(|index| make(rng, index)).collect()
}

fn prose(rng: &mut Rng) -> String {
    let text: String = (0..rng.usize(..12)).map(|_| pick(rng, &PIECES)).collect();
    let lines: Vec<&str> = text.trim().lines().map(str::trim_end).collect();
    lines.join("\n")
}

fn notation(rng: &mut Rng, first: &str) -> Cell {
    let steps = [
        "a <=",
        "{a.b = 'x:  y'}",
        "#1: (|a|)",
        "drop",
        "object a",
        "a -- why",
    ];
    let lines = some(rng, |rng, _| format!("\n{}", pick(rng, &steps)));
    Cell::new((first.to_owned() + &lines.concat()).trim(), Span::default())
}

fn cases(rng: &mut Rng) -> Vec<Case> {
    some(rng, |rng, index| Case {
        label: index.to_string(),
        text: match rng.u8(..4) {
            0 => "if value is false (mapping may be omitted)".to_owned(),
            _ => prose(rng).split_whitespace().collect::<Vec<_>>().join(" "),
        },
        meaning: CaseMeaning {
            truth: (rng.u8(..8) == 0).then(|| rng.bool()),
            may_be_omitted: rng.u8(..8) == 0,
        },
        name: rng.bool().then(|| "Named".to_owned()),
        ..Case::default()
    })
}

fn columns(rng: &mut Rng, index: usize) -> Row {
    Row {
        element: notation(rng, &format!("e{index}")),
        sources: some(rng, |_, part| format!("ISO 10303-4{part}")),
        rules: some(rng, |_, rule| rule.to_string()),
        path: notation(rng, ""),
        ..Row::default()
    }
}

fn tables(rng: &mut Rng) -> Tables {
    let attribute = |rng: &mut Rng, index| Row {
        attribute: pick(rng, &["name", "to", "drop"]).to_owned(),
        targets: some(rng, |_, target| format!("t{target}")),
        doc: prose(rng),
        cases: cases(rng),
        count: rng
            .choice([Count::One, Count::Optional, Count::Set, Count::List])
            .filter(|_| rng.bool()),
        ..columns(rng, index)
    };
    let objects = some(rng, |rng, index| Table {
        name: format!("o{index}"),
        doc: prose(rng),
        cases: cases(rng),
        supertypes: some(rng, |_, index| (format!("s{index}"), Span::default())),
        field_docs: some(rng, |rng, index| {
            (format!("f{index}"), format!("F{}", prose(rng)))
        }),
        own_rows: some(rng, columns),
        attribute_rows: some(rng, attribute),
        defaults: some(rng, |rng, _| notation(rng, "a.b = 1")),
        ..Table::default()
    });
    let defaults = some(rng, |rng, _| notation(rng, "c.d = 2"));
    Tables { objects, defaults }
}

/// Every field of the tables but the spans, without the help of `to_map`.
fn content(tables: &Tables) -> String {
    let texts = |cells: &[Cell]| format!("{:?}", cells.iter().map(Cell::text).collect::<Vec<_>>());
    let cases = |cases: &[Case]| {
        format!(
            "{:?}",
            cases
                .iter()
                .map(|c| (&c.label, &c.text, &c.name, c.meaning))
                .collect::<Vec<_>>()
        )
    };
    let mut lines = vec![texts(&tables.defaults)];
    for t in &tables.objects {
        let supertypes: Vec<_> = t.supertypes.iter().map(|(name, _)| name).collect();
        lines.push(format!(
            "{:?}",
            (
                &t.name,
                (&t.doc, &t.field_docs, &t.home_module),
                supertypes,
                cases(&t.cases),
                texts(&t.defaults)
            )
        ));
        for r in t.own_rows.iter().chain(&t.attribute_rows) {
            let columns = (r.element.text(), &r.sources, &r.rules, r.path.text());
            lines.push(format!(
                "{:?}",
                (
                    &r.attribute,
                    &r.targets,
                    &r.doc,
                    cases(&r.cases),
                    r.count,
                    columns
                )
            ));
        }
    }
    lines.join("\n")
}

#[test]
fn written_tables_load_as_they_were() {
    for seed in 0..300 {
        let tables = tables(&mut Rng::with_seed(seed));
        let loaded = run(&[&to_map(&tables)]);
        assert_eq!(loaded.faults(), [], "seed {seed}");
        assert_eq!(content(&loaded.tables), content(&tables), "seed {seed}");
    }
}

fn damaged(rng: &mut Rng, text: &str) -> String {
    let mut text = text.to_owned();
    for _ in 0..rng.usize(1..8) {
        let start = text.floor_char_boundary(rng.usize(..=text.len()));
        let longest = if rng.u8(..8) == 0 { 400 } else { 4 };
        let end = text.floor_char_boundary(start + rng.usize(..longest));
        text.replace_range(start..end, pick(rng, &PIECES));
    }
    text
}

#[test]
fn damaged_input_gives_findings_or_tables_that_can_be_written() {
    let layouts = layouts::pasted(&run(&[PAGE_AS_MAP]).tables);
    let mut samples: Vec<String> = layouts.into_iter().map(|(_, text)| text).collect();
    let rows = samples[0]
        .replace('<', "&lt;")
        .replace('\t', "<td>")
        .replace('\n', "<tr><td>");
    samples.extend([
        page(),
        format!("<table><tr><td>{rows}</table>"),
        PAGE_AS_MAP.to_owned(),
        "object lid\n replace: id = 'lid'\n with: x\n also: {y}\nobject crate\n attribute code\n  drop".to_owned(),
        include_str!("fixtures/crate.xml").to_owned(),
        include_str!("fixtures/crate.yaml").to_owned(),
    ]);
    for seed in 0..1_000 {
        let rng = &mut Rng::with_seed(seed);
        let text = damaged(rng, &samples[seed as usize % samples.len()]);
        let loaded = run(&[PAGE_AS_MAP, &text]);
        for diagnostic in loaded.diagnostics() {
            assert!(
                diagnostic.to_string().contains("--> 1"),
                "seed {seed}: {diagnostic}"
            );
        }
        if loaded
            .findings
            .iter()
            .all(|f| f.severity == Severity::Warning)
        {
            let again = run(&[&to_map(&loaded.tables)]);
            assert_eq!(again.faults(), [], "seed {seed}");
            assert_eq!(
                content(&again.tables),
                content(&loaded.tables),
                "seed {seed}"
            );
        }
    }
}
