//! The bill as an indented tree.

use std::io::{self, Write};

use super::bill::Bill;
use super::facts::{Property, Value};
use super::tree::{Line, Tree, Visit};
use crate::output::printable;

/// Deeper lines state their level, so that the output does not grow with the square of the depth.
const DRAWN_LEVELS: usize = 24;

pub fn write(out: &mut impl Write, bill: &Bill, tree: &Tree) -> io::Result<()> {
    // For each level above, its branch if more lines hang on it.
    let mut branches: Vec<&str> = Vec::new();
    let mut has_more_to_say = vec![false; bill.definitions.len()];
    for (position, line) in tree.lines.iter().enumerate() {
        if line.level == 0 {
            branches.clear();
        } else {
            branches.truncate(line.level.min(DRAWN_LEVELS) - 1);
            let (fork, below) = match line.is_last {
                true => ("└── ", "    "),
                false => ("├── ", "│   "),
            };
            write!(out, "{}{fork}", branches.concat())?;
            branches.push(below);
            if line.level > DRAWN_LEVELS {
                write!(out, "[level {}] ", line.level)?;
            }
            let amount = with_unit(number(line.quantity), line.unit(bill));
            write!(out, "{} × ", one_line(&amount))?;
        }
        let remark = match line.visit {
            Visit::Again if has_more_to_say[line.definition] => " (see above)",
            Visit::Cycle => " (cycle)",
            Visit::Again | Visit::First => "",
        };
        writeln!(out, "{}{remark}", label(bill, line.definition))?;

        let next = tree.lines.get(position + 1);
        let has_components = next.is_some_and(|next| next.level > line.level);
        let mut notes = Vec::new();
        if line.visit == Visit::First {
            let facts = &bill.definitions[line.definition].facts;
            notes.extend(
                facts
                    .materials
                    .iter()
                    .map(|name| format!("material: {name}")),
            );
            notes.extend(facts.properties.iter().map(property));
            has_more_to_say[line.definition] = has_components || !notes.is_empty();
        }
        notes.extend(usage_notes(bill, line));
        let margin = branches.concat() + if has_components { "│ " } else { "  " };
        for note in notes {
            writeln!(out, "{margin}{}", one_line(&note))?;
        }
    }
    Ok(())
}

/// The item's name, with its number and version where they say more.
pub fn label(bill: &Bill, definition: usize) -> String {
    let item = bill.item_of(definition);
    let mut label = match (item.title(), item.id.trim()) {
        ("", _) => item.instance.to_string(),
        (title, id) if id.is_empty() || id == title => title.to_owned(),
        (title, id) => format!("{title} [{id}]"),
    };
    let version = bill.definitions[definition].version.trim();
    if item.definitions.len() > 1 && !version.is_empty() {
        label = format!("{label}, version {version}");
    }
    one_line(&label)
}

/// The facts that hold for single usages of a line, each after the name of its usage.
pub fn usage_notes(bill: &Bill, line: &Line) -> Vec<String> {
    let mut notes = Vec::new();
    for usage in line.usages.iter().map(|&usage| &bill.usages[usage]) {
        let designator = usage.reference_designator.as_deref().map(str::trim);
        let designator = designator.filter(|text| !text.is_empty());
        let name = designator.unwrap_or(&usage.id);
        let materials = usage
            .facts
            .materials
            .iter()
            .map(|name| format!("material: {name}"));
        let facts = materials.chain(usage.facts.properties.iter().map(property));
        notes.extend(facts.map(|fact| format!("(as {name}) {fact}")));
    }
    notes
}

pub fn property(property: &Property) -> String {
    let value = match &property.value {
        Some(Value::Text(text)) => text.clone(),
        Some(Value::Number(value)) => with_unit(number(*value), property.unit.as_deref()),
        Some(Value::Truth(truth)) => truth.to_string(),
        None => String::new(),
    };
    format!("{}: {value}", property.name).trim_end().to_owned()
}

fn with_unit(number: String, unit: Option<&str>) -> String {
    match unit {
        Some(unit) => format!("{number} {unit}"),
        None => number,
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
