//! The bill as an indented tree.

use std::collections::{HashMap, HashSet};
use std::io::{self, Write};

use stepmap_cad::{BomLine, Model, Visit};

use super::wording::{self, one_line};

/// Deeper lines state their level, so that the output does not grow with the square of the depth.
const DRAWN_LEVELS: usize = 24;

#[allow(
    clippy::mutable_key_type,
    reason = "a part is hashed by its instance alone"
)]
pub fn write(out: &mut impl Write, model: &Model, lines: &[BomLine<'_>]) -> io::Result<()> {
    let mut versions = HashMap::new();
    for part in model.parts() {
        *versions
            .entry((part.found_in(), part.item_id()))
            .or_insert(0) += 1;
    }
    // For each level above, its branch if more lines hang on it.
    let mut branches: Vec<&str> = Vec::new();
    let mut with_more_to_say = HashSet::new();
    for (position, (line, is_last)) in lines.iter().zip(last_siblings(lines)).enumerate() {
        let part = line.part;
        if line.level == 0 {
            branches.clear();
        } else {
            branches.truncate(line.level.min(DRAWN_LEVELS) - 1);
            let (fork, below) = match is_last {
                true => ("└── ", "    "),
                false => ("├── ", "│   "),
            };
            write!(out, "{}{fork}", branches.concat())?;
            branches.push(below);
            if line.level > DRAWN_LEVELS {
                write!(out, "[level {}] ", line.level)?;
            }
            let amount = wording::with_unit(line.quantity, line.unit.as_ref());
            write!(out, "{} × ", one_line(&amount))?;
        }
        let remark = match line.visit {
            Visit::Again if with_more_to_say.contains(&part) => " (see above)",
            Visit::Cycle => " (cycle)",
            _ => "",
        };
        let has_versions = versions.get(&(part.found_in(), part.item_id())) > Some(&1);
        writeln!(out, "{}{remark}", one_line(&label(line, has_versions)))?;

        let next = lines.get(position + 1);
        let has_components = next.is_some_and(|next| next.level > line.level);
        let mut notes = Vec::new();
        if line.visit == Visit::First {
            notes.extend(part.materials().iter().map(|name| wording::material(name)));
            notes.extend(wording::part_notes(part));
            if has_components || !notes.is_empty() {
                with_more_to_say.insert(part);
            }
        }
        notes.extend(wording::usage_notes(line));
        let margin = branches.concat() + if has_components { "│ " } else { "  " };
        for note in notes {
            writeln!(out, "{margin}{}", one_line(&note))?;
        }
    }
    Ok(())
}

/// For each line, whether it is the last in its assembly.
fn last_siblings(lines: &[BomLine<'_>]) -> Vec<bool> {
    let mut is_last = vec![false; lines.len()];
    // Going backwards: for each level, whether a later line of the same assembly was met.
    let mut has_later = Vec::new();
    for (position, line) in lines.iter().enumerate().rev() {
        has_later.resize(line.level + 1, false);
        is_last[position] = !std::mem::replace(&mut has_later[line.level], true);
    }
    is_last
}

/// The part's name, with its number, its version and the names of its uses where they say more.
fn label(line: &BomLine<'_>, has_versions: bool) -> String {
    let part = line.part;
    let mut label = match (&*part.title(), part.number().trim()) {
        ("", _) => part.item_id().to_string(),
        (title, number) if number.is_empty() || number == title => title.to_owned(),
        (title, number) => format!("{title} [{number}]"),
    };
    if has_versions
        && let version = part.version()
        && !version.trim().is_empty()
    {
        label = format!("{label}, version {}", version.trim());
    }
    match wording::names_of_uses(line) {
        Some(names) => format!("{names} ({label})"),
        None => label,
    }
}
