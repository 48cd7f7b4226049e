//! A `.map` file over earlier tables.

use stepmap_codegen::view::Count;

use crate::{PAGE_AS_MAP, assert_reads, page, run};

const BASE: &str = "object a
  case #1: Old.
  case #2: Kept.
  element: a
  attribute name
    element: a.name
    source: 41
  attribute part to b, c
    element: PATH
    path: a <- a_link.a
      {a_link.name = `has  part'}
  attribute part to d
    element: PATH
    path: a.d";

#[test]
fn stated_keys_replace_and_the_rest_stays() {
    let overlay = "object a
  case #1: New.
  case #2 as kept:
  also: {a.id = 'x'}
  attribute name
    element: a.id
  attribute part to c, b
    path: a.part
  attribute part to d
    drop
  attribute size
    element: a.size
object e
  element: e";
    let expected = "object a
  case #1: New.
  case #2 as kept: Kept.
  element: a
  path: {a.id = 'x'}
  attribute name
    element: a.id
    source: 41
  attribute part to b, c
    element: PATH
    path: a.part
  attribute size
    element: a.size
object e
  element: e";
    assert_reads(&[BASE, overlay], expected);
}

#[test]
fn a_repeated_block_is_an_alternative() {
    let run = run(&[
        BASE,
        "object a\n attribute name\n attribute name\n  element: a.id",
    ]);
    let names = run.rows().iter().filter(|row| row.attribute == "name");
    let elements: Vec<_> = names.map(|row| row.element.text()).collect();
    assert_eq!(elements, ["a.name", "a.id"]);
}

#[test]
fn a_block_without_targets_amends_the_rows_with_targets() {
    let overlaid = run(&[
        BASE,
        "object a\n attribute part\n  count: list\n  doc: Parts.",
    ]);
    let rows: Vec<_> = overlaid
        .rows()
        .iter()
        .map(|row| (row.count, &*row.doc))
        .collect();
    let part = (Some(Count::List), "Parts.");
    assert_eq!(rows, [(None, ""), part, part]);
    assert_reads(
        &["object a\n path: a\n attribute b\n  count: set\n attribute b to c\n  path: a.b"],
        "object a\n path: a\n attribute b to c\n  count: set\n  path: a.b",
    );
}

#[test]
fn a_replacement_ignores_spaces_and_quotes_but_not_the_ends_of_names() {
    let overlay = "object a\n attribute part to b, c
  replace: a_link.a {a_link.name='has part'}\n  with: a_link.b\n  replace: a\n  with: whole";
    let run = run(&[BASE, overlay]);
    let path = &run.rows()[1].path;
    assert_eq!(path.text(), "whole <- a_link.b");
    let files = [0..5, 6..8].map(|range| run.sources.name(path.span(range).file));
    assert_eq!(files, ["1", "0"]);
    assert_eq!(
        (run.origin(1, "whole"), run.origin(1, "<-")),
        ("whole", "<-")
    );
}

#[test]
fn pasted_tables_are_overlaid_too_and_defaults_add_up() {
    let default = "default: a.b = 1\nobject crate\n default: c.d = 2";
    let run = run(&[&page(), default, default, "object lid\n drop"]);
    assert_eq!(
        (
            run.tables.defaults.len(),
            run.tables.objects[0].defaults.len()
        ),
        (2, 2)
    );
    assert_eq!((run.faults().len(), run.tables.objects.len()), (0, 1));
}

#[test]
fn what_matches_nothing_is_an_error_with_a_suggestion() {
    for (overlay, marked, help) in [
        ("object crates\n doc: x", "crates", "`crate`"),
        (
            "object crate\n attribute lable\n  count: one",
            "lable",
            "`label`",
        ),
        (
            "object crate\n attribute closure to lid\n  drop",
            "closure to lid",
            "`closure to lid, seal, strap`",
        ),
        (
            "object lid\n replace: definition\n with: x",
            "definition",
            "stepmap import",
        ),
    ] {
        let run = run(&[PAGE_AS_MAP, overlay]);
        assert_eq!(run.faults(), [("overlay-mismatch", marked)]);
        assert!(run.findings[0].help.as_ref().unwrap().contains(help));
    }
    assert_eq!(
        run(&[BASE, "object a\n drop\n doc: x"]).faults(),
        [("map-syntax", "a")]
    );
}

#[test]
fn replacements_cannot_grow_a_path_without_bound() {
    let doubling = format!(" replace: a\n with: a {} a\n", "b".repeat(100_000));
    let run = run(&[&format!("object a\n path: a\n{}", doubling.repeat(30))]);
    assert_eq!(run.faults(), [("limit", "a")]);
}

#[test]
fn a_dropped_row_is_not_amended_and_can_be_stated_afresh() {
    let overlay = "object a
  attribute name
    drop
  attribute part to c, b, c
    drop
  attribute part
    count: set
  attribute part to b, c
    path: a.part";
    let expected = "object a
  case #1: Old.
  case #2: Kept.
  element: a
  attribute part to d
    count: set
    element: PATH
    path: a.d
  attribute part to b, c
    path: a.part";
    assert_reads(&[BASE, overlay], expected);
}
