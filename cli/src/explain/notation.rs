//! The parts of a plan in a few words each, close to the notation of the tables.

use stepmap_codegen::view::{CaseText, Chosen, Count, Field, FieldPath};

/// What stands for the entities of an instance of which none is stated.
pub const ANY_INSTANCE: &str = "any instance";

/// An item or a truth value.
pub fn chosen(chosen: &Chosen) -> String {
    match chosen {
        Chosen::Truth(truth) => truth.to_string(),
        Chosen::Item(item) => item.clone(),
    }
}

/// `#1 #4`.
pub fn cases(cases: &[CaseText]) -> String {
    let labels = cases.iter().map(|case| format!("#{}", case.label));
    labels.collect::<Vec<_>>().join(" ")
}

/// What stands for the value of a field: `<name>`.
pub fn placeholder(field: &str) -> String {
    format!("<{field}>")
}

/// How many values a field has.
pub fn count(field: &Field) -> &'static str {
    match field.count {
        Count::One => "one",
        Count::Optional => "optional",
        Count::Set => "set",
        Count::List => "list",
    }
}

/// The name of the type that a way reads.
pub fn variant<'a>(field: &'a Field, path: &FieldPath) -> &'a str {
    &field.variants[path.variant].name
}
