//! Bad input and limits: each gets its file, line, column and cause.

use stepmap::{Error, ErrorKind, Graph, OpenOptions};

use crate::{file, open, sample};

fn refusal(bytes: impl Into<Vec<u8>>) -> Error {
    Graph::from_bytes("part.stp", bytes).unwrap_err()
}

#[test]
fn a_fault_of_syntax_has_its_place_and_cause() {
    for (data, expected) in [
        ("#1=A(1)\n#2=A(1);", "7:1: expected `;`, found `#2=A(1);`"),
        ("#1 A(1);", "6:4: expected `=`, found `A(1);`"),
        ("#1=A('é' 2);", "6:10: expected `,` or `)`, found `2);`"),
        ("#1=A(1,,2);", "6:8: expected a value, found `,2);`"),
        ("#1=A(NaN);", "6:6: expected a value, found `NaN);`"),
        ("#1=A(-1.#IND);", "6:9: expected `,` or `)`, found `#IND);`"),
        ("#1=A(1.E);", "6:9: expected a digit, found `);`"),
        ("#1=A(-);", "6:7: expected a digit, found `);`"),
        (
            "#1=A(.T);",
            "6:8: expected the `.` that ends an enumeration value, found `);`",
        ),
        (
            "#1=A(# 2);",
            "6:7: expected an instance number after `#`, found white space",
        ),
        (
            "#1=A(B(1,2));",
            "6:9: expected the `)` that ends a typed value, found `,2));`",
        ),
        ("#1=A(‘a’);", "6:6: expected a value, found '‘'"),
        ("#1=();", "6:5: expected the name of an entity, found `);`"),
        (
            "A(1);",
            "6:1: expected an instance or `ENDSEC;`, found `A(1);`",
        ),
        (
            "#1=A('a);",
            "6:6: this string is never closed; the file may be truncated",
        ),
        (
            "/* a",
            "6:1: this comment is never closed; the file may be truncated",
        ),
        (
            "#2=A();\n#1=A();\n #2=B();",
            "8:2: #2 is defined twice; the first is on line 6",
        ),
        (
            "#1=A();ENDSEC;DATA;#01=A();",
            "6:20: #1 is defined twice; the first is on line 6",
        ),
    ] {
        for newline in ["\n", "\r\n", "\r"] {
            let error = refusal(file(data).replace('\n', newline));
            assert_eq!(error.to_string(), format!("part.stp:{expected}"));
            assert_eq!(error.kind(), ErrorKind::Syntax);
        }
    }
}

#[test]
fn a_file_cut_anywhere_is_called_truncated() {
    let text = sample();
    for length in "ISO-10303-21".len()..text.trim_end().len() {
        let error = refusal(&text[..length]);
        assert!(
            error.message().contains("truncated"),
            "{}: {error}",
            &text[..length]
        );
        assert_eq!(
            error.line(),
            Some(text[..length].split('\n').count()),
            "{error}"
        );
    }
}

#[test]
fn other_kinds_of_file_are_named() {
    for (bytes, cause) in [
        (&b" \n"[..], "the file is empty"),
        (
            b"version https://git-lfs.github.com/spec/v1\n",
            "Git LFS pointer",
        ),
        (b"<!DOCTYPE html>", "XML or HTML"),
        (b"solid cube", "that starts a STEP file, found `solid`"),
        (b"\x89PNG", "found the byte 0x89"),
    ] {
        assert!(
            refusal(bytes).message().contains(cause),
            "{}",
            refusal(bytes)
        );
    }
}

#[test]
fn constructs_that_are_not_read_are_named() {
    for (data, cause) in [
        ("#1=&SCOPE #2=A(); ENDSCOPE A(#2);", "&SCOPE"),
        ("#1=A(@2);", "value instances"),
        ("#1=A(#ORIGIN);", "constants"),
    ] {
        let error = refusal(file(data));
        assert_eq!(
            (error.kind(), error.line()),
            (ErrorKind::Unsupported, Some(6)),
            "{error}"
        );
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn each_limit_admits_its_value_and_refuses_one_more() {
    type Data = fn(usize) -> String;
    let cases: [(usize, Data); 5] = [
        (64, |n| format!("#1=A({}{});", "(".repeat(n), ")".repeat(n))),
        (64, |n| {
            format!("#1=A({}1{});", "B(".repeat(n), ")".repeat(n))
        }),
        (64, |n| format!("#1=({});", "A()".repeat(n))),
        (1024, |n| format!("#1=A({});", vec!["$"; n].join(","))),
        (20_000, |n| {
            (0..n).map(|kind| format!("#{kind}=A{kind}();")).collect()
        }),
    ];
    for (limit, data) in cases {
        assert!(open(file(&data(limit))).contains(1));
        let error = refusal(file(&data(limit + 1)));
        assert_eq!((error.kind(), error.line()), (ErrorKind::Limit, Some(6)));
        assert!(
            error.message().contains(&format!("limit of {limit}")),
            "{error}"
        );
    }
    assert_eq!(
        refusal(file(&format!("#1=A{}", "(".repeat(1 << 20)))).kind(),
        ErrorKind::Limit
    );
    assert_eq!(
        refusal(file("#18446744073709551616=A();")).kind(),
        ErrorKind::Limit
    );
}

#[test]
fn spellings_of_one_name_count_as_one_kind() {
    let name = |breaks: u32| -> String {
        let letter = |at: u32| if breaks >> at & 1 == 1 { "a\n" } else { "A" };
        (0..15).map(letter).collect()
    };
    let data: String = (0..20_001)
        .map(|n| format!("#{n}={}B();", name(n)))
        .collect();
    assert_eq!(
        open(file(&data)).instances_of("aaaaaaaaaaaaaaab").count(),
        20_001
    );
}

#[test]
fn the_size_limit_holds_for_files_and_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let (path, size) = (folder.path().join("part.stp"), sample().len() as u64);
    std::fs::write(&path, sample()).unwrap();
    assert_eq!(
        OpenOptions::new()
            .size_limit(size)
            .open(&path)
            .unwrap()
            .len(),
        3
    );
    let options = OpenOptions::new().size_limit(size - 1);
    assert_eq!(options.open(&path).unwrap_err().kind(), ErrorKind::Limit);
    assert_eq!(
        options.open_bytes("a", sample()).unwrap_err().kind(),
        ErrorKind::Limit
    );
}

#[test]
fn a_missing_file_is_named() {
    let error = Graph::open("no/such.stp").unwrap_err();
    assert_eq!(
        (error.kind(), error.file()),
        (ErrorKind::Io, Some("no/such.stp"))
    );
    assert!(format!("{error:?}").starts_with("no/such.stp: cannot read the file: "));
    assert_eq!(size_of::<Error>(), size_of::<usize>());
}

#[cfg(not(feature = "compression"))]
#[test]
fn a_compressed_file_names_the_feature_that_it_needs() {
    assert!(
        refusal(*b"PK\x03\x04")
            .message()
            .contains("feature `compression`")
    );
}

#[test]
fn a_merge_conflict_is_named_wherever_it_starts() {
    let text = file("#1=GROUP('a',\n$);").replace("DATA;", "ANCHOR;\n<a>=#1;\nENDSEC;\nDATA;");
    let lines: Vec<&str> = text.lines().collect();
    for at in 0..lines.len() {
        let (before, after) = lines.split_at(at);
        let conflict = [
            before,
            &["<<<<<<< HEAD"],
            after,
            &["=======", ">>>>>>> topic"],
        ]
        .concat();
        let error = Graph::from_bytes("part.stp", conflict.join("\n")).unwrap_err();
        assert_eq!(error.line(), Some(at + 1));
        assert!(
            error
                .message()
                .starts_with("this is the marker of a merge conflict"),
            "{error}"
        );
    }
}
