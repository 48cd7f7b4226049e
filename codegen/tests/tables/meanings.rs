//! What a case means: set phrases in published tables and format 1, and the keys of format 2.

use crate::{Run, assert_reads, run};

const TRUE: (Option<bool>, bool) = (Some(true), false);
const FALSE: (Option<bool>, bool) = (Some(false), false);
const OMITTED_FALSE: (Option<bool>, bool) = (Some(false), true);
const NOTHING: (Option<bool>, bool) = (None, false);

const FORMAT_1: &str = "stepmap 1
object a
  element: a
  case #1: If the value is true.
  case #2: If the value is false; the mapping may be omitted then.";

/// The meanings of the first object's cases; there must be no finding.
#[track_caller]
fn meanings(run: &Run) -> Vec<(Option<bool>, bool)> {
    assert_eq!(run.faults(), []);
    let cases = run.tables.objects[0].cases.iter();
    cases
        .map(|case| (case.meaning.truth, case.meaning.may_be_omitted))
        .collect()
}

#[test]
fn only_whole_phrases_have_a_meaning_and_none_has_in_format_2() {
    for (description, meaning) in [
        ("if value is true", TRUE),
        ("If sorted is FALSE.", FALSE),
        (
            "When the attribute pool.sorted is set to .TRUE. in the ARM",
            NOTHING,
        ),
        ("When the attribute pool.sorted is set to .TRUE.", TRUE),
        ("If sorted is TRUE. The pool is a class then.", TRUE),
        ("mirrored='false'", FALSE),
        ("TRUE", TRUE),
        (
            "if value is false  (mapping may be omitted if value is false)",
            OMITTED_FALSE,
        ),
        (
            "If the value is false; the mapping may be omitted then.",
            OMITTED_FALSE,
        ),
        (
            "if value is true (mapping may be omitted if value is false)",
            TRUE,
        ),
        (
            "if value is tip (mapping may be omitted if value is tip)",
            (None, true),
        ),
        ("It has a true seal, which must never be omitted.", NOTHING),
        ("It has a false bottom.", NOTHING),
        ("If the value is not true.", NOTHING),
        ("If open is true and flat is false.", NOTHING),
        ("The old claim is false.", NOTHING),
        ("The lid may be omitted.", NOTHING),
        ("The mapping may not be omitted.", NOTHING),
    ] {
        let map = format!("object a\n element: a\n case #1: {description}");
        let clause = format!("5.1 A\n#1: {description}\nAIM element: a");
        let columns = format!("Application element\tAIM element\nA #1: {description}\ta");
        for text in [&map, &clause, &columns] {
            assert_eq!(meanings(&run(&[text])), [meaning], "{text}");
        }
        assert_eq!(meanings(&run(&[&format!("stepmap 2\n{map}")])), [NOTHING]);
    }
}

#[cfg(feature = "xml")]
#[test]
fn the_alternatives_of_a_module_have_meanings() {
    let xml = r#"<ae entity="A"><alt_map id="1"><description>If open
        is <b>TRUE</b>.</description><aimelt>a</aimelt></alt_map></ae>"#;
    assert_eq!(meanings(&run(&[xml])), [TRUE]);
}

#[test]
fn format_1_is_written_back_with_explicit_keys() {
    let expected = "stepmap 2

object a
  case #1: If the value is true.
  case #2: If the value is false; the mapping may be omitted then.
  means true: #1
  means false: #2
  may be omitted: #2
  element: a
";
    assert_eq!(run(&[FORMAT_1]).map(), expected);
    assert_eq!(meanings(&run(&[expected])), [TRUE, OMITTED_FALSE]);
}

#[test]
fn the_lowest_version_that_says_the_same_is_written() {
    let version = |case: &str| {
        let text = format!("stepmap 2\nobject a\n element: a\n case #1: {case}");
        run(&[&text]).map()[..9].to_owned()
    };
    assert_eq!(version("It has a false bottom."), "stepmap 1");
    // Format 1 would give this description a meaning that it does not have.
    assert_eq!(version("If the value is true."), "stepmap 2");
}

#[test]
fn an_overlay_keeps_the_meaning_that_it_does_not_restate() {
    for (overlay, expected) in [
        (
            "stepmap 2\nobject a\n case #2 as off: Off.",
            [TRUE, OMITTED_FALSE],
        ),
        ("stepmap 1\nobject a\n case #2: Off.", [TRUE, OMITTED_FALSE]),
        (
            "stepmap 1\nobject a\n case #2: If it is false.",
            [TRUE, FALSE],
        ),
        (
            "stepmap 2\nobject a\n may be omitted: #1",
            [(Some(true), true), FALSE],
        ),
        (
            "stepmap 2\nobject a\n means true: #2\n means false: #1",
            [FALSE, (Some(true), true)],
        ),
        (
            "stepmap 2\nobject a\n means true:\n means false:",
            [NOTHING, (None, true)],
        ),
    ] {
        assert_eq!(meanings(&run(&[FORMAT_1, overlay])), expected, "{overlay}");
    }
}

#[test]
fn a_key_must_list_described_cases_and_not_contradict_another() {
    for (keys, fault) in [
        ("means true: #3", ("overlay-mismatch", "#3")),
        ("means true: 1", ("map-syntax", "1")),
        ("means true: #1\n means false: #2, #1", ("map-syntax", "#1")),
    ] {
        let overlay = format!("stepmap 2\nobject a\n {keys}");
        assert_eq!(run(&[FORMAT_1, &overlay]).faults(), [fault]);
    }
}

#[test]
fn cases_and_rows_that_differ_only_in_meaning_are_not_merged() {
    let prose = "stepmap 2\nobject a\n case #1: if value is true\n element: #1: (a)";
    let published = "5.1 A\n#1: if value is true\nAIM element: #1: (a)";
    assert_eq!(meanings(&run(&[prose, published])), [NOTHING, TRUE]);
    assert_reads(&[published, published], &run(&[published]).map());

    let row = " attribute b\n  case #1: On.\n  path: #1: (a.b)\n";
    let count = |rows: String| {
        run(&[&format!("stepmap 2\nobject a\n path: a\n{rows}")])
            .rows()
            .len()
    };
    assert_eq!(count(format!("{row}{row}")), 1);
    assert_eq!(count(format!("{row}{row}  means true: #1")), 2);
}
