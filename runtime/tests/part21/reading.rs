//! Files as they really come.

use std::fs;
use std::path::Path;
use std::sync::{Arc, Mutex};

use stepmap::{Builtin, Graph, Id, OpenOptions, Value};

use crate::{file, listing, name, open, sample, saved};

#[test]
fn every_case_has_its_expected_name() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/part21/cases");
    let expected = fs::read_to_string(folder.join("expected.tsv")).unwrap();
    assert_eq!(expected.lines().count(), 18);
    for (case, expected) in expected
        .lines()
        .skip(1)
        .map(|row| row.split_once('\t').unwrap())
    {
        let graph = open(fs::read(folder.join(case)).unwrap());
        assert_eq!(name(&graph), expected, "{case}");
        assert_eq!(
            graph.warnings().len(),
            usize::from(matches!(
                case,
                "raw-latin1.stp" | "unknown-and-dangling.stp"
            )),
            "{case}"
        );
    }
}

#[test]
fn every_kind_of_token_is_read() {
    let graph = open(sample());
    assert_eq!(name(&graph), "it's Ø § \\");
    let id = Id::new(123_456_789);
    let list = [
        (-1.25e-10).into(),
        30.into(),
        0.5.into(),
        Value::List(Vec::new()),
    ];
    let binary = Value::Binary("0FF".into());
    let expected = [
        list.into(),
        binary,
        Value::typed("label", ""),
        Id::new(22).into(),
        id.into(),
    ];
    assert!(graph.instance(id).unwrap().parameters().eq(expected));
    let unit = graph.instance(22).unwrap();
    assert_eq!(unit.get("prefix"), Some(Value::enumeration("milli")));
    assert_eq!(unit.get("Named_Unit.dimensions"), Some(Value::Derived));
    assert_eq!(unit.entities(), ["length_unit", "si_unit"]);
    assert_eq!(unit.line(), Some(7));
}

fn assert_only_note_is_unknown(graph: &stepmap::Graph) {
    let [warning] = graph.warnings() else {
        panic!("{:?}", graph.warnings())
    };
    assert!(warning.message().starts_with("note "), "{warning}");
}

#[test]
fn a_line_break_anywhere_changes_nothing() {
    let (text, expected) = (sample(), listing(&open(sample())));
    for newline in ["\n", "\r\n", "\r"] {
        for at in 0..text.len() {
            let broken = [&text[..at], newline, &text[at..]].concat();
            let graph = open(&broken);
            assert_eq!(listing(&graph), expected, "{broken}");
            assert_only_note_is_unknown(&graph);
        }
        let shredded: String = text.chars().map(|c| format!("{c}{newline}")).collect();
        assert_eq!(listing(&open(shredded)), expected);
    }
}

#[test]
fn keywords_may_be_in_lower_case() {
    let graph = open(file("#1=SI_UNIT(*,.MILLI.,.METRE.);#2=NOTE(LABEL(1.E3));").to_lowercase());
    assert_eq!(
        listing(&graph),
        ["#1=SI_UNIT(*,.MILLI.,.METRE.);", "#2=NOTE(LABEL(1000.));"]
    );
    assert!(graph.instance(1).unwrap().is("NAMED_UNIT"));
    assert_only_note_is_unknown(&graph);
}

#[test]
fn escapes_are_resolved_and_other_backslashes_stay() {
    for (content, expected) in [
        (r"\X2\D83DDD29\X0\", "🔩"),
        (r"\X2\00e9\X0\\S\i", "éé"),
        (r"\PB\\S\#\PG\\S\a\PI\\S\p", "Łαğ"),
        (r"\PE\\S\'", "Ї"),
        (r"a\\S\\", r"a\S\"),
        (r"a\N\b", "ab"),
        (r"C:\X\new\X2\", r"C:\X\new\X2\"),
        (r"\X2\D83D\X0\", "\u{fffd}"),
        (r"C:\", r"C:\"),
        ("''''", "''"),
        ("a\tb", "a\tb"),
    ] {
        assert_eq!(
            name(&open(file(&format!("#1=GROUP('{content}',$);")))),
            expected
        );
    }
}

#[test]
fn numbers_may_be_huge_sparse_and_out_of_order() {
    let numbers = [u64::MAX - 1, 0, 5_000_000_000, 99_999_999, 7];
    let data: String = numbers
        .map(|number| format!("#{number}=NOTE(#7,#5000000000);"))
        .concat();
    let mut graph = open(file(&data));
    let ascending = [0, 7, 99_999_999, 5_000_000_000, u64::MAX - 1].map(Id::new);
    assert!(graph.ids().eq(ascending));
    assert!(graph.instances_of("note").map(Id::from).eq(ascending));
    assert!(
        graph
            .instance(5_000_000_000)
            .unwrap()
            .referrers()
            .map(Id::from)
            .eq(ascending)
    );
    assert_eq!(
        graph.add(&["group"], [("name", "".into())]),
        Ok(Id::new(u64::MAX))
    );
}

#[test]
fn an_integer_beyond_64_bits_reads_as_a_real() {
    let graph = open(file(
        "#1=NOTE(-9223372036854775808,100000000000000000000,1e2);",
    ));
    let expected = [
        Value::Integer(i64::MIN),
        Value::Real(1e20),
        Value::Real(100.0),
    ];
    assert!(graph.instance(1).unwrap().parameters().eq(expected));
}

#[test]
fn the_sections_of_edition_3_are_kept() {
    let text = |added: &str| {
        format!(
            "ISO-10303-21;HEADER;FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));ENDSEC;\n\
             ANCHOR;<endsec;>=#1{{note:'ENDSEC;'}};ENDSEC;\n\
             REFERENCE;#40=<other.stp#bolt>;@2=<other.stp#size>;ENDSEC;\n\
             DATA('a',('AUTOMOTIVE_DESIGN'));#1=GROUP('a',$);ENDSEC;\n\
             DATA('b',('AUTOMOTIVE_DESIGN'));#2=!MINE(#3);#3=GROUP('b',$);\n{added}ENDSEC;\n\
             END-ISO-10303-21;SIGNATURE QUJD ENDSEC;"
        )
    };
    let mut graph = open(text(""));
    assert_eq!(graph.instances_of("group").count(), 2);
    let error = graph.delete(1).unwrap_err();
    assert_eq!(
        error.to_string(),
        "#1: cannot be deleted, since the anchor section refers to it"
    );
    graph.add(&["group"], [("name", "c".into())]).unwrap();
    assert_eq!(saved(&graph), text("#41=GROUP('c',$);\n"));
}

#[test]
fn the_header_chooses_the_schema() {
    let declaring = |names: &str| file("").replace("'AUTOMOTIVE_DESIGN'", names);
    let graph = open(declaring("'EXTRAS', 'config_control_design { 1 0 }'"));
    assert!(Arc::ptr_eq(graph.schema(), &Builtin::Ap203.dictionary()));
    assert!(graph.warnings().is_empty());

    let graph = open(declaring("'IFC4'"));
    assert!(Arc::ptr_eq(graph.schema(), &Builtin::Ap242.dictionary()));
    assert!(
        graph.warnings()[0]
            .to_string()
            .starts_with("part.stp:3:1: the schema IFC4 is not")
    );

    let graph = OpenOptions::new()
        .schema(Builtin::Ap214)
        .open_bytes("a", declaring("'IFC4'"));
    assert!(graph.unwrap().warnings().is_empty());
    for &builtin in Builtin::ALL {
        let reopened = open(Graph::with_schema(builtin).to_bytes());
        assert!(Arc::ptr_eq(reopened.schema(), &builtin.dictionary()));
    }
}

#[test]
fn a_large_file_reports_progress_and_reads_alike_on_any_threads() {
    let text = "x".repeat(1000);
    let data: String = (1..=5000)
        .map(|n| format!("#{n}=NOTE('{text}',#{});\n", n / 2))
        .collect();
    let size = file(&data).len() as u64;
    for threads in [1, 2] {
        let reports = Arc::new(Mutex::new(Vec::new()));
        let log = reports.clone();
        let options = OpenOptions::new().threads(threads);
        let options = options.progress(move |done, total| log.lock().unwrap().push((done, total)));
        let graph = options.open_bytes("large", file(&data)).unwrap();
        let referrers = graph.instance(2400).unwrap().referrers();
        assert!(
            referrers
                .map(|referrer| referrer.line())
                .eq([Some(4805), Some(4806)])
        );
        let reports = reports.lock().unwrap();
        assert!(reports.len() > 2 && reports.is_sorted());
        assert_eq!(reports.last(), Some(&(size, size)));
    }
}

#[test]
fn threads_share_a_graph() {
    let graph = open(sample());
    let listed = std::thread::scope(|scope| scope.spawn(|| listing(&graph)).join().unwrap());
    assert_eq!(listed, listing(&graph));
}
