//! An inspection plan by RFC 4180, with a row for each dimension and each tolerance.

use std::io::{self, Write};

use stepmap_cad::Id;
use stepmap_cad::pmi::{Annotation, Feature, FeatureKind, Value};

use super::{Listing, rounded, word, words};
use crate::bom::cell;

const HEADINGS: &str = "part,id,type,kind,text,count,nominal,lower_limit,upper_limit,unit,fit,\
    datums,modifiers,items,views";

/// A characteristic. A tolerance has the limits 0 and its value.
struct Row<'a> {
    id: Id,
    /// The type, the kind and the text.
    names: [String; 3],
    features: Vec<&'a Feature>,
    /// The nominal value and the two limits.
    numbers: [Option<f64>; 3],
    is_angle: bool,
    /// The fit, the datums and the modifiers.
    details: [String; 3],
    annotations: &'a [Annotation],
}

pub fn write(out: &mut impl Write, listing: &Listing) -> io::Result<()> {
    write!(out, "{HEADINGS}\r\n")?;
    for section in &listing.parts {
        let dimensions = section.pmi.dimensions.iter().map(|(&id, it)| {
            let [lower, upper] = it.limits();
            let marks = [(it.is_basic, "basic"), (it.is_reference, "reference")];
            let marks = marks
                .into_iter()
                .filter_map(|(is, mark)| is.then_some(mark));
            let others = it
                .qualifiers
                .iter()
                .chain(&it.modifiers)
                .chain(&it.principle);
            let modifiers = Vec::from_iter(marks.chain(others.map(String::as_str)));
            let fit = it.fit.as_ref().map(|fit| fit.class.clone());
            let mut values = [&it.nominal, &it.lower_limit, &it.upper_limit]
                .into_iter()
                .flatten();
            Row {
                id,
                names: ["dimension".into(), it.name.clone(), it.to_string()],
                features: it.features().collect(),
                numbers: [
                    it.nominal.as_ref().map(Value::to_mm_or_degrees),
                    lower,
                    upper,
                ],
                is_angle: values.next().map_or(it.angle.is_some(), Value::is_angle),
                details: [fit.unwrap_or_default(), String::new(), modifiers.join("; ")],
                annotations: &it.annotations,
            }
        });
        let tolerances = section.pmi.tolerances.iter().map(|(&id, it)| {
            let value = it.value.as_ref().map(Value::to_mm_or_degrees);
            let datums = Vec::from_iter(it.datums.iter().map(ToString::to_string));
            Row {
                id,
                names: ["tolerance".into(), word(it.kind), it.to_string()],
                features: vec![&it.feature],
                numbers: [None, value.and(Some(0.0)), value],
                is_angle: false,
                details: [
                    String::new(),
                    datums.join(" | "),
                    words(&it.modifiers).join("; "),
                ],
                annotations: &it.annotations,
            }
        });
        for row in dimensions.chain(tolerances) {
            write!(
                out,
                "{},{}\r\n",
                cell(&section.title),
                cells(listing, row).join(",")
            )?;
        }
    }
    Ok(())
}

fn cells(listing: &Listing, row: Row<'_>) -> Vec<String> {
    let count = match row.features[0] {
        Feature {
            kind: FeatureKind::Pattern,
            members,
            ..
        } => members.len(),
        _ => 1,
    };
    let items = Feature::of(row.features.iter().flat_map(|it| it.items())).items();
    let views = listing.views_of(row.annotations).into_iter();
    let views = Vec::from_iter(views.map(|view| &*listing.views[view].name));

    let mut cells = vec![row.id.to_string()];
    cells.extend(row.names.iter().map(|it| cell(it)));
    cells.push(count.to_string());
    // A negative number is no formula, so it stays as it is.
    cells.extend(
        row.numbers
            .map(|it| it.map(|it| rounded(it).to_string()).unwrap_or_default()),
    );
    cells.push(if row.is_angle { "degree" } else { "mm" }.to_owned());
    cells.extend(row.details.iter().map(|it| cell(it)));
    cells.push(Vec::from_iter(items.iter().map(Id::to_string)).join(" "));
    cells.push(cell(&views.join("; ")));
    cells
}
