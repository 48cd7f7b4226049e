//! Writes tables out again in each way that they get pasted, to check that all read the same.

use stepmap_codegen::view::{Case, Row, Tables, to_map};

use crate::run;

const HEADINGS: [&str; 5] = [
    "Application element",
    "AIM element",
    "Source",
    "Rules",
    "Reference path",
];

type Cells = [String; 5];

/// A name, and how a row is written.
type Layout = (&'static str, fn(&Cells) -> String);

const LAYOUTS: [Layout; 10] = [
    ("tabs", |cells| cells.join("\t")),
    ("tabs, one line", |cells| one_line(cells).join("\t")),
    ("tabs, trimmed", |cells| {
        one_line(cells).join("\t").trim_end().to_owned()
    }),
    ("tabs, quoted", |cells| quoted(cells).join("\t")),
    ("commas", |cells| quoted(cells).join(",")),
    ("bars", |cells| one_line(cells).join(" | ")),
    ("bars, tight", |cells| one_line(cells).join("|")),
    ("Markdown", |cells| {
        let cells = cells.each_ref().map(|cell| cell.replace('\n', "<br>"));
        format!("| {} |", cells.join(" | "))
    }),
    ("bars, drawn", |cells| {
        let height = cells.iter().map(|cell| cell.lines().count()).max();
        let line = |index| {
            let parts = cells
                .each_ref()
                .map(|cell| cell.lines().nth(index).unwrap_or(""));
            format!("| {} |\n", parts.join(" | "))
        };
        (0..height.unwrap_or(0)).map(line).collect::<String>() + "+---+---+"
    }),
    ("page", |[title, element, source, rules, path]| {
        if title == HEADINGS[0] {
            return HEADINGS.join(" ");
        }
        let gap = if title.contains('\n') || !title.contains(char::is_lowercase) {
            "\n"
        } else {
            " "
        };
        format!("{title}{gap}{element}\n{source}\n \n{rules} {path}\n")
    }),
];

fn one_line(cells: &Cells) -> Cells {
    cells.each_ref().map(|cell| cell.replace('\n', " "))
}

fn quoted(cells: &Cells) -> Cells {
    let quote = |cell: &String| {
        if cell.contains(['\n', ',']) {
            format!("\"{cell}\"")
        } else {
            cell.clone()
        }
    };
    cells.each_ref().map(quote)
}

fn rows(tables: &Tables) -> Vec<Cells> {
    let cells = |title: String, cases: &[Case], row: &Row| {
        let cases = cases
            .iter()
            .map(|case| format!("\n#{}: {}", case.label, case.text));
        let title = title + &cases.collect::<String>();
        let (element, path) = (row.element.text().into(), row.path.text().into());
        [
            title,
            element,
            row.sources.join("\n"),
            row.rules.join(","),
            path,
        ]
    };
    let mut rows = Vec::new();
    for table in &tables.objects {
        for row in &table.own_rows {
            rows.push(cells(table.name.to_uppercase(), &table.cases, row));
        }
        for row in &table.attribute_rows {
            let title = match row.targets.join(", ") {
                targets if targets.is_empty() => row.attribute.clone(),
                targets => format!("{} to {targets}\n(as {})", table.name, row.attribute),
            };
            rows.push(cells(title, &row.cases, row));
        }
    }
    rows
}

/// The tables as pasted text, in each layout.
pub fn pasted(tables: &Tables) -> Vec<(&'static str, String)> {
    let rows = rows(tables);
    let headings = HEADINGS.map(str::to_owned);
    let mut texts = Vec::from(LAYOUTS.map(|(name, write)| {
        let lines: Vec<String> = [&headings].into_iter().chain(&rows).map(write).collect();
        (name, lines.join("\n"))
    }));
    let clauses = rows
        .iter()
        .enumerate()
        .map(|(index, [title, fields @ ..])| {
            let fields = HEADINGS[1..]
                .iter()
                .zip(fields)
                .filter(|field| !field.1.is_empty());
            let fields: String = fields
                .map(|(label, value)| format!("{label}:\t{value}\n"))
                .collect();
            format!("5.{index} {title}\n{fields}\n")
        });
    texts.push(("clauses", clauses.collect()));
    texts
}

/// Asserts that every layout gives these tables again, apart from where lines break.
pub fn assert_all_read_the_same(tables: &Tables) {
    let blocks = |map: String| -> Vec<String> {
        let words = |block: &str| block.split_whitespace().collect::<Vec<_>>().join(" ");
        map.split("\n\n").map(words).collect()
    };
    let expected = blocks(to_map(tables));
    let mut differences = Vec::new();
    for (name, text) in pasted(tables) {
        let found = blocks(to_map(&run(&[&text]).tables));
        let length = found.len().max(expected.len());
        if let Some(at) = (0..length).find(|at| found.get(*at) != expected.get(*at)) {
            differences.push(format!(
                "{name}:\n{:?}\nfor\n{:?}",
                found.get(at),
                expected.get(at)
            ));
        }
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}
