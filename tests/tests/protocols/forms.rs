//! The rarer forms of paths, on the objects of `tables/forms`.

use stepmap::{ArmObject, Graph, Id, Ref, Supertype};
use stepmap_tests::forms::*;

fn open(data: &str) -> Graph {
    let text = format!(
        "ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF'));\nENDSEC;\n\
         DATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n"
    );
    Graph::from_bytes("forms.stp", text).unwrap()
}

fn to<T>(number: u64) -> Ref<T> {
    Ref::new(Id::new(number))
}

fn found<T: ArmObject>(graph: &Graph) -> Vec<u64> {
    T::object_type()
        .ids(graph)
        .unwrap()
        .iter()
        .map(|id| id.number())
        .collect()
}

fn read<T: ArmObject>(graph: &Graph, number: u64) -> T {
    T::from_aim(graph, Id::new(number)).unwrap()
}

fn line(graph: &Graph, id: impl Into<Id>) -> String {
    graph.instance(id.into()).unwrap().to_string()
}

#[test]
fn an_instance_is_claimed_only_by_an_object_that_something_speaks_for() {
    let graph = open(
        "#1=PRODUCT('plain','',$,()); #2=PRODUCT('licensed','',$,()); #3=IDENTIFICATION_ROLE('',$); \
         #4=APPLIED_IDENTIFICATION_ASSIGNMENT('L-1',#3,(#2));",
    );
    assert_eq!(found::<Part>(&graph), [1, 2]);
    assert_eq!(found::<LicensedPart>(&graph), [2]);
    assert_eq!(found::<SparePart>(&graph), [0; 0]);
    let specific = |number| Part::read_specific(&graph, Id::new(number)).unwrap();
    assert!(matches!(specific(1), AnyPart::Part(_)));
    assert!(matches!(specific(2), AnyPart::LicensedPart(_)));
    // The caller may know better than a search.
    assert_eq!(read::<SparePart>(&graph, 1).id, "plain");
}

#[test]
fn angle_brackets_ask_for_one_or_more() {
    let graph = open(
        "#1=PRODUCT('A','',$,()); #2=PRODUCT('','B',$,()); #3=PRODUCT('A','B',$,()); #4=PRODUCT('B','A',$,());",
    );
    assert_eq!(found::<Thing>(&graph), [1, 2, 3]);
    assert_eq!(
        [1, 2, 3].map(|it| read::<Thing>(&graph, it).id),
        ["A", "", "A"]
    );
}

#[test]
fn a_select_holds_one_instance_or_a_list() {
    let mut graph = open(
        "#1=DATUM_REFERENCE_COMPARTMENT('',$,#2,.F.,#3,$); #2=PRODUCT_DEFINITION_SHAPE('',$,$); #3=DATUM('',$,#2,.F.,'A'); \
         #4=DATUM_REFERENCE_ELEMENT('',$,#2,.F.,#3,$); #5=DATUM_REFERENCE_ELEMENT('',$,#2,.F.,#3,$);",
    );
    let mut compartment: Compartment = read(&graph, 1);
    assert_eq!(compartment.base, [CompartmentBase::Datum(to(3))]);
    compartment.base = [5, 4]
        .map(|it| CompartmentBase::CommonDatumList(to(it)))
        .into();
    compartment.update(&mut graph, Id::new(1)).unwrap();
    assert_eq!(
        line(&graph, Id::new(1)),
        "#1=DATUM_REFERENCE_COMPARTMENT('',$,#2,.F.,COMMON_DATUM_LIST((#5,#4)),$);"
    );
    assert_eq!(read::<Compartment>(&graph, 1), compartment);

    compartment.base.push(CompartmentBase::Datum(to(3)));
    let error = compartment.to_aim(&mut graph).unwrap_err();
    assert_eq!(error.code(), Some("two-values"), "{error}");
}

const POINTS: &str =
    "#2=CARTESIAN_POINT('',(0.)); #3=CARTESIAN_POINT('',(1.)); #4=CARTESIAN_POINT('',(2.));";

#[test]
fn an_aggregate_of_aggregates_keeps_its_rows() {
    let mut graph = open(&format!(
        "#1=RATIONAL_B_SPLINE_SURFACE('',1,1,((#2,#3),(#4,#2)),.UNSPECIFIED.,.F.,.F.,.F.,((1.,2.),(3.,1.))); {POINTS}"
    ));
    let mut patch: Patch = read(&graph, 1);
    assert_eq!(patch.control_points, [[to(2), to(3)], [to(4), to(2)]]);
    assert_eq!(read::<Surface>(&graph, 1).weights, [[1., 2.], [3., 1.]]);
    patch.control_points = vec![vec![to(4), to(4)], vec![to(4), to(4)], vec![to(3), to(2)]];
    let id = patch.to_aim(&mut graph).unwrap();
    assert_eq!(
        line(&graph, id),
        "#5=B_SPLINE_SURFACE('',1,1,((#4,#4),(#4,#4),(#3,#2)),.UNSPECIFIED.,.F.,.F.,.F.);"
    );
    patch.control_points[0][0] = to(1);
    assert_eq!(
        patch.to_aim(&mut graph).unwrap_err().code(),
        Some("wrong-target")
    );
}

#[test]
fn an_ordered_aggregate_keeps_its_order_and_repeats() {
    let graph = open(&format!("#1=POLYLINE('',(#4,#2,#3,#4)); {POINTS}"));
    assert_eq!(read::<Sequence>(&graph, 1).points, [4, 2, 3, 4].map(to));
}

#[test]
fn a_value_and_its_unit_are_one_measure() {
    let graph = open(
        "#1=MAKE_FROM_USAGE_OPTION('','',$,#2,#2,1,'',#3); #2=PRODUCT_DEFINITION('',$,$,$); \
         #3=MEASURE_WITH_UNIT(MASS_MEASURE(2.5),#4); #4=(MASS_UNIT()NAMED_UNIT(*)SI_UNIT($,.GRAM.));",
    );
    let quantity = read::<RawMaterialUse>(&graph, 1).quantity;
    assert_eq!((quantity.value, quantity.unit), (2.5, Id::new(4)));
}

const ACTIONS: &str = "#2=ACTION_METHOD('old',$,'',''); #3=ACTION('a',$,#2); #4=ACTION('b',$,#2);";

#[test]
fn required_branches_meet_at_one_instance() {
    let mut graph = open(&format!(
        "#1=ACTION_RELATIONSHIP('retry',$,#3,#4); {ACTIONS}"
    ));
    let error = Retry::from_aim(&graph, Id::new(1)).unwrap_err();
    assert!(
        error
            .to_string()
            .contains("the other required branch does not lead to it"),
        "{error}"
    );
    let id = Retry::new(to(3)).to_aim(&mut graph).unwrap();
    assert_eq!(line(&graph, id), "#5=ACTION_RELATIONSHIP('retry',$,#3,#3);");
    Retry::new(to(4)).update(&mut graph, id).unwrap();
    assert_eq!(line(&graph, id), "#5=ACTION_RELATIONSHIP('retry',$,#4,#4);");
}

#[test]
fn a_target_that_must_refer_to_such_an_object_is_taken_over() {
    let mut graph = open(ACTIONS);
    let id = Method::new()
        .with_uses(vec![to(4)])
        .to_aim(&mut graph)
        .unwrap();
    assert_eq!(
        line(&graph, Id::new(4)),
        format!("#4=ACTION('b',$,{});", id.id())
    );
    assert_eq!(read::<Method>(&graph, 2).uses, [to(3)]);
}

#[test]
fn an_attribute_that_is_derived_as_self_leads_to_the_same_instance() {
    let graph = open(
        "#1=ASSEMBLY_COMPONENT('c',$,#3,#4,'','',$,#5,*,'its shape',$,*); #2=SHAPE_ASPECT('pin',$,#1,.F.); \
         #3=PRODUCT_DEFINITION_FORMATION('',$,$); #4=PRODUCT_DEFINITION_CONTEXT('',$,''); #5=PRODUCT_DEFINITION('',$,#3,#4);",
    );
    let component: Component = read(&graph, 1);
    assert_eq!(
        (&*component.shape_name, component.features),
        ("its shape", vec![to(2)])
    );
}

#[test]
fn a_mapping_in_mid_path_is_a_condition_there() {
    let graph = open(
        "#1=APPROVAL(#2,''); #2=APPROVAL_STATUS('approved'); #3=APPROVAL(#4,''); #4=APPROVAL_STATUS('withdrawn');",
    );
    assert_eq!(
        read::<Release>(&graph, 1).status_name,
        ReleaseStatusName::Approved
    );
    assert!(Release::from_aim(&graph, Id::new(3)).is_err());
}
