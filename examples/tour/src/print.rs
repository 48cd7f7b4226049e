//! What the tour prints of each object. It follows references to show what they stand for.

use std::fmt::Display;

use stepmap::{Graph, Ref, Result, Text};
use stepmap_ap214::*;

/// An object that can be printed field by field.
pub trait Fields {
    /// The names of the fields that the tour sets, each with its value.
    fn fields(&self, graph: &Graph) -> Result<Vec<(&str, String)>>;
}

impl Fields for View {
    fn fields(&self, graph: &Graph) -> Result<Vec<(&str, String)>> {
        let placement = self.view_placement.checked_cast::<AxisPlacement2d>(graph)?;
        let units = self.view_space.read(graph)?.unit_of_values;
        Ok(vec![
            ("id", list(&self.id)),
            ("name", text(&self.name)),
            ("layout", format!("{:?}", self.layout)),
            (
                "view_placement",
                format!("at ({})", list(placement.read(graph)?.location)),
            ),
            ("view_space", format!("in {}", unit_names(graph, &units)?)),
        ])
    }
}

impl Fields for Group {
    fn fields(&self, _: &Graph) -> Result<Vec<(&str, String)>> {
        let elements = self.element.iter().map(|element| format!("{element:?}"));
        Ok(vec![
            ("name", text(&self.name)),
            ("element", list(elements)),
        ])
    }
}

impl Fields for VisualAppearance {
    fn fields(&self, _: &Graph) -> Result<Vec<(&str, String)>> {
        Ok(vec![
            ("colour_id", self.colour_id.clone()),
            ("colour_name", list(self.colour_name.iter().map(text))),
            ("lustre", self.lustre.clone()),
        ])
    }
}

impl Fields for IncrementalModelChange {
    fn fields(&self, graph: &Graph) -> Result<Vec<(&str, String)>> {
        let method = self.is_describing.checked_cast::<ActivityMethod>(graph)?;
        let added = self.added_element.iter().map(|model| format!("{model:?}"));
        Ok(vec![
            ("id", list(&self.id)),
            ("description", list(self.description.iter().map(text))),
            ("is_describing", method.read(graph)?.name),
            ("basis_model", format!("{:?}", self.basis_model)),
            ("added_element", list(added)),
        ])
    }
}

impl Fields for Property {
    fn fields(&self, graph: &Graph) -> Result<Vec<(&str, String)>> {
        let source = self
            .property_source
            .iter()
            .map(|source| format!("{source:?}"));
        Ok(vec![
            ("id", self.id.clone()),
            ("description", list(self.description.iter().map(text))),
            ("allowed_unit", unit_names(graph, &self.allowed_unit)?),
            ("property_source", list(source)),
        ])
    }
}

/// `front view (ger: Vorderansicht)`.
fn text(text: &Text) -> String {
    let others = text
        .translations
        .iter()
        .map(|other| format!(" ({}: {})", other.language.code, other.text));
    text.to_string() + &String::from_iter(others)
}

fn list(values: impl IntoIterator<Item = impl Display>) -> String {
    Vec::from_iter(values.into_iter().map(|value| value.to_string())).join(", ")
}

/// `millimetre, radian`.
fn unit_names(graph: &Graph, units: &[Ref<Unit>]) -> Result<String> {
    let name = |unit: &Ref<Unit>| {
        Ok(match unit.read_specific(graph)? {
            AnyUnit::SiUnit(si) => {
                let prefix = si.prefix.map(|prefix| format!("{prefix:?}"));
                format!("{}{:?}", prefix.unwrap_or_default(), si.name).to_lowercase()
            }
            AnyUnit::ConversionBasedUnit(converted) => converted.name,
            _ => unit.to_string(),
        })
    };
    units.iter().map(name).collect::<Result<Vec<_>>>().map(list)
}
