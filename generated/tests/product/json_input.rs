//! What JSON may leave unsaid: a kind or a variant that follows from the rest.

use stepmap::{Graph, Id, Measure, Result, json};
use stepmap_ap214::*;

use crate::attributes::{AP214, AP242};
use crate::support::*;

fn write(graph: &mut Graph, objects: &str) -> Result<json::Written> {
    json::write(graph, OBJECTS, "in.json", objects.as_bytes())
}

#[test]
fn the_kind_of_an_si_unit_follows_from_its_name() {
    use SiUnitKind::*;
    let kinds = [
        ("metre", Length),
        ("gram", Mass),
        ("second", Time),
        ("kelvin", Temperature),
        ("degree_celsius", Temperature),
        ("radian", PlaneAngle),
        ("steradian", SolidAngle),
        ("ampere", Other),
        ("newton", Other),
    ];
    for (name, kind) in kinds {
        let (mut graph, unit) = (
            Graph::new(),
            format!(r#"{{"@type": "si_unit", "name": "{name}"}}"#),
        );
        let value: SiUnit = json::from_value(&graph, &unit.parse().unwrap()).unwrap();
        write(&mut graph, &unit).unwrap();
        assert_eq!((value.kind, graph.len()), (kind, 1), "{name}");
        assert_eq!(all::<SiUnit>(&graph), [value]);
    }
}

#[test]
fn the_kind_of_a_converted_unit_is_that_of_its_factor() {
    use ConversionBasedUnitKind::*;
    for (name, kind) in [
        ("metre", Length),
        ("gram", Mass),
        ("radian", PlaneAngle),
        ("pascal", Other),
    ] {
        let converted = |id: &str, unit: &str| {
            format!(
                r#"{{"@type": "conversion_based_unit", "@id": "{id}", "name": "{id}",
                    "factor": {{"quantity": "numeric_measure", "value": 12, "unit": "{unit}"}}}}"#
            )
        };
        let base =
            format!(r#"{{"@type": "si_unit", "@id": "base", "kind": "other", "name": "{name}"}}"#);
        let mut graph = Graph::new();
        write(
            &mut graph,
            &[
                converted("gross", "dozen"),
                converted("dozen", "base"),
                base,
            ]
            .concat(),
        )
        .unwrap();
        let kinds: Vec<_> = all::<ConversionBasedUnit>(&graph)
            .iter()
            .map(|it| it.kind)
            .collect();
        assert_eq!(kinds, [kind, kind], "{name}");
    }
}

#[test]
fn an_update_may_not_leave_a_unit_with_the_wrong_kind() {
    let mut graph = file_with_part(AP214, "#10=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT($,.METRE.));");
    let before = graph.to_bytes();
    let error = write(
        &mut graph,
        r##"{"@type": "si_unit", "@id": "#10", "name": "gram"}"##,
    )
    .unwrap_err();
    assert_eq!(
        (error.attribute(), graph.to_bytes()),
        (Some("kind"), before),
        "{error}"
    );
    let written = write(
        &mut graph,
        r##"{"@type": "si_unit", "@id": "#10", "prefix": "milli"}"##,
    );
    assert_eq!(written.unwrap().updated, 1);
}

#[test]
fn a_kind_is_the_first_unless_the_other_attributes_rule_that_out() {
    let mut graph = file_with_part(
        AP214,
        "#10=CARTESIAN_POINT('',(0.,0.,0.));
         #11=PRESENTATION_LAYER_ASSIGNMENT('10','',(#10));
         #12=SHAPE_REPRESENTATION('',(#10),#14);
         #13=ACTION_METHOD('milling',$,'','');
         #14=GEOMETRIC_REPRESENTATION_CONTEXT('','',3);",
    );
    let objects = r##"
        {"@type": "group", "name": "loose"}
        {"@type": "group", "name": "layered", "layer": ["#11"]}
        {"@type": "incremental_model_change", "is_describing": "#6", "basis_model": "#12"}
        {"@type": "incremental_model_change", "is_describing": "#13", "basis_model": "#12"}"##;
    write(&mut graph, objects).unwrap();
    let groups: Vec<_> = all::<Group>(&graph).iter().map(|it| it.kind).collect();
    assert_eq!(groups, [GroupKind::General, GroupKind::OnLayer]);
    let changes: Vec<_> = all::<IncrementalModelChange>(&graph)
        .iter()
        .map(|it| it.kind)
        .collect();
    assert_eq!(
        changes,
        [
            IncrementalModelChangeKind::OfProduct,
            IncrementalModelChangeKind::OfProcess
        ]
    );
    assert_fits_schema(&graph);
}

#[test]
fn a_plain_value_needs_no_variant() {
    use UserDefinedAttributeValue as Is;
    let length = Measure::new("length_measure", 2.0, Id::new(10));
    let values = [
        (r#""Acme""#, text("Acme")),
        (r##""#6""##, text("#6")),
        ("7", Is::Real(7.0)),
        ("true", Is::Boolean(true)),
        (
            r##"{"quantity": "length_measure", "value": 2, "unit": "#10"}"##,
            Is::Measure(length),
        ),
    ];
    for (plain, value) in values {
        let mut graph =
            file_with_part(AP242, "#10=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT($,.METRE.));");
        let object = format!(
            r##"{{"@type": "user_defined_attribute", "name": "A", "described_element": "#6", "value": {plain}}}"##
        );
        write(&mut graph, &object).unwrap();
        assert_eq!(all::<UserDefinedAttribute>(&graph)[0].value, Some(value));
    }
}

#[test]
fn one_error_names_all_that_is_missing() {
    let objects = r#"{"@type": "next_higher_assembly", "id": "1"}
        {"@type": "group", "name": "complete"}
        {"@type": "item"}
        {"@type": "group"}"#;
    assert_eq!(
        write(&mut Graph::new(), objects).unwrap_err().to_string(),
        "in.json:1:1: next_higher_assembly, name: it is mandatory, but is left out, as are relating and \
         related (object 1 of the file)\n  the item on line 3 lacks id, name\n  the group on line 4 lacks name"
    );
    let error = write(&mut Graph::new(), &r#"{"@type": "item"}"#.repeat(30)).unwrap_err();
    assert!(
        error.message().ends_with("and 9 more lack attributes"),
        "{error}"
    );
}
