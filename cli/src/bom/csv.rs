//! The bill as a table by RFC 4180, with a row for each line of the tree.

use std::collections::HashMap;
use std::io::{self, Write};

use stepmap_cad::{BomLine, Unit};

use super::wording::{self, number, one_line};

const HEADINGS: &str =
    "level,parent,id,name,version,description,quantity,total,unit,materials,properties";

#[allow(
    clippy::mutable_key_type,
    reason = "a part is hashed by its instance alone"
)]
pub fn write(out: &mut impl Write, lines: &[BomLine<'_>]) -> io::Result<()> {
    write!(out, "{HEADINGS}\r\n")?;
    // A bolt may be on a thousand rows, and is read for the first.
    let mut facts = HashMap::new();
    for line in lines {
        let part = line.part;
        let read = || (part.materials().join("; "), wording::part_notes(part));
        let (materials, notes) = facts.entry(part).or_insert_with(read);
        let mut properties = notes.clone();
        properties.extend(wording::names_of_uses(line).map(|it| format!("used as: {it}")));
        properties.extend(wording::usage_notes(line));
        let parent = line.components.first().map(|it| it.assembly().number());
        let cells: [&str; _] = [
            &line.level.to_string(),
            &parent.unwrap_or_default(),
            &part.number(),
            &part.name(),
            &part.version(),
            &part.description().unwrap_or_default(),
            &number(line.quantity),
            &number(line.total),
            line.unit.as_ref().map_or("", Unit::name),
            materials,
            &properties.join("; "),
        ];
        write!(out, "{}\r\n", cells.map(cell).join(","))?;
    }
    Ok(())
}

/// A text as one cell, which no spreadsheet takes for a formula.
pub fn cell(text: &str) -> String {
    // In many countries a spreadsheet starts a new cell at a semicolon, within quotes or not.
    let parts: Vec<String> = one_line(text).split(';').map(inert).collect();
    let text = parts.join(";");
    if text.contains([',', ';', '"']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

/// Puts an apostrophe before what a spreadsheet could take for a formula.
fn inert(text: &str) -> String {
    let start = text.trim_start_matches(|first: char| first.is_whitespace() || first == '"');
    if start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}
