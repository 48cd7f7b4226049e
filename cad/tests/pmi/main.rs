//! Dimensions, tolerances and datums, on the block in `tests/cases` and on real files.

mod corpus;
mod editing;
mod reading;
mod samples;

use std::collections::HashMap;

use stepmap::Graph;
use stepmap_cad::pmi::{Feature, Pmi};
use stepmap_cad::{Id, Model};

const BLOCK: &str = include_str!("../cases/block.stp");
const EDITION_4: &str = "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF { 1 0 10303 442 7 1 4 }";
const PART: Id = Id::new(7);

/// The block with more instances. Its shape is #8, its model #10 in the space #11, the millimetre
/// #12, the radian #13, and its faces #21 to #26.
fn block_in(schema: &str, instances: &str) -> Model {
    let (start, end) = BLOCK.split_at(BLOCK.rfind("ENDSEC;").unwrap());
    let text = format!("{}{instances}\n{end}", start.replace(EDITION_4, schema));
    Graph::from_bytes("block.stp", text).unwrap().into()
}

fn block(instances: &str) -> Model {
    block_in(EDITION_4, instances)
}

fn ids<const N: usize>(numbers: [u64; N]) -> [Id; N] {
    numbers.map(Id::new)
}

fn faces<const N: usize>(numbers: [u64; N]) -> Feature {
    Feature::of(ids(numbers))
}

fn pmi(model: &Model) -> Pmi {
    model.part(PART).unwrap().pmi()
}

fn reopened(model: &Model) -> Model {
    Graph::from_bytes("saved.stp", model.graph().to_bytes())
        .unwrap()
        .into()
}

/// The dimensions and then the tolerances, as they are printed.
fn texts(pmi: &Pmi) -> Vec<String> {
    let dimensions = pmi.dimensions.values().map(ToString::to_string);
    dimensions
        .chain(pmi.tolerances.values().map(ToString::to_string))
        .collect()
}

/// Each as `severity: cause`, without its place.
fn problems(model: &Model) -> Vec<String> {
    let short = |it: stepmap_cad::Problem| {
        format!(
            "{}: {}",
            it.severity,
            it.message.split_once(": ").unwrap().1
        )
    };
    model.problems().into_iter().map(short).collect()
}

/// Asserts that `read` is `given` under the new numbers. A placement goes through the file's unit,
/// so numbers are compared to nine places.
fn assert_same(given: &Pmi, numbers: &HashMap<Id, Id>, read: &Pmi) {
    fn check(given: impl std::fmt::Debug, read: impl std::fmt::Debug, is_equal: bool) {
        assert!(
            is_equal || format!("{given:.9?}") == format!("{read:.9?}"),
            "\n{given:?}\n{read:?}"
        );
    }
    let counts = |it: &Pmi| [it.dimensions.len(), it.tolerances.len(), it.datums.len()];
    assert_eq!(counts(given), counts(read));
    for (id, it) in &given.dimensions {
        let read = &read.dimensions[&numbers[id]];
        check(it, read, it == read);
    }
    for (id, it) in &given.datums {
        let read = &read.datums[&numbers[id]];
        check(it, read, it == read);
    }
    for (id, it) in &given.tolerances {
        let mut it = it.clone();
        let others = it
            .refines
            .iter_mut()
            .chain(&mut it.dimension)
            .chain(&mut it.simultaneous_with);
        others.for_each(|other| *other = numbers[other]);
        assert_eq!(it, read.tolerances[&numbers[id]]);
    }
}
