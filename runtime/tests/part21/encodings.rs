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

/// A file with a group for each text, and the names that are read from it.
#[cfg(feature = "encodings")]
fn guessed(texts: &[Vec<u8>]) -> (Vec<String>, String) {
    let more = texts.iter().zip(1..).map(|(text, number)| {
        [
            &text[..],
            format!("',$);\n#{}=GROUP('", number + 1).as_bytes(),
        ]
        .concat()
    });
    let graph = open(named(&Vec::from_iter(more.flatten())));
    let name = |group: stepmap::Instance<'_>| match group.get("name") {
        Some(stepmap::Value::Text(name)) => name,
        other => panic!("the name is {other:?}"),
    };
    let [warning] = graph.warnings() else {
        panic!("{texts:?}: {:?}", graph.warnings())
    };
    let names = graph.instances_of("group").take(texts.len()).map(name);
    (names.collect(), warning.message().to_owned())
}

/// Each `|` starts another file, and each `;` another string.
#[cfg(feature = "encodings")]
#[test]
fn the_encoding_of_short_names_is_guessed_and_named() {
    let mut misread = Vec::new();
    for (encoding, files) in [
        (
            "GBK",
            "任何;未知|任何|零件1|轴|底座|螺母M6|装配体|齿轮|外壳|电机支架|默认|凸台-拉伸1;倒角1|不锈钢|法兰|手柄|散热片|按钮;弹簧",
        ),
        (
            "Shift_JIS",
            "ボルト|部品1|軸|歯車|ブラケット|組立|六角ナット|表示|カバー;押し出し1|基板",
        ),
        (
            "Big5",
            "螺絲|零件1|底座|組合件|齒輪|外殼|馬達支架|填料-伸長1;圓角1|不鏽鋼|散熱片",
        ),
        (
            "EUC-KR",
            "볼트|부품1|기어|브래킷|조립품|육각 너트|보스-돌출1;필렛1|덮개|손잡이",
        ),
        (
            "windows-1251",
            "вал|Вал|Болт|Деталь1|Корпус;Крышка|Гайка М6|Сталь 45|ГОСТ 7798-70|Ось|ВТУЛКА|Шайба",
        ),
        ("windows-1250", "Śruba łącząca"),
        (
            "Windows-1252",
            "Ø10|ø 6|Ø|90°|45°±1°|20 °C|4×Ø8|µm|m²|½ in|Gehäuse|Größe|Maß|Tür|ÄÖÜäöüß|é|pièce|Écrou|créée|à\
             |«écrou»|Peça;Fixação|AÇÃO|Año|Nº 5|Kjøler|Lämpö|Acme®|© Acme|Ann’s|a – b|Ø10;Ø12;Ø16;30°;45°;Fuß|Þýð;Ø5;Öl",
        ),
    ] {
        let encoder = encoding_rs::Encoding::for_label(encoding.as_bytes()).unwrap();
        for file in files.split('|') {
            let texts = Vec::from_iter(file.split(';').map(|text| encoder.encode(text).0.into()));
            let (names, warning) = guessed(&texts);
            if names.join(";") != file || !warning.contains(&format!("read as {encoding}, ")) {
                misread.push((file, names));
            }
        }
    }
    assert_eq!(misread, []);
}

#[cfg(feature = "encodings")]
#[test]
fn a_guess_leaves_strings_in_other_encodings_right() {
    let texts = [
        &b"\xB5\xE7\xBB\xFA"[..],
        "Gehäuse".as_bytes(),
        "零件".as_bytes(),
        b"90\xB0",
    ];
    assert_eq!(
        guessed(&texts.map(Vec::from)).0,
        ["电机", "Gehäuse", "零件", "90°"]
    );
}
