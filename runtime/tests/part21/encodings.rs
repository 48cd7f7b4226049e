//! Raw bytes in strings, and whole files in UTF-16 and UTF-32.

use stepmap::{ErrorKind, Graph, OpenOptions};

use crate::{file, name, open};

fn named(raw: &[u8]) -> Vec<u8> {
    let text = file("#1=GROUP('@',$);");
    let (before, after) = text.split_once('@').unwrap();
    [before.as_bytes(), raw, after.as_bytes()].concat()
}

fn open_as(encoding: &str, raw: &[u8]) -> stepmap::Result<Graph> {
    OpenOptions::new()
        .encoding(encoding)
        .open_bytes("part.stp", named(raw))
}

#[test]
fn bytes_that_are_not_utf8_read_as_windows_1252_with_a_warning() {
    let graph = open(named(b"\x80 Geh\xE4use"));
    assert_eq!(name(&graph), "€ Gehäuse");
    let [warning] = graph.warnings() else {
        panic!()
    };
    assert_eq!((warning.line(), warning.column()), (Some(6), Some(10)));
    assert!(warning.message().contains("Windows-1252") && warning.message().contains("--encoding"));
}

#[test]
fn a_line_break_may_split_a_character() {
    let graph = open(named(b"\xC3\r\n\xA4"));
    assert_eq!((&*name(&graph), graph.warnings()), ("ä", &[][..]));
}

#[test]
fn a_named_encoding_is_not_second_guessed() {
    let graph = open_as("Windows-1252", "ä".as_bytes()).unwrap();
    assert_eq!((&*name(&graph), graph.warnings()), ("Ã¤", &[][..]));
    let graph = open_as("utf-8", b"\xE4").unwrap();
    assert_eq!((&*name(&graph), graph.warnings().len()), ("\u{fffd}", 1));
}

#[test]
fn an_unusable_encoding_is_an_error() {
    for encoding in ["klingon", "iso-2022-jp"] {
        let error = open_as(encoding, b"").unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.message().contains(encoding));
    }
}

#[cfg(feature = "encodings")]
#[test]
fn a_trail_byte_is_no_backslash() {
    for (encoding, raw, expected) in [
        ("shift_jis", &b"\x95\x5C\x8E\xA6\x83\x5C"[..], "表示ソ"),
        ("Shift-JIS", b"\x95\x5C\\\\\x95\x5CS\\a", "表\\表S\\a"),
        ("gbk", b"\xC1\xE3\xBC\xFE\x81\x5C\\X\\E9", "零件乗é"),
        ("cp950", b"\xB3\x5C", "許"),
        ("windows-1251", b"\xE2\xE0\xEB", "вал"),
    ] {
        let graph = open_as(encoding, raw).unwrap();
        assert_eq!((&*name(&graph), graph.warnings()), (expected, &[][..]));
        assert_eq!(graph.to_bytes(), named(raw));
    }
}

#[test]
fn wide_files_are_read_edited_and_saved_in_their_encoding() {
    let encoders: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| {
            text.chars()
                .map(u32::from)
                .flat_map(u32::to_le_bytes)
                .collect()
        },
        |text| {
            text.chars()
                .map(u32::from)
                .flat_map(u32::to_be_bytes)
                .collect()
        },
    ];
    for (encode, mark) in encoders
        .iter()
        .flat_map(|encode| [(encode, ""), (encode, "\u{feff}")])
    {
        let text = |last: &str| mark.to_owned() + &file(&format!("#1=GROUP('вал 🔩',{last});"));
        let mut graph = open(encode(&text("$")));
        assert_eq!(name(&graph), "вал 🔩");
        graph.set(1, "description", "new".into()).unwrap();
        let mut bytes = graph.to_bytes();
        assert_eq!(bytes, encode(&text("'new'")));

        bytes.pop();
        let error = Graph::from_bytes("cut.stp", bytes).unwrap_err();
        assert!(
            error
                .to_string()
                .starts_with("cut.stp:8:18: this is not valid UTF-"),
            "{error}"
        );
    }
}
