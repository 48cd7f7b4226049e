//! The bill as a table by RFC 4180, with a row for each line of the tree.

use std::io::{self, Write};

use super::bill::Bill;
use super::text::{self, number, one_line};
use super::tree::Tree;

const HEADINGS: &str =
    "level,parent,id,name,version,description,quantity,total,unit,materials,properties";

pub fn write(out: &mut impl Write, bill: &Bill, tree: &Tree) -> io::Result<()> {
    write!(out, "{HEADINGS}\r\n")?;
    for line in &tree.lines {
        let (definition, item) = (
            &bill.definitions[line.definition],
            bill.item_of(line.definition),
        );
        let properties = definition.facts.properties.iter().map(text::property);
        let properties: Vec<String> = properties.chain(text::usage_notes(bill, line)).collect();
        let cells: [&str; _] = [
            &line.level.to_string(),
            line.parent.map_or("", |parent| &bill.item_of(parent).id),
            &item.id,
            &item.name,
            &definition.version,
            item.description.as_deref().unwrap_or_default(),
            &number(line.quantity),
            &number(line.total),
            line.unit(bill).unwrap_or_default(),
            &definition.facts.materials.join("; "),
            &properties.join("; "),
        ];
        write!(out, "{}\r\n", cells.map(cell).join(","))?;
    }
    Ok(())
}

fn cell(text: &str) -> String {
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
