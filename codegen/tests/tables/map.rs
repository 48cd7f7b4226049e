//! The syntax of `.map` files.

use stepmap_codegen::view::Count;

use crate::{PAGE_AS_MAP, assert_reads, run};

const ALL_KEYS: &str = "-- before the version
stepmap 1
default:
  context.kind = 'mechanical'

object Crate -- a remark
  doc: A box.

      let indented = true;
    -- a comment
    \\-- no comment
  subtype of: Box, load
  case #1 as single: One
    part.
  element: product
  attribute closure to lid, or Strap
    count: set -- a remark
    case #a:
    path: product <- -- for the lexer
-- a comment
        closing.closed
  default: product.kind = 'crate'
object crate
  element: series
";

#[test]
fn every_key_reaches_its_field() {
    let run = run(&[ALL_KEYS]);
    assert_eq!(run.faults(), []);
    assert_eq!(run.tables.defaults[0].text(), "context.kind = 'mechanical'");
    let [table] = &run.tables.objects[..] else {
        panic!("one object")
    };
    assert_eq!((&*table.name, run.text(table.span)), ("crate", "Crate"));
    assert_eq!(table.doc, "A box.\n\n  let indented = true;\n-- no comment");
    assert_eq!(
        (&*table.supertypes[0].0, run.text(table.supertypes[1].1)),
        ("box", "load")
    );
    assert_eq!(
        (&*table.cases[0].text, table.cases[0].name.as_deref()),
        ("One part.", Some("single"))
    );
    assert_eq!(table.defaults[0].text(), "product.kind = 'crate'");
    let elements: Vec<_> = table
        .own_rows
        .iter()
        .map(|row| row.element.text())
        .collect();
    assert_eq!(elements, ["product", "series"]);
    let row = &run.rows()[0];
    assert_eq!(row.targets, ["lid", "strap"]);
    assert_eq!((row.count, &*row.cases[0].label), (Some(Count::Set), "a"));
    assert_eq!(
        row.path.text(),
        "product <- -- for the lexer\nclosing.closed"
    );
    assert_eq!(run.origin(0, "closed"), "closed");
    assert_reads(&[&run.map()], ALL_KEYS);
}

#[test]
fn the_version_may_be_missing_and_tabs_may_indent() {
    assert_eq!(
        run(&[&PAGE_AS_MAP.replace("stepmap 1", "")]).map(),
        PAGE_AS_MAP
    );
    assert_eq!(run(&[&PAGE_AS_MAP.replace("  ", "\t")]).map(), PAGE_AS_MAP);
}

#[test]
fn a_newer_version_is_refused_before_its_syntax() {
    assert_eq!(
        run(&["stepmap 3\nnovelty: x"]).faults(),
        [("map-version", "3")]
    );
}

#[test]
fn all_wrong_lines_are_reported_at_once() {
    let run = run(&["stepmap 1
attribute early
path: early
object a b
  path: of the broken block
object a
  elemnt: a
  element: a
  element: b
  count: one
  case 1: text
  subtype of: b.c
  source 41
  with: x
  replace: y
  attribute b as c
  attribute b
    count: lst
    default: a.b = 1
    element: PATH
    rules: 1
      path: a"]);
    let marked: Vec<&str> = run.faults().iter().map(|fault| fault.1).collect();
    assert_eq!(
        marked,
        [
            "attribute early",
            "path",
            "object a b",
            "elemnt",
            "element",
            "count",
            "case 1",
            "b.c",
            "source",
            "with",
            "y",
            "attribute b as c",
            "count: lst",
            "default",
            "path: a"
        ]
    );
    assert_eq!(
        run.findings[3].help.as_deref(),
        Some("did you mean `element`?")
    );
}

#[test]
fn findings_and_cases_are_limited() {
    let noisy = run(&[&format!("stepmap 1\n{}", "x\n".repeat(1_500))]);
    assert_eq!(noisy.findings.len(), 1_001);
    assert_eq!(
        noisy.findings[1_000].message,
        "500 more findings in this file are not shown"
    );
    let cases = String::from_iter((0..=5_000).map(|n| format!(" case #{n}:\n")));
    assert_eq!(
        run(&[&format!("object a\n element: a\n{cases}")]).faults(),
        [("limit", "case #5000")]
    );
}

#[test]
fn an_object_describes_fields_that_no_row_maps() {
    let base = "stepmap 2\n\nobject a\n  doc: A.\n  doc kind: Which.\n  doc frame:\n    Where.\n\n    How.\n  element: a\n";
    assert_eq!(run(&[base]).map(), base);
    let overlaid = run(&[base, "object a\n doc Kind: Which one.\n doc frame:"]);
    let table = &overlaid.tables.objects[0];
    assert_eq!(table.field_docs, [("kind".into(), "Which one.".into())]);
    assert_eq!(table.doc, "A.");
    let wrong =
        run(&["object a\n doc b: x\n doc b: y\n path: a\n attribute c\n  path: a.c\n  doc d: z"]);
    assert_eq!(
        wrong.faults(),
        [("map-syntax", "doc b"), ("map-syntax", "doc d")]
    );
}

#[test]
fn a_home_module_is_kept_until_the_object_is_mapped() {
    let extension = "stepmap 2\n\nobject a\n  home module: base\n\n  attribute b\n    path: a.b\n";
    let alone = run(&[extension]);
    assert_eq!(alone.tables.objects[0].home_module.as_deref(), Some("base"));
    assert_eq!(alone.map(), extension);
    let base = "object a\n element: a";
    for files in [[base, extension], [extension, base]] {
        assert_reads(&files, "object a\n element: a\n attribute b\n  path: a.b");
    }
    assert_eq!(
        run(&["object a\n path: a\n home module: b c"]).faults(),
        [("map-syntax", "home module")]
    );
}
