//! The PMI as an engineer reads it: by part, and then by saved view.

use std::collections::BTreeMap;
use std::io::{self, Write};

use stepmap_cad::Id;
use stepmap_cad::pmi::{Annotation, Feature, Pmi, Value};

use super::Listing;
use crate::bom::one_line;

/// How many faces are listed on one line. JSON and CSV have all.
const LISTED: usize = 4;
/// Up to this width, the texts are padded so that the remarks line up.
const ALIGNED: usize = 44;

struct Line<'a> {
    id: Id,
    text: String,
    remark: String,
    annotations: &'a [Annotation],
}

pub fn write(out: &mut impl Write, listing: &Listing) -> io::Result<()> {
    let mut shown = vec![Vec::new(); listing.views.len()];
    let mut gap = "";
    for section in &listing.parts {
        let unit = usual_unit(&section.pmi);
        let in_unit = unit.map(|unit| format!(" ({unit})")).unwrap_or_default();
        writeln!(
            out,
            "{gap}{}",
            one_line(&format!("{}{in_unit}", section.title))
        )?;
        gap = "\n";
        for (heading, lines) in groups(&section.pmi, unit) {
            if lines.is_empty() {
                continue;
            }
            writeln!(out, "  {heading}")?;
            let widths = lines.iter().map(|line| line.text.chars().count());
            let width = widths.filter(|&it| it <= ALIGNED).max().unwrap_or(0);
            for Line {
                id,
                text,
                remark,
                annotations,
            } in lines
            {
                let line = format!("    {:<7} {text:<width$}  {remark}", id.to_string());
                writeln!(out, "    {}", one_line(line.trim()))?;
                for view in listing.views_of(annotations) {
                    shown[view].push(format!("{:<7} {text}", id.to_string()));
                }
            }
        }
    }
    for (view, lines) in listing
        .views
        .iter()
        .zip(shown)
        .filter(|it| !it.1.is_empty())
    {
        writeln!(out, "\nView {}", one_line(&view.name))?;
        lines
            .iter()
            .try_for_each(|line| writeln!(out, "    {}", one_line(line)))?;
    }
    Ok(())
}

fn groups<'a>(pmi: &'a Pmi, unit: Option<&str>) -> [(&'static str, Vec<Line<'a>>); 4] {
    let line = |id: &Id, text, remarks: &[String], annotations| {
        let remarks = remarks
            .iter()
            .map(String::as_str)
            .filter(|it| !it.is_empty());
        let remark = Vec::from_iter(remarks).join("; ");
        Line {
            id: *id,
            text,
            remark,
            annotations,
        }
    };
    let other_unit = |value: Option<&Value>| match length_unit(value) {
        Some(own) if Some(own) != unit => format!("in {own}"),
        _ => String::new(),
    };

    let mut datums = Vec::new();
    let mut by_label = Vec::from_iter(&pmi.datums);
    by_label.sort_by_key(|(_, datum)| &datum.label);
    for (id, datum) in by_label {
        let on = Vec::from_iter(datum.feature.iter().map(|it| place("on", it)));
        datums.push(line(id, datum.label.clone(), &on, &datum.annotations));
        for target in &datum.targets {
            let text = format!("{}{} {target}", datum.label, target.number);
            let size = target.length.as_ref().or(target.diameter.as_ref());
            let own = Feature::of(target.items.iter().copied());
            let on = place("on", target.lies_on.as_ref().unwrap_or(&own));
            datums.push(line(id, text, &[other_unit(size), on], &target.annotations));
        }
    }
    let dimensions = pmi.dimensions.iter().map(|(id, it)| {
        let place = match &it.to {
            Some(to) => format!(
                "{} {} {}",
                it.name,
                place("from", &it.feature),
                place("to", to)
            ),
            None => format!("{} {}", it.name, place("of", &it.feature)),
        };
        let value = it.nominal.as_ref().or(it.lower_limit.as_ref());
        let remarks = [other_unit(value), place, it.notes.join("; ")];
        line(id, it.to_string(), &remarks, &it.annotations)
    });
    let tolerances = pmi.tolerances.iter().map(|(id, it)| {
        let refines = it
            .refines
            .map(|upper| format!("below {upper} in one frame"));
        let (unit, on) = (other_unit(it.value.as_ref()), place("on", &it.feature));
        let remarks = [unit, on, refines.unwrap_or_default(), it.notes.join("; ")];
        line(id, it.to_string(), &remarks, &it.annotations)
    });
    let notes = pmi.notes.iter().map(|(id, it)| {
        let text = Vec::from_iter(it.text.split_whitespace()).join(" ");
        line(id, text, &[place("on", &it.feature)], &[])
    });
    [
        ("Datums", datums),
        ("Dimensions", dimensions.collect()),
        ("Tolerances", tolerances.collect()),
        ("Notes", notes.collect()),
    ]
}

/// Such as `on #12 #13`.
fn place(preposition: &str, feature: &Feature) -> String {
    let items = feature.items();
    let mut words = Vec::from_iter(items.iter().take(LISTED).map(Id::to_string));
    match items.len() {
        0 => return String::new(),
        count if count > LISTED => words.push(format!("and {} more", count - LISTED)),
        _ => {}
    }
    format!("{preposition} {}", words.join(" "))
}

fn length_unit(value: Option<&Value>) -> Option<&str> {
    value.filter(|it| !it.is_angle()).map(|it| it.unit.symbol())
}

/// The unit of length that most of a part's values have.
fn usual_unit(pmi: &Pmi) -> Option<&str> {
    let nominals = pmi
        .dimensions
        .values()
        .map(|it| it.nominal.as_ref().or(it.lower_limit.as_ref()));
    let values = nominals.chain(pmi.tolerances.values().map(|it| it.value.as_ref()));
    let mut counts = BTreeMap::<&str, usize>::new();
    for unit in values.filter_map(length_unit) {
        *counts.entry(unit).or_default() += 1;
    }
    counts.into_iter().max_by_key(|it| it.1).map(|it| it.0)
}
