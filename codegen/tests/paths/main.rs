//! From rows to plans: what paths mean, and what is said of those that mean nothing or two things.

mod cases;
mod faults;
mod library;
mod limits;
mod loose;
mod modules;
mod properties;
mod warnings;

use stepmap_codegen::view::Compilation;
use stepmap_codegen::view::{Field, Object};
use stepmap_codegen::{Config, Diagnostic};

/// A `.map` file on AP214.
fn config(map: &str) -> Config {
    Config::new().table_text("test.map", map)
}

fn compile(map: &str) -> Compilation {
    config(map).compilation().unwrap()
}

/// A table whose attribute `value` has this path, on line 6, after a sound row.
fn part_with(title: &str, path: &str) -> String {
    format!(
        "object part\n  element: product\n  attribute id\n    element: product.id\n  attribute {title}\n    path: {path}\n"
    )
}

fn codes(compilation: &Compilation) -> Vec<&'static str> {
    compilation
        .findings
        .iter()
        .map(|finding| finding.code)
        .collect()
}

/// The one diagnostic with this code, and the text that it marks.
#[track_caller]
fn only(compilation: &Compilation, code: &str) -> (Diagnostic, String) {
    let found: Vec<_> = compilation
        .findings
        .iter()
        .filter(|finding| finding.code == code)
        .collect();
    let [finding] = found[..] else {
        panic!("not one `{code}` in {:#?}", compilation.findings)
    };
    let span = finding.span;
    let marked = &compilation.sources.text(span.file)[span.start..span.end];
    (
        Diagnostic::new(finding, &compilation.sources),
        marked.to_owned(),
    )
}

/// How many rows there are, how many are read, and how many written.
fn rows(compilation: &Compilation) -> (usize, usize, usize) {
    let plan = &compilation.plan;
    (plan.rows.all, plan.rows.read, plan.rows.written)
}

#[track_caller]
fn object<'c>(compilation: &'c Compilation, name: &str) -> &'c Object {
    compilation
        .plan
        .objects
        .iter()
        .find(|object| object.name == name)
        .unwrap()
}

#[track_caller]
fn field<'c>(compilation: &'c Compilation, name: &str) -> &'c Field {
    let (owner, name) = name.split_once('.').unwrap();
    object(compilation, owner)
        .fields
        .iter()
        .find(|field| field.name == name)
        .unwrap()
}

fn field_names(object: &Object) -> Vec<&str> {
    object
        .fields
        .iter()
        .map(|field| field.name.as_str())
        .collect()
}
