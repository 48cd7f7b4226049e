//! How a finding is shown.

use std::ops::Range;

use stepmap_codegen::Diagnostic;
use stepmap_codegen::view::{Finding, Sources, Span};

fn diagnostic(text: &str, range: Range<usize>, message: &str) -> Diagnostic {
    let mut sources = Sources::default();
    let span = Span::new(sources.add("t.map".into(), text.into()), range);
    let finding = Finding::error("unknown", span, message).with_help("try `b`".to_owned());
    Diagnostic::new(&finding, &sources)
}

#[test]
fn it_marks_the_text_as_a_compiler_does() {
    let diagnostic = diagnostic("first\né.bb <=\n  c d\n", 9..18, "no `bb`");
    let expected = "error[unknown]: no `bb`
 --> t.map:2:3
  |
2 | é.bb <=
  |   ^^^^^
3 |   c d
  |   ^
  = help: try `b`";
    assert_eq!(diagnostic.to_string(), expected);
    assert_eq!(
        diagnostic.one_line(),
        "t.map:2:3: no `bb` [unknown]; help: try `b`"
    );
}

#[test]
fn a_long_line_is_shown_through_a_window() {
    let line = format!("{}here{}", "a".repeat(3_000), "b".repeat(3_000));
    let diagnostic = diagnostic(&line, 3_000..3_004, "m");
    let shown = diagnostic.to_string();
    let lines: Vec<&str> = shown.lines().collect();
    assert_eq!(diagnostic.column(), 3_001);
    assert_eq!(
        lines[3],
        format!("1 | ...{}here{}...", "a".repeat(30), "b".repeat(66))
    );
    assert_eq!(lines[3].find("here"), lines[4].find("^^^^"));
}

#[test]
fn the_window_is_filled_from_the_left_at_the_end_of_a_line() {
    let text = format!("\n\n{}end\nnext", "é".repeat(200));
    let diagnostic = diagnostic(&text, 402..405, "m");
    assert_eq!((diagnostic.line(), diagnostic.column()), (3, 201));
    let excerpt = format!("3 | ...{}end\n  | {}^^^\n", "é".repeat(97), " ".repeat(100));
    assert!(diagnostic.to_string().contains(&excerpt), "{diagnostic}");
}

#[test]
fn nothing_reaches_the_terminal_or_cargo_as_a_command() {
    let diagnostic = diagnostic("\u{1b}[2J\t\u{202e}x", 0..1, "a\ncargo:rustc-cfg=x\u{7}");
    assert!(diagnostic.to_string().contains("1 | \u{fffd}[2J \u{fffd}x"));
    assert!(!diagnostic.one_line().contains(char::is_control));
}

#[test]
fn a_file_without_text_has_no_place() {
    let shown = diagnostic("", 0..0, "cannot read").to_string();
    assert_eq!(
        shown,
        "error[unknown]: cannot read\n --> t.map\n  = help: try `b`"
    );
}

#[test]
fn a_span_outside_the_text_or_within_a_character_is_clamped() {
    assert_eq!(diagnostic("é", 1..9, "m").column(), 1);
    assert_eq!(diagnostic("é\n", 7..9, "m").line(), 2);
}
