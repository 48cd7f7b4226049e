//! Each single reference and number of some files, damaged in turn.

use stepmap::Graph;
use stepmap_cad::Model;

use crate::text_of;

/// Asks every question, and prints all answers.
fn answers(model: &Model) -> String {
    let mut text = format!("{:?} {:?}", model.bom(), model.units());
    for occurrence in model.occurrences() {
        let (part, component) = (occurrence.part(), occurrence.component());
        let of_component = component.map(|it| (it.matrix(), it.colour(), it.properties()));
        let of_part = (part.materials(), part.properties(), part.files());
        text += &format!(
            "{occurrence:?} {:?} {of_part:?} {of_component:?}",
            occurrence.bodies()
        );
    }
    text
}

#[test]
fn no_single_fault_gives_a_panic_or_a_number_that_is_none() {
    let mut tried = 0;
    for case in [
        "red-pin",
        "mapped-item",
        "operator-placement",
        "value-range",
        "bare-measure",
    ] {
        let text = text_of(case);
        let (header, data) = text.split_once("DATA;").unwrap();
        let tokens: Vec<&str> = data.split_inclusive(['(', ',', ')', '=', '\n']).collect();
        let mut own = "";
        for (position, token) in tokens.iter().enumerate() {
            let Some(value) = token.strip_suffix([',', ')']) else {
                own = token.strip_suffix('=').unwrap_or(own);
                continue;
            };
            let faults = match value.chars().next() {
                Some('#') => vec![own, "#9999", "#14", "#24", "#51", "$", "1."],
                Some('0'..='9') => vec!["0.", "-1.", "1.E308", "1.E999", "1.E-320", "$"],
                _ => continue,
            };
            for fault in faults {
                let (before, after) =
                    (tokens[..position].concat(), tokens[position + 1..].concat());
                let end = &token[value.len()..];
                let damaged = format!("{header}DATA;{before}{fault}{end}{after}");
                let answers = answers(&Graph::from_bytes(case, damaged).unwrap().into());
                assert!(
                    !answers.contains("NaN"),
                    "{case}: {fault} in {own}: {answers}"
                );
                tried += 1;
            }
        }
    }
    assert_eq!(tried, 1265);
}
