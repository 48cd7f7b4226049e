//! A graph with one of each target, and a comparison of graphs that ignores instance numbers.

use stepmap::{Graph, Id, Ref, Value, validate};

const INSTANCES: &str = "
#1=APPLICATION_CONTEXT('cars');
#2=PRODUCT_CONTEXT('',#1,'mechanical');
#3=PRODUCT('P','part',$,(#2));
#4=PRODUCT_DEFINITION_FORMATION('A',$,#3);
#5=PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design');
#6=PRODUCT_DEFINITION('design',$,#4,#5);
#7=PRODUCT_DEFINITION_SHAPE('',$,#6);
#8=SHAPE_ASPECT('flange',$,#7,.T.);
#9=ACTION_METHOD('milling',$,'','');
#10=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));
#11=(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.));
#12=DERIVED_UNIT_ELEMENT(#10,2.);
#13=DERIVED_UNIT((#12));
#14=GEOMETRIC_REPRESENTATION_CONTEXT('','',2);
#15=(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT((#10,#11))REPRESENTATION_CONTEXT('',''));
#20=CARTESIAN_POINT('',(0.,0.));
#21=AXIS2_PLACEMENT_2D('origin',#20,$);
#22=AXIS2_PLACEMENT_2D('spot',#20,$);
#23=CARTESIAN_TRANSFORMATION_OPERATOR_2D('','',$,$,$,#20,2.);
#24=DRAWING_SHEET_REVISION('sheet',(#22),#14,'A');
#25=PRESENTATION_AREA('area',(#22),#14);
#26=MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_AREA('window',(#22),#14);
#30=CARTESIAN_POINT('weld',(1.,2.,3.));
#31=VERTEX('corner');
#32=SHAPE_REPRESENTATION('base',(#30),#15);
#33=REPRESENTATION_MAP(#30,#32);
#34=MAPPED_ITEM('copy',#33,#30);
#35=PRESENTATION_STYLE_ASSIGNMENT((NULL_STYLE(.NULL.)));
#36=STYLED_ITEM('red',(#35),#30);
#29=POLYLINE('line',(#30,#43));
#37=ANNOTATION_CURVE_OCCURRENCE('leader',(#35),#29);
#38=DRAUGHTING_ELEMENTS('callout',(#37));
#39=PRESENTATION_LAYER_ASSIGNMENT('10','',(#30));
#40=SHAPE_REPRESENTATION('rib',(#30),#15);
#41=DRAUGHTING_MODEL('notes',(#30),#15);
#42=MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('colours',(#36),#15);
#43=CARTESIAN_POINT('second weld',(4.,5.,6.));
";

/// The highest number in the base graph.
pub const LAST: u64 = 43;

pub fn at<T>(number: u64) -> Ref<T> {
    Ref::new(Id::new(number))
}

/// The base graph with further instances.
pub fn graph_with(more: &str) -> Graph {
    let header = "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');";
    let text = format!(
        "{header}\nFILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\nENDSEC;\nDATA;{INSTANCES}{more}\nENDSEC;\nEND-ISO-10303-21;\n"
    );
    Graph::from_bytes("base.stp", text).unwrap()
}

pub fn graph() -> Graph {
    graph_with("")
}

pub fn reopened(graph: &Graph) -> Graph {
    Graph::from_bytes("saved.stp", graph.to_bytes()).unwrap()
}

pub fn assert_valid(graph: &Graph) {
    let report = validate::structure(graph);
    assert!(report.is_valid(), "{report}");
}

pub fn line(graph: &Graph, number: u64) -> String {
    graph
        .instance(Id::new(number))
        .map_or_else(|| "gone".to_owned(), |instance| instance.to_string())
}

/// An instance with all that it refers to beyond the base written out, and its sets sorted.
fn spelled_out(graph: &Graph, id: Id) -> String {
    fn value(graph: &Graph, parameter: &Value) -> String {
        match parameter {
            Value::Ref(id) if id.number() > LAST => spelled_out(graph, *id),
            Value::List(members) => {
                let mut members: Vec<String> =
                    members.iter().map(|member| value(graph, member)).collect();
                members.sort();
                format!("({})", members.join(","))
            }
            other => other.to_string(),
        }
    }
    let instance = graph.instance(id).unwrap();
    let parameters: Vec<String> = instance
        .parameters()
        .map(|parameter| value(graph, &parameter))
        .collect();
    format!(
        "{}({})",
        instance.entities().join("+"),
        parameters.join(",")
    )
}

/// Asserts that `graph` is the base with `added`, whatever their numbers, and with the lines
/// `changed` in place of the base's own.
#[track_caller]
pub fn assert_holds(graph: &Graph, added: &str, changed: &[(&str, &str)]) {
    let mut text = String::from_utf8(graph_with(added).to_bytes()).unwrap();
    for (old, new) in changed {
        assert!(text.contains(old), "{old}");
        text = text.replace(old, new);
    }
    let expected = Graph::from_bytes("expected.stp", text).unwrap();
    let all = |graph: &Graph| {
        let mut instances: Vec<String> = graph.ids().map(|id| spelled_out(graph, id)).collect();
        instances.sort();
        instances
    };
    let (found, expected) = (all(graph), all(&expected));
    let only = |these: &[String], those: &[String]| {
        these
            .iter()
            .filter(|one| !those.contains(one))
            .cloned()
            .collect::<Vec<_>>()
    };
    assert!(
        found == expected,
        "unexpected: {:#?}\nmissing: {:#?}\n{} instances for {}",
        only(&found, &expected),
        only(&expected, &found),
        found.len(),
        expected.len()
    );
    assert_valid(graph);
}
