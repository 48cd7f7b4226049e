//! Files that break the schema or its rules, and whose meaning is clear all the same.

use stepmap::{Graph, Id, Measure, Ref, Value, validate};
use stepmap_ap214::*;

use crate::attributes::AP214;
use crate::support::*;

fn saved(graph: &Graph) -> String {
    String::from_utf8(graph.to_bytes()).unwrap()
}

#[test]
fn a_bare_number_is_of_the_quantity_that_its_entity_or_unit_implies() {
    let cases = [
        (
            "LENGTH_MEASURE_WITH_UNIT",
            "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))",
            "length_measure",
        ),
        (
            "MASS_MEASURE_WITH_UNIT",
            "CONTEXT_DEPENDENT_UNIT(#13,'sacks')",
            "mass_measure",
        ),
        (
            "MEASURE_WITH_UNIT",
            "(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))",
            "plane_angle_measure",
        ),
        ("MEASURE_WITH_UNIT", "SI_UNIT(*,$,.SECOND.)", "time_measure"),
        (
            "MEASURE_WITH_UNIT",
            "SI_UNIT(*,$,.NEWTON.)",
            "numeric_measure",
        ),
        // The unit is given in terms of itself.
        (
            "MEASURE_WITH_UNIT",
            "CONVERSION_BASED_UNIT(*,'loop',#14)",
            "numeric_measure",
        ),
    ];
    for (entity, unit, quantity) in cases {
        let instances = format!(
            "#10=CONVERSION_BASED_UNIT(*,'INCH',#11);\n#11={entity}(25.4,#12);\n#12={unit};
             #13=DIMENSIONAL_EXPONENTS(0.,0.,0.,0.,0.,0.,0.);
             #14=MEASURE_WITH_UNIT(RATIO_MEASURE(1.),#12);"
        );
        let mut graph = file_with_part(AP214, &instances);
        let (id, before) = (
            Ref::<ConversionBasedUnit>::new(Id::new(10)),
            graph.to_bytes(),
        );
        let mut inch = id.read(&graph).unwrap();
        assert_eq!(inch.factor, Measure::new(quantity, 25.4, Id::new(12)));

        let is_found = |graph: &_| {
            let report = validate::structure(graph);
            report
                .findings()
                .iter()
                .any(|it| it.rule() == "measure_with_unit.value_component")
        };
        inch.update(&mut graph, id).unwrap();
        assert_eq!(graph.to_bytes(), before);
        assert!(is_found(&graph), "{unit}");
        inch.factor.value = 25.0;
        inch.update(&mut graph, id).unwrap();
        assert_eq!(id.read(&graph).unwrap(), inch);
        assert!(!is_found(&graph), "{unit}");
    }
}

#[test]
fn a_bare_number_is_the_value_of_an_attribute() {
    let length = Measure::new("length_measure", 3.0, Id::new(14));
    let items = [
        (
            "MEASURE_REPRESENTATION_ITEM('',3,#14)",
            UserDefinedAttributeValue::Measure(length),
        ),
        (
            "VALUE_REPRESENTATION_ITEM('',3.)",
            UserDefinedAttributeValue::Value(Value::Real(3.0)),
        ),
    ];
    for (item, value) in items {
        let instances = format!(
            "#10=PROPERTY_DEFINITION('Width','user defined attribute',#6);
             #11=PROPERTY_DEFINITION_REPRESENTATION(#10,#12);
             #12=REPRESENTATION('',(#13),#7);
             #13={item};
             #14=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));"
        );
        let graph = file_with_part(AP214, &instances);
        assert_eq!(all::<UserDefinedAttribute>(&graph)[0].value, Some(value));
    }
}

#[test]
fn an_appearance_is_tied_to_its_shape_by_the_names_of_the_rule_or_of_the_table() {
    let names = [
        ("surface_texture", "surface_texture", 1),
        ("visual appearance", "surface condition", 1),
        ("hardness", "surface condition", 0),
    ];
    for (property, general, count) in names {
        let instances = format!(
            "#10=PRODUCT_DEFINITION_SHAPE('',$,#6);
             #11=PROPERTY_DEFINITION('{property}',$,#10);
             #12=GENERAL_PROPERTY('','{general}',$);
             #13=GENERAL_PROPERTY_ASSOCIATION('',$,#12,#11);
             #14=PROPERTY_DEFINITION_REPRESENTATION(#11,#15);
             #15=VISUAL_APPEARANCE_REPRESENTATION('visual appearance',(#16,#17),#7);
             #16=DESCRIPTIVE_REPRESENTATION_ITEM('colour id','RAL 3020');
             #17=DESCRIPTIVE_REPRESENTATION_ITEM('lustre','glossy');"
        );
        let mut graph = file_with_part(AP214, &instances);
        let tie = SurfaceConditionAssociation {
            described_element: Id::new(10).into(),
            describing_surface_condition: Id::new(15).into(),
        };
        assert_eq!(
            all::<SurfaceConditionAssociation>(&graph),
            vec![tie.clone(); count]
        );
        if count == 1 {
            let moved = SurfaceConditionAssociation {
                described_element: Id::new(6).into(),
                ..tie.clone()
            };
            moved.update(&mut graph, Id::new(11)).unwrap();
            assert_eq!(all::<SurfaceConditionAssociation>(&graph), [moved]);
            assert!(saved(&graph).contains(&format!("PROPERTY_DEFINITION('{property}',$,#6)")));
            SurfaceConditionAssociation::remove(&mut graph, Id::new(11)).unwrap();
            assert!(!saved(&graph).contains("GENERAL_PROPERTY_ASSOCIATION"));
        }
        add(&mut graph, tie);
        assert!(saved(&graph).contains("PROPERTY_DEFINITION('surface_texture',"));
        assert!(saved(&graph).contains("GENERAL_PROPERTY('','surface_texture',"));
    }
}
