//! Gives an object a field `kind` for each choice in its own row that no attribute makes.
//!
//! ```text
//! object pool
//!   element: #1: (group) #2: (class)
//! ```
//!
//! To write a `pool`, the caller must say which, so it gets `kind: group or class`.

use stepmap_schema::Order;

use super::{TypedField, choice, free_name};
use crate::pattern::{Condition, Pattern};
use crate::plan::context::Scope;
use crate::plan::model::{Origin, ValuePath, Variant};
use crate::resolve::DeclaredType;
use crate::table::Count;

pub fn fields(scope: Scope<'_>, attributes: &[TypedField]) -> Vec<TypedField> {
    let family = &scope.run.family;
    let marked = scope.binding().map_or(Vec::new(), |it| it.kinds());
    let mut kinds: Vec<TypedField> = Vec::new();
    for cases in scope.own.choices() {
        let choice = &Condition::Any(cases.to_vec());
        if attributes.iter().any(|field| field.makes_choice(choice)) {
            continue;
        }
        let is_taken = |name: &str| attributes.iter().chain(&kinds).any(|it| it.name == name);
        // A user's struct names its kinds. Those for which it marks no field stay without a name.
        let name = match marked.get(kinds.len()) {
            Some(field) => field.attribute.clone(),
            None if marked.is_empty() => free_name("kind", "_", &is_taken),
            None => String::new(),
        };
        // Subtypes that keep a supertype's choice share its enum.
        let has_choice = |own: &Pattern| own.conditions.contains(choice);
        let lineage = family.lineage(scope.object);
        let owner = lineage
            .iter()
            .find(|&&it| family.pattern(it).is_some_and(has_choice))
            .copied();
        let value = choice::among(scope.schema, scope.own, cases, &DeclaredType::Enumeration);
        kinds.push(TypedField {
            name,
            owner: owner.unwrap_or(scope.object),
            origin: Origin::Kind,
            variants: vec![Variant {
                name: value.ty.name().to_owned(),
                ty: value.ty,
            }],
            paths: vec![ValuePath {
                storage: value.storage,
                ..ValuePath::default()
            }],
            declared_count: Some(Count::One),
            omissible: None,
        });
    }
    // A choice of entity makes the instance, so it comes before a choice of literal.
    kinds.order_by_key(|kind| kind.paths[0].storage.place().is_some());
    kinds
}

#[cfg(test)]
mod tests {
    use crate::testing::fields;

    #[test]
    fn a_choice_in_the_own_row_is_a_field() {
        assert_eq!(
            fields("object pool\n  element: #1: (|group|) #2: (class)", "pool"),
            ["kind: One item"]
        );
    }
}
