//! Tables with a clause for each element that were pasted as text.

use crate::{assert_reads, run};

#[test]
fn only_clauses_with_a_mapping_count() {
    let text = "5.1 Mapping specification
5.1.1 General
MIM element: This field names what is stored.
Reference path: It leads from here to there.
5.1.2 Crate
MIM element:  product
Source:  ISO 10303-41
Rules: crate_is_closed (see 5.2.4.1)
5.1.2.1 Crate to Lid
(as top)
#1: if it is hinged
MIM element: PATH
Reference path: product <-
hinge.base
#2: if it is loose
MIM element: PATH
Reference path: |product| <- cover.base
See NOTE 3
5.1.2.2 Label
MIM element: product.name
5.1.3 Pallet
This object is defined in another module.
5.1.3.1 load
MIM element: product.id
5.1.4 Crate_subtypes
Constraint: product_subtypes
Source: ISO 10303-41
5.2 MIM EXPRESS short listing
5.2.1 hinge
A hinge joins two things.";
    let expected = "object crate
  element: product
  source: ISO 10303-41
  rules: crate_is_closed
  attribute top to lid
    case #1: if it is hinged
    case #2: if it is loose
    element: PATH
    path: #1: (product <-
      hinge.base)
      #2: (|product| <- cover.base)
  attribute label
    element: product.name
object pallet
  element:
  attribute load
    element: product.id";
    assert_reads(&[text], expected);
}

#[test]
fn the_introduction_of_a_clause_names_the_home_module() {
    let text =
        "5.1.3 Pallet\nThe object Pallet is defined in the\nmodule Load_carrier. More follows.
5.1.3.1 load\nMIM element: product.id";
    assert_reads(
        &[text],
        "object pallet\n home module: load_carrier\n attribute load\n  element: product.id",
    );
}

#[test]
fn headings_need_no_numbers() {
    assert_reads(
        &[
            "CRATE\nAIM element: product\nReference path: product\nproduct\nlabel\nAIM element: product.name",
        ],
        "object crate\n element: product\n path: product\n  product\n attribute label\n  element: product.name",
    );
}

#[test]
fn a_mapping_under_an_unreadable_title_is_reported_with_its_attributes() {
    let run = run(&[
        "5.1 BOX\nAIM element: a\n5.2 BIG BOX\nAIM element: b\n5.2.1 name\nAIM element: b.name",
    ]);
    assert_eq!(
        run.faults(),
        [("unreadable-row", "BIG BOX"), ("unreadable-row", "name")]
    );
    assert!(run.rows().is_empty());
}
