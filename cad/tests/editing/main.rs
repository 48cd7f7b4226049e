//! Editing, extracting and importing: on small cases, and on the corpus.

mod building;
mod copying;
mod corpus;
mod editing;

use std::collections::BTreeSet;

use stepmap::Graph;
use stepmap::validate::{Report, structure};
use stepmap_cad::{Id, Matrix, Model};

const TURNED: Matrix =
    Matrix::from_rows([[0., -1., 0., 12.5], [1., 0., 0., -40.], [0., 0., 1., 254.]]);

/// A file of `tests/cases` with further instances.
fn case_with(name: &str, instances: &str) -> Model {
    let path = format!("{}/tests/cases/{name}.stp", env!("CARGO_MANIFEST_DIR"));
    let mut text = std::fs::read_to_string(path).unwrap();
    text.insert_str(text.rfind("ENDSEC;").unwrap(), &format!("{instances}\n"));
    Graph::from_bytes(name, text).unwrap().into()
}

fn case(name: &str) -> Model {
    case_with(name, "")
}

fn id(number: u64) -> Id {
    Id::new(number)
}

fn text(model: &Model) -> String {
    String::from_utf8_lossy(&model.graph().to_bytes()).into_owned()
}

fn reopened(model: &Model) -> Model {
    Graph::from_bytes("saved", model.graph().to_bytes())
        .unwrap()
        .into()
}

fn numbers(model: &Model) -> BTreeSet<u64> {
    model.graph().ids().map(Id::number).collect()
}

fn findings(report: &Report) -> BTreeSet<(String, Option<Id>)> {
    let findings = report.findings().iter();
    findings
        .map(|it| (it.rule().to_owned(), it.instance()))
        .collect()
}

#[track_caller]
fn assert_no_new_finding(before: &Model, after: &Model) {
    let [old, new] = [before, &reopened(after)].map(|model| structure(model.graph()));
    assert!(
        findings(&new).is_subset(&findings(&old)),
        "{before:?}: {new}"
    );
}

#[track_caller]
fn assert_near(found: Option<Matrix>, expected: Matrix) {
    let [found, wanted] = [found.unwrap(), expected].map(Matrix::rows);
    let mut pairs = found.as_flattened().iter().zip(wanted.as_flattened());
    assert!(
        pairs.all(|(a, b)| (a - b).abs() < 1e-9),
        "{found:?} is not {wanted:?}"
    );
}

/// The edit fails for this cause, and changes no byte.
#[track_caller]
fn assert_refused<T: std::fmt::Debug>(
    model: &mut Model,
    cause: &str,
    edit: impl FnOnce(&mut Model) -> stepmap::Result<T>,
) {
    let before = text(model);
    let error = edit(model).unwrap_err().to_string();
    assert!(error.contains(cause), "{error}");
    assert_eq!(text(model), before);
}
