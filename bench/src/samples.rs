//! Groups, visual appearances and views to measure with. They all share their roles, languages and
//! contexts, and every second one has a translation.

use stepmap::{Graph, Language, Ref, Result, Text};
use stepmap_ap214::*;

/// What the objects refer to.
pub struct Targets {
    plane: Ref<CartesianCoordinateSpace2d>,
    placement: Ref<AxisPlacement2d>,
    points: Vec<Ref<AxisPlacement3d>>,
    sheets: Vec<Ref<DrawingSheet>>,
}

impl Targets {
    pub fn add_to(graph: &mut Graph, sheets: usize) -> Result<Self> {
        let millimetre = SiUnit {
            kind: SiUnitKind::Length,
            prefix: Some(SiUnitPrefix::Milli),
            name: SiUnitName::Metre,
        };
        let unit_of_values = vec![millimetre.to_aim(graph)?.upcast()];
        let plane = CartesianCoordinateSpace2d { unit_of_values }.to_aim(graph)?;
        let placement = AxisPlacement2d {
            location: vec![0.0; 2],
            ..Default::default()
        }
        .to_aim(graph)?;
        let point = AxisPlacement3d {
            location: vec![0.0; 3],
            ..Default::default()
        };
        let points = (0..64)
            .map(|_| point.to_aim(graph))
            .collect::<Result<_>>()?;
        let sheet = DrawingSheet {
            name: "sheet".into(),
            sheet_revision_id: "A".into(),
            sheet_space: plane,
            size: None,
            associated_drawing: None,
            sheet_id: None,
            items: vec![placement.cast()],
        };
        let sheets = (0..sheets)
            .map(|_| sheet.to_aim(graph))
            .collect::<Result<_>>()?;
        Ok(Self {
            plane,
            placement,
            points,
            sheets,
        })
    }
}

/// An object that can be made from a number. The next number changes its texts and its members.
pub trait Sample {
    fn sample(number: usize, targets: &Targets) -> Self;
}

fn text(number: usize, english: &str, german: &str) -> Text {
    let text = Text::from(format!("{english} {number}"));
    if number.is_multiple_of(2) {
        return text;
    }
    text.in_language(Language::new("eng"))
        .translated(Language::new("ger"), format!("{german} {number}"))
}

impl Sample for Group {
    fn sample(number: usize, targets: &Targets) -> Self {
        let point = |index: usize| targets.points[index % targets.points.len()].cast();
        Self {
            name: text(number, "weld points", "Schweisspunkte"),
            purpose: Some("spot welding".into()),
            element: (number..number + 4)
                .map(point)
                .map(GroupElement::DetailedElement)
                .collect(),
            ..Self::default()
        }
    }
}

impl Sample for VisualAppearance {
    fn sample(number: usize, _: &Targets) -> Self {
        Self {
            id: Some(format!("A{number}")),
            name: Some("paint".into()),
            colour_id: number.to_string(),
            colour_name: Some(text(number, "traffic red", "Verkehrsrot")),
            lustre: "matt".into(),
            pattern: Some("plain".into()),
            transparency: None,
        }
    }
}

impl Sample for View {
    fn sample(number: usize, targets: &Targets) -> Self {
        Self {
            id: Some(format!("V{number}")),
            name: text(number, "front view", "Vorderansicht"),
            description: Some("as welded".into()),
            layout: ViewLayout::DrawingSheet(targets.sheets[number % targets.sheets.len()]),
            view_placement: targets.placement.upcast(),
            view_space: targets.plane,
            origin: targets.placement.cast(),
            items: vec![targets.placement.cast()],
        }
    }
}
