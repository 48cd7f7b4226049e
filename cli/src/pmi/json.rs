//! The PMI as one JSON object, in millimetres and degrees. docs/reference/pmi.md lists the keys.

use std::collections::BTreeSet;
use std::io::{self, Write};

use serde_json::{Value as Json, json};
use stepmap_cad::pmi::{
    Annotation, Camera, Datum, DatumReference, Dimension, Feature, FeatureKind, Indicator, Target,
    Tolerance, Value,
};
use stepmap_cad::{Id, Matrix};

use super::{Listing, Section, rounded, word, words};
use crate::bom::escaped;

pub fn write(out: &mut impl Write, listing: &Listing) -> io::Result<()> {
    let [mut dimensions, mut tolerances, mut datums, mut notes] = [const { Vec::new() }; 4];
    let (mut letters, mut shown) = (BTreeSet::new(), vec![Vec::new(); listing.views.len()]);
    for Section { id: part, pmi, .. } in &listing.parts {
        let mut entry = |id: &Id, own: Json, annotations: &[Annotation]| {
            let views = listing.views_of(annotations);
            views.iter().for_each(|&view| shown[view].push(*id));
            let views = views.iter().map(|&view| listing.views[view].id);
            let mut entry = json!({"@id": id.to_string(), "part": optional(*part)});
            merge(&mut entry, own);
            merge(
                &mut entry,
                json!({"annotations": drawn(annotations), "views": ids(views)}),
            );
            entry
        };
        dimensions.extend(
            pmi.dimensions
                .iter()
                .map(|(id, it)| entry(id, dimension(it), &it.annotations)),
        );
        tolerances.extend(
            pmi.tolerances
                .iter()
                .map(|(id, it)| entry(id, tolerance(it), &it.annotations)),
        );
        datums.extend(
            pmi.datums
                .iter()
                .map(|(id, it)| entry(id, datum(listing, it), &it.annotations)),
        );
        letters.extend(pmi.datums.values().map(|it| &it.label));
        notes.extend(pmi.notes.iter().map(|(id, it)| {
            let items = ids(it.feature.items());
            json!({"@id": id.to_string(), "part": optional(*part), "text": it.text, "items": items})
        }));
    }
    let parts = listing.parts.iter();
    let parts = parts.map(|it| json!({"@id": optional(it.id), "title": it.title}));
    let views = listing.views.iter().zip(shown).map(|(view, shown)| {
        json!({
            "@id": view.id.to_string(),
            "name": view.name,
            "camera": view.camera.as_ref().map(camera),
            "shows": ids(shown),
        })
    });
    let lists = [
        ("dimensions", dimensions),
        ("tolerances", tolerances),
        ("datums", letters.into_iter().map(|it| json!(it)).collect()),
        ("datum_details", datums),
        ("notes", notes),
        ("views", views.collect()),
        ("parts", parts.collect()),
    ];
    for (index, (key, entries)) in lists.iter().enumerate() {
        write!(
            out,
            "{}\n  \"{key}\": [",
            if index == 0 { "{" } else { "," }
        )?;
        for (index, entry) in entries.iter().enumerate() {
            let comma = if index == 0 { "" } else { "," };
            write!(
                out,
                "{comma}\n    {}",
                escaped(&serde_json::to_string(entry)?)
            )?;
        }
        out.write_all(if entries.is_empty() { b"]" } else { b"\n  ]" })?;
    }
    out.write_all(b"\n}\n")
}

fn merge(entry: &mut Json, more: Json) {
    if let (Json::Object(entry), Json::Object(more)) = (entry, more) {
        entry.extend(more);
    }
}

fn ids(ids: impl IntoIterator<Item = Id>) -> Json {
    ids.into_iter().map(|id| id.to_string()).collect()
}

fn optional(id: Option<Id>) -> Json {
    id.map(|id| id.to_string()).into()
}

fn drawn(annotations: &[Annotation]) -> Json {
    ids(BTreeSet::from_iter(annotations.iter().map(|it| it.id)))
}

fn number<'a>(value: impl Into<Option<&'a Value>>) -> Json {
    value.into().map(|it| rounded(it.to_mm_or_degrees())).into()
}

fn numbers(numbers: &[f64]) -> Json {
    numbers.iter().map(|&it| rounded(it)).collect()
}

fn matrix(matrix: Option<Matrix>) -> Json {
    matrix.map(|it| numbers(it.rows().as_flattened())).into()
}

fn feature(feature: &Feature) -> Json {
    json!({
        "kind": word(feature.kind),
        "members": Json::from_iter(feature.members.iter().map(|it| ids(it.iter().copied()))),
        "construction": ids(feature.construction.iter().copied()),
        "offset": number(&feature.offset),
    })
}

fn dimension(it: &Dimension) -> Json {
    let value = it
        .nominal
        .as_ref()
        .or(it.lower_limit.as_ref())
        .or(it.upper_limit.as_ref());
    json!({
        "name": it.name,
        "type": if it.to.is_some() { "location" } else { "size" },
        "text": it.to_string(),
        "nominal": number(&it.nominal),
        "lower_limit": number(&it.lower_limit),
        "upper_limit": number(&it.upper_limit),
        "lower_deviation": number(it.deviations.as_ref().map(|it| &it.lower)),
        "upper_deviation": number(it.deviations.as_ref().map(|it| &it.upper)),
        "fit": it.fit.as_ref().map(|fit| &fit.class),
        "is_angle": value.map_or(it.angle.is_some(), Value::is_angle),
        "angle": it.angle.map(word),
        "basic": it.is_basic,
        "reference": it.is_reference,
        "directed": it.is_directed,
        "qualifiers": it.qualifiers,
        "modifiers": it.modifiers,
        "principle": it.principle,
        "file_unit": value.map(|it| it.unit.symbol()),
        "format": value.and_then(|it| it.format.as_ref()),
        "items": ids(Feature::of(it.features().flat_map(Feature::items)).items()),
        "feature": feature(&it.feature),
        "to": it.to.as_ref().map(feature),
        "along": it.along.as_ref().map(feature),
        "orientation": matrix(it.orientation),
        "notes": it.notes,
    })
}

fn tolerance(it: &Tolerance) -> Json {
    let zone = it.zone.as_ref();
    let projection = zone.and_then(|zone| zone.projection.as_ref());
    let per_unit = it.per_unit.as_ref().map(|unit| {
        json!({"length": number(&unit.length), "area": unit.area.map(word), "width": number(&unit.width)})
    });
    json!({
        "kind": word(it.kind),
        "name": it.name,
        "text": it.to_string(),
        "value": number(&it.value),
        "modifiers": words(&it.modifiers),
        "datums": references(&it.datums),
        "zone": zone.map(|zone| &zone.form),
        "projected": number(projection.map(|it| &it.length)),
        "projected_from": projection.map(|it| ids(it.from.items())),
        "projected_offset": number(projection.and_then(|it| it.offset.as_ref())),
        "runout_angle": number(zone.and_then(|zone| zone.runout_angle.as_ref())),
        "boundaries": Json::from_iter(zone.iter().flat_map(|zone| &zone.boundaries).map(feature)),
        "affected_plane": zone.and_then(|zone| zone.affected_plane.as_ref()).map(|it| ids(it.items())),
        "indicators": Json::from_iter(zone.iter().flat_map(|zone| &zone.indicators).map(indicator)),
        "maximum": number(&it.maximum),
        "unequal_offset": number(&it.unequal_offset),
        "per_unit": per_unit,
        "all_around": it.feature.kind == FeatureKind::AllAround,
        "all_over": it.is_all_over || it.feature.kind == FeatureKind::WholePart,
        "unless_otherwise_specified": it.is_default,
        "refines": optional(it.refines),
        "simultaneous_with": ids(it.simultaneous_with.iter().copied()),
        "dimension": optional(it.dimension),
        "file_unit": it.value.as_ref().map(|it| it.unit.symbol()),
        "format": it.value.as_ref().and_then(|it| it.format.as_ref()),
        "items": ids(it.feature.items()),
        "feature": feature(&it.feature),
        "notes": it.notes,
    })
}

fn references(all: &[DatumReference]) -> Json {
    let reference = |it: &DatumReference| {
        let mut entry = json!({"label": it.label, "modifiers": words(&it.modifiers)});
        if !it.members.is_empty() {
            entry["members"] = references(&it.members);
        }
        if !it.sizes.is_empty() {
            let size =
                |(kind, value): &(_, Value)| json!({"kind": word(kind), "value": number(value)});
            entry["sizes"] = it.sizes.iter().map(size).collect();
        }
        entry
    };
    all.iter().map(reference).collect()
}

fn indicator(it: &Indicator) -> Json {
    json!({
        "kind": word(it.kind),
        "attitude": word(it.attitude),
        "angle": number(&it.angle),
        "datums": references(&it.datums),
    })
}

fn datum(listing: &Listing, it: &Datum) -> Json {
    let target = |target: &Target| {
        let views = listing.views_of(&target.annotations).into_iter();
        json!({
            "label": format!("{}{}", it.label, target.number),
            "shape": target.shape,
            "placement": matrix(target.placement),
            "length": number(&target.length),
            "width": number(&target.width),
            "diameter": number(&target.diameter),
            "movable": target.movable.map(|direction| numbers(&direction)),
            "items": ids(target.items.iter().copied()),
            "lies_on": target.lies_on.as_ref().map(|it| ids(it.items())),
            "annotations": drawn(&target.annotations),
            "views": ids(views.map(|view| listing.views[view].id)),
        })
    };
    json!({
        "label": it.label,
        "items": ids(it.feature.iter().flat_map(Feature::items)),
        "feature": it.feature.as_ref().map(feature),
        "targets": Json::from_iter(it.targets.iter().map(target)),
    })
}

fn camera(it: &Camera) -> Json {
    json!({
        "placement": matrix(Some(it.placement)),
        "perspective": it.is_perspective,
        "eye": numbers(&it.eye),
        "distance": rounded(it.distance),
        "window": numbers(&it.window),
        "clipping": it.clipping.map(|plane| plane.map(rounded)),
        "sections": ids(it.sections.iter().copied()),
    })
}
