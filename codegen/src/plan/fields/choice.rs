//! Makes an enumeration or a truth value of a choice of literals or of entities.
//!
//! ```text
//! case #1 as sealed: The lid is welded on.
//! path: #1: (product.description = 'shut') #2: (product.description = 'open')
//! ```
//!
//! The items are `sealed` and `open`. An item is named by its case, else by its entities, else by
//! its literal. Two cases that stand for true and false make a `bool`.

use crate::pattern::{Alternative, Condition, Literal, Pattern, Place, Schema};
use crate::plan::model::{Chosen, Storage, ValueType};
use crate::resolve::DeclaredType;
use crate::vectors::{PushAll, Slices};
use stepmap_schema::AttributeId;

/// A value that is no reference.
pub struct StoredValue {
    pub storage: Storage,
    pub ty: ValueType,
    /// The value for which the table allows the instances to be left out.
    pub omissible: Option<Chosen>,
}

impl StoredValue {
    pub fn new(storage: Storage, ty: ValueType) -> Self {
        Self {
            storage,
            ty,
            omissible: None,
        }
    }

    /// True where the instance exists.
    pub fn presence() -> Self {
        Self {
            storage: Storage::Present,
            ty: ValueType::Boolean,
            omissible: Some(Chosen::Truth(false)),
        }
    }
}

fn only_literal(Alternative { pattern, .. }: &Alternative) -> Option<(Place, &Literal)> {
    match (&pattern.entities[..], &pattern.conditions[..]) {
        ([], [Condition::Equals(place, literal)]) => Some((*place, literal)),
        _ => None,
    }
}

/// The attribute, if a choice is only about which literal it holds.
pub fn literal_choice(cases: &[Alternative]) -> Option<Place> {
    let (place, _) = only_literal(cases.first()?)?;
    let is_there = |it: &Alternative| only_literal(it).is_some_and(|(at, _)| at == place);
    cases.iter().all(is_there).then_some(place)
}

/// Whether a choice is only about which literal this attribute holds.
pub fn is_about(cases: &[Alternative], attribute: AttributeId) -> bool {
    literal_choice(cases).is_some_and(|it| it.attribute == attribute)
}

/// The value that tells which of its cases an instance like `common` is in.
pub fn among(
    schema: Schema<'_>,
    common: &Pattern,
    cases: &[Alternative],
    declared: &DeclaredType,
) -> StoredValue {
    let names = item_names(schema, common, cases);
    let first = first_is_true(cases, &names, declared);
    let (mut items, mut literals, mut patterns) = (Vec::new(), Vec::new(), Vec::new());
    let mut omissible = None;
    for (index, (case, name)) in cases.iter().zip(names).enumerate() {
        let value = first.map_or(Chosen::Item(name.clone()), |it| {
            Chosen::Truth(it == (index == 0))
        });
        if case.cases.iter().any(|it| it.meaning.may_be_omitted) {
            omissible.get_or_insert(value.clone());
        }
        items.push((name, case.cases.map_vec(|it| it.text.as_str()).join(" ")));
        literals.push_all(only_literal(case).map(|(_, it)| (value.clone(), it.clone())));
        patterns.push((value, case.pattern.clone()));
    }
    let storage = match literal_choice(cases) {
        Some(place) => Storage::Literals(place, literals),
        None => {
            schema.sort_specific_first(&mut patterns, |(_, pattern)| pattern);
            Storage::Choice(patterns)
        }
    };
    let ty = first.map_or(ValueType::Enumeration(items), |_| ValueType::Boolean);
    StoredValue {
        storage,
        ty,
        omissible,
    }
}

/// Which of two cases means true, where the table or their literals say so.
fn first_is_true(cases: &[Alternative], names: &[String], declared: &DeclaredType) -> Option<bool> {
    use DeclaredType::{Boolean, Discrete, Unknown};
    if cases.len() != 2 || !matches!(declared, Boolean | Discrete | Unknown) {
        return None;
    }
    let truth = |index: usize| {
        let stated = cases[index].cases.iter().find_map(|it| it.meaning.truth);
        stated.or_else(|| names[index].to_lowercase().parse().ok())
    };
    // For an attribute that the ARM declares as a boolean: 'mirrored' and 'not mirrored'.
    let negates = |one: usize, other: usize| names[one].replacen("not ", "", 1) == names[other];
    match (truth(0), truth(1)) {
        (Some(first), Some(second)) if first != second => Some(first),
        _ if *declared != Boolean => None,
        _ => (negates(0, 1) || negates(1, 0)).then(|| negates(1, 0)),
    }
}

/// A distinct name for each case.
fn item_names(schema: Schema<'_>, common: &Pattern, cases: &[Alternative]) -> Vec<String> {
    let plain = cases.map_vec(|it| item_name(schema, common, it));
    let mut names: Vec<String> = Vec::new();
    for (case, name) in cases.iter().zip(&plain) {
        let is_shared = plain.count_if(|other| other == name) > 1;
        let name = match case.pattern.first_literal() {
            Some(literal) if is_shared && literal != *name => format!("{name} {literal}"),
            _ => name.clone(),
        };
        let is_taken = |name: &str| names.iter().any(|it| it == name);
        names.push(super::free_name(&name, " ", &is_taken));
    }
    names
}

fn item_name(schema: Schema<'_>, common: &Pattern, case: &Alternative) -> String {
    let Alternative { pattern, cases } = case;
    let entities = |entities: &[_]| {
        let names = entities.map_vec(|&it| schema.entity(it).name());
        (!names.is_empty()).then(|| names.join("_and_"))
    };
    let exact = pattern.conditions.iter().find_map(|it| match it {
        Condition::Exactly(entity) => entities(&[*entity]),
        _ => None,
    });
    let stated = cases.iter().find_map(|case| case.name.clone());
    stated
        .or(entities(&pattern.entities))
        .or(pattern.first_literal())
        .or(entities(&common.entities).filter(|_| pattern.is_empty()))
        .or(exact)
        .or(cases.first().map(|it| format!("case {}", it.label)))
        .unwrap_or("other".to_owned())
}

#[cfg(test)]
mod tests {
    use crate::plan::ValueType;
    use crate::testing::field;

    #[test]
    fn the_words_of_a_description_decide_nothing() {
        let field = field(
            "product",
            "#1: (product.description = 'shut') #2: (product.description = 'open')\n    \
             case #1 as sealed: It has a true seal, which must never be omitted.\n    \
             case #2: It has a false bottom.",
        );
        let ValueType::Enumeration(items) = &field.variants[0].ty else {
            panic!("{field:?}")
        };
        assert_eq!([&items[0].0, &items[1].0], ["sealed", "open"]);
        assert_eq!(field.absent, None);
    }
}
