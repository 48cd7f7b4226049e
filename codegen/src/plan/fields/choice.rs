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

fn only_literal(alternative: &Alternative) -> Option<(Place, &Literal)> {
    let Pattern {
        entities,
        conditions,
    } = &alternative.pattern;
    alternative
        .pattern
        .literals()
        .next()
        .filter(|_| entities.is_empty() && conditions.len() == 1)
}

/// The attribute, if a choice is only about which literal it holds.
pub fn literal_choice(cases: &[Alternative]) -> Option<Place> {
    let (place, _) = only_literal(cases.first()?)?;
    cases
        .iter()
        .all(|it| only_literal(it).is_some_and(|(at, _)| at == place))
        .then_some(place)
}

/// The value that tells which of its cases an instance like `common` is in.
pub fn among(
    schema: Schema<'_>,
    common: &Pattern,
    cases: &[Alternative],
    declared: &DeclaredType,
) -> StoredValue {
    let names = item_names(schema, common, cases);
    let values: Vec<Chosen> = match first_is_true(cases, &names, declared) {
        Some(first) => vec![Chosen::Truth(first), Chosen::Truth(!first)],
        None => names.into_iter().map(Chosen::Item).collect(),
    };
    let each = || values.iter().zip(cases);
    let storage = match literal_choice(cases) {
        Some(place) => {
            let options =
                each().filter_map(|(value, it)| Some((value.clone(), only_literal(it)?.1.clone())));
            Storage::Literals(place, options.collect())
        }
        None => {
            let mut options: Vec<_> = each()
                .map(|(value, it)| (value.clone(), it.pattern.clone()))
                .collect();
            schema.sort_specific_first(&mut options, |(_, pattern)| pattern);
            Storage::Choice(options)
        }
    };
    let describe = |it: &Alternative| {
        it.cases
            .iter()
            .map(|case| &*case.text)
            .collect::<Vec<_>>()
            .join(" ")
    };
    let ty = type_of(each().map(|(value, it)| (value, describe(it))));
    let omissible = each().find(|(_, it)| it.cases.iter().any(|case| case.meaning.may_be_omitted));
    StoredValue {
        storage,
        ty,
        omissible: omissible.map(|(value, _)| value.clone()),
    }
}

/// The type of some values, each with its description.
pub fn type_of<'a>(values: impl Iterator<Item = (&'a Chosen, String)>) -> ValueType {
    let item = |(value, description): (&Chosen, String)| match value {
        Chosen::Item(name) => Some((name.clone(), description)),
        Chosen::Truth(_) => None,
    };
    values
        .map(item)
        .collect::<Option<_>>()
        .map_or(ValueType::Boolean, ValueType::Enumeration)
}

/// Which of two cases means true, where the table or their literals say so.
fn first_is_true(cases: &[Alternative], names: &[String], declared: &DeclaredType) -> Option<bool> {
    let (2, DeclaredType::Boolean | DeclaredType::Discrete | DeclaredType::Unknown) =
        (cases.len(), declared)
    else {
        return None;
    };
    let truth = |index: usize| {
        let stated = cases[index]
            .cases
            .iter()
            .find_map(|case| case.meaning.truth);
        stated.or_else(|| names[index].to_lowercase().parse().ok())
    };
    // For an attribute that the ARM declares as a boolean: 'mirrored' and 'not mirrored'.
    let negates = |one: usize, other: usize| {
        *declared == DeclaredType::Boolean && names[one].replacen("not ", "", 1) == names[other]
    };
    match (truth(0), truth(1)) {
        (Some(first), Some(second)) if first != second => Some(first),
        _ => (negates(0, 1) || negates(1, 0)).then(|| negates(1, 0)),
    }
}

/// A distinct name for each case.
fn item_names(schema: Schema<'_>, common: &Pattern, cases: &[Alternative]) -> Vec<String> {
    let plain: Vec<String> = cases
        .iter()
        .map(|it| item_name(schema, common, it))
        .collect();
    let mut names: Vec<String> = Vec::new();
    for (case, name) in cases.iter().zip(&plain) {
        let is_shared = plain.iter().filter(|other| *other == name).count() > 1;
        let literal = case
            .pattern
            .first_literal()
            .filter(|literal| is_shared && literal != name);
        let name = literal.map_or(name.clone(), |literal| format!("{name} {literal}"));
        names.push(super::free_name(&name, " ", |name| {
            names.iter().any(|it| it == name)
        }));
    }
    names
}

fn item_name(
    schema: Schema<'_>,
    common: &Pattern,
    Alternative { pattern, cases }: &Alternative,
) -> String {
    let entities = |entities: &[_]| {
        let names: Vec<&str> = entities
            .iter()
            .map(|&it| schema.entity(it).name())
            .collect();
        (!names.is_empty()).then(|| names.join("_and_"))
    };
    let exact = pattern
        .conditions
        .iter()
        .find_map(|condition| match condition {
            Condition::Exactly(entity) => entities(&[*entity]),
            _ => None,
        });
    let stated = cases.iter().find_map(|case| case.name.clone());
    stated
        .or_else(|| entities(&pattern.entities))
        .or_else(|| pattern.first_literal())
        .or_else(|| entities(&common.entities).filter(|_| pattern.is_empty()))
        .or(exact)
        .unwrap_or_else(|| {
            cases
                .first()
                .map_or("other".to_owned(), |it| format!("case {}", it.label))
        })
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
