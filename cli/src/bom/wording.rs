//! The words and numbers that the tree and the table share.

use stepmap_cad::{BomLine, Part, Property, PropertyValue, Unit};

use crate::output::printable;

/// How many uses of an unnamed part are named on its line.
const NAMED_USES: usize = 4;

/// The names of a line's uses, if its part has none and they say more.
pub fn names_of_uses(line: &BomLine<'_>) -> Option<String> {
    if !line.part.is_unnamed() {
        return None;
    }
    let title = line.part.title();
    let names = line.components.iter().map(|component| component.title());
    let mut names: Vec<String> = names.filter(|name| *name != title).collect();
    names.dedup();
    if names.len() > NAMED_USES {
        let more = format!("{} more", names.len() - NAMED_USES);
        names.splice(NAMED_USES.., [more]);
    }
    (!names.is_empty()).then(|| names.join(", "))
}

/// A part's properties, and then its files.
pub fn part_notes(part: Part<'_>) -> Vec<String> {
    let (mut files, title) = (part.files(), part.title());
    // A part that is known by its URI alone, as `pin.stp#top`, has named its file already.
    files.retain(|name| !title.starts_with(&format!("{name}#")));
    let files = files.into_iter().map(|name| format!("file: {name}"));
    part.properties()
        .iter()
        .map(property)
        .chain(files)
        .collect()
}

pub fn material(name: &str) -> String {
    format!("material: {name}")
}

/// The facts that hold for single uses of a line, each after the name of its use.
pub fn usage_notes(line: &BomLine<'_>) -> Vec<String> {
    let mut notes = Vec::new();
    for component in &line.components {
        let (materials, properties) = (component.materials(), component.properties());
        let materials = materials.iter().map(|name| material(name));
        for fact in materials.chain(properties.iter().map(property)) {
            let designator = component.reference_designator().unwrap_or_default();
            notes.push(match designator.trim() {
                "" => format!("(as {}) {fact}", component.number()),
                designator => format!("(as {designator}) {fact}"),
            });
        }
    }
    notes
}

fn property(property: &Property) -> String {
    let amount = |value: f64| with_unit(value, property.unit.as_ref());
    let value = match &property.value {
        Some(PropertyValue::Text(text)) => text.clone(),
        Some(PropertyValue::Number(value)) => amount(*value),
        Some(PropertyValue::Boolean(truth)) => truth.to_string(),
        Some(PropertyValue::Range(low, high)) => format!("{} to {}", amount(*low), amount(*high)),
        Some(PropertyValue::Point(point)) => format!("({})", point.map(amount).join(", ")),
        Some(other) => format!("{other:?}"),
        None => String::new(),
    };
    let feature = property
        .feature
        .as_ref()
        .map(|name| format!("(of {name}) "));
    let text = format!("{}{}: {value}", feature.unwrap_or_default(), property.name);
    text.trim_end().to_owned()
}

pub fn with_unit(value: f64, unit: Option<&Unit>) -> String {
    match unit {
        Some(unit) => format!("{} {unit}", number(value)),
        None => number(value),
    }
}

/// Fifteen digits, which hides the rounding errors of sums.
pub fn number(number: f64) -> String {
    let rounded: f64 = format!("{number:.14e}").parse().unwrap_or(number);
    if rounded == 0.0 || (1e-6..1e15).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// The text with escapes for all control characters.
pub fn one_line(text: &str) -> String {
    printable(text).replace('\n', "\\n").replace('\t', "\\t")
}
