//! What each object writes, against instances worked out from its table.

use stepmap::{Language, Text};
use stepmap_ap214::{
    ExternalLibraryReference, Group, GroupElement, GroupKind, IncrementalModelChange,
    IncrementalModelChangeAddedElement as Added, IncrementalModelChangeBasisModel as Basis,
    IncrementalModelChangeKind as Kind, MassProperty, Property, PropertyPropertySource, View,
    ViewLayout, VisualAppearance,
};

use crate::base::{assert_holds, at, graph};

pub fn view() -> View {
    View {
        name: "front".into(),
        id: None,
        description: None,
        layout: ViewLayout::DrawingSheet(at(24)),
        view_placement: at(22),
        view_space: at(14),
        origin: at(21),
        items: vec![at(21)],
    }
}

pub fn change(kind: Kind, basis_model: Basis, added_element: Vec<Added>) -> IncrementalModelChange {
    let is_describing = at(if kind == Kind::OfProduct { 6 } else { 9 });
    IncrementalModelChange {
        kind,
        id: None,
        description: None,
        is_describing,
        added_element,
        basis_model,
    }
}

#[test]
fn a_view_has_one_map_and_one_mapped_item_and_joins_its_sheet() {
    let mut graph = graph();
    let name = Text::from("front")
        .in_language(Language::new("eng").in_country("GB"))
        .translated(Language::new("ger"), "vorn");
    let description =
        Text::from("from the flange").in_language(Language::new("eng").in_country("GB"));
    View {
        name,
        id: Some("V-1".into()),
        description: Some(description),
        ..view()
    }
    .to_aim(&mut graph)
    .unwrap();
    let added = "
        #100=PRESENTATION_VIEW('front',(#21),#14);
        #101=ID_ATTRIBUTE('V-1',#100);
        #102=DESCRIPTION_ATTRIBUTE('from the flange',#100);
        #103=REPRESENTATION_MAP(#21,#100);
        #104=MAPPED_ITEM('',#103,#22);
        #110=LANGUAGE('eng','GB');
        #111=LANGUAGE('ger',$);
        #112=CLASSIFICATION_ROLE('primary',$);
        #113=CLASSIFICATION_ROLE('translated',$);
        #114=ATTRIBUTE_VALUE_ROLE('alternate language',$);
        #115=ATTRIBUTE_LANGUAGE_ASSIGNMENT(#110,'name',#112,(#100));
        #116=ATTRIBUTE_LANGUAGE_ASSIGNMENT(#110,'description',#112,(#100));
        #117=MULTI_LANGUAGE_ATTRIBUTE_ASSIGNMENT('name',LABEL('vorn'),#114,(#100));
        #118=ATTRIBUTE_LANGUAGE_ASSIGNMENT(#111,'attribute_value',#113,(#117));";
    assert_holds(&graph, added, &[("'sheet',(#22)", "'sheet',(#22,#104)")]);
}

#[test]
fn a_group_has_one_assignment_for_each_kind_of_element_and_one_role() {
    let mut graph = graph();
    let mut element = [30, 31, 43, 34, 36, 38]
        .map(|number| GroupElement::DetailedElement(at(number)))
        .to_vec();
    element.insert(1, GroupElement::ShapeElement(at(8)));
    Group {
        name: "welds".into(),
        purpose: Some("spot welding".into()),
        element,
        ..Group::default()
    }
    .to_aim(&mut graph)
    .unwrap();
    let mut added =
        "#100=GROUP('welds','spot welding');\n#101=OBJECT_ROLE('group membership',$);".to_owned();
    for (items, number) in ["#30,#43", "#31", "#34", "#36", "#38", "#8"]
        .iter()
        .zip((110..).step_by(2))
    {
        added += &format!(
            "\n#{number}=APPLIED_GROUP_ASSIGNMENT(#100,({items}));\n#{}=ROLE_ASSOCIATION(#101,#{number});",
            number + 1
        );
    }
    assert_holds(&graph, &added, &[]);
}

#[test]
fn a_group_on_a_layer_is_a_complex_instance_in_a_representation() {
    let mut graph = graph();
    let element = vec![GroupElement::DetailedElement(at(43))];
    Group {
        kind: GroupKind::OnLayer,
        name: "welds".into(),
        element,
        layer: vec![at(39)],
        ..Group::default()
    }
    .to_aim(&mut graph)
    .unwrap();
    let added = "
        #100=(GEOMETRIC_REPRESENTATION_ITEM()GROUP('welds',$)REPRESENTATION_ITEM('')REP_ITEM_GROUP());
        #101=REPRESENTATION('group representation',(#100),#15);
        #102=APPLIED_GROUP_ASSIGNMENT(#100,(#43));
        #103=OBJECT_ROLE('group membership',$);
        #104=ROLE_ASSOCIATION(#103,#102);";
    assert_holds(&graph, added, &[("'10','',(#30)", "'10','',(#30,#100)")]);
}

#[test]
fn a_visual_appearance_has_an_item_for_each_text_and_translates_only_its_colour_name() {
    let mut graph = graph();
    let appearance = VisualAppearance {
        id: Some("VA-7".into()),
        colour_id: "RAL 3020".into(),
        colour_name: Some(Text::from("red").translated(Language::new("ger"), "rot")),
        lustre: "glossy".into(),
        pattern: Some(String::new()),
        ..VisualAppearance::default()
    };
    appearance.to_aim(&mut graph).unwrap();
    let added = "
        #100=VISUAL_APPEARANCE_REPRESENTATION('',(#101,#102,#103,#104),#105);
        #101=DESCRIPTIVE_REPRESENTATION_ITEM('colour id','RAL 3020');
        #102=DESCRIPTIVE_REPRESENTATION_ITEM('colour name','red');
        #103=DESCRIPTIVE_REPRESENTATION_ITEM('lustre','glossy');
        #104=DESCRIPTIVE_REPRESENTATION_ITEM('pattern','');
        #105=REPRESENTATION_CONTEXT('','');
        #106=ID_ATTRIBUTE('VA-7',#100);
        #110=LANGUAGE('ger',$);
        #111=CLASSIFICATION_ROLE('translated',$);
        #112=ATTRIBUTE_VALUE_ROLE('alternate language',$);
        #113=MULTI_LANGUAGE_ATTRIBUTE_ASSIGNMENT('description',TEXT('rot'),#112,(#102));
        #114=ATTRIBUTE_LANGUAGE_ASSIGNMENT(#110,'attribute_value',#111,(#113));";
    assert_holds(&graph, added, &[]);
}

#[test]
fn changes_of_a_product_name_their_models_by_name_attributes() {
    let mut graph = graph();
    let first = change(
        Kind::OfProduct,
        Basis::GeometricModel(at(32)),
        vec![Added::GeometricModel(at(40))],
    )
    .to_aim(&mut graph)
    .unwrap();
    let added = vec![Added::StyledModel(at(41)), Added::StyledModel(at(42))];
    let second = change(Kind::OfProduct, Basis::IncrementalModelChange(first), added);
    IncrementalModelChange {
        id: Some("C-2".into()),
        description: Some("notes".into()),
        ..second
    }
    .to_aim(&mut graph)
    .unwrap();
    let added = "
        #100=PROPERTY_DEFINITION('incremental model change',$,#6);
        #101=PROPERTY_DEFINITION_REPRESENTATION(#100,#32);
        #102=NAME_ATTRIBUTE('basis model',#101);
        #103=PROPERTY_DEFINITION_REPRESENTATION(#100,#40);
        #104=NAME_ATTRIBUTE('added element',#103);
        #110=PROPERTY_DEFINITION('incremental model change','notes',#6);
        #111=PROPERTY_DEFINITION_RELATIONSHIP('basis model','',#100,#110);
        #112=PROPERTY_DEFINITION_REPRESENTATION(#110,#41);
        #113=NAME_ATTRIBUTE('added element',#112);
        #114=PROPERTY_DEFINITION_REPRESENTATION(#110,#42);
        #115=NAME_ATTRIBUTE('added element',#114);
        #116=IDENTIFICATION_ROLE('model change id',$);
        #117=APPLIED_IDENTIFICATION_ASSIGNMENT('C-2',#116,(#110));";
    assert_holds(&graph, added, &[]);
}

#[test]
fn a_change_of_a_process_relates_its_added_element_to_the_basis_of_the_other() {
    let mut graph = graph();
    let first = change(Kind::OfProcess, Basis::GeometricModel(at(32)), Vec::new())
        .to_aim(&mut graph)
        .unwrap();
    change(
        Kind::OfProcess,
        Basis::IncrementalModelChange(first),
        vec![Added::GeometricModel(at(40))],
    )
    .to_aim(&mut graph)
    .unwrap();
    let added = "
        #100=ACTION_PROPERTY('incremental model change','',#9);
        #101=ACTION_PROPERTY_REPRESENTATION('basis model','',#100,#32);
        #110=ACTION_PROPERTY('incremental model change','',#9);
        #111=ACTION_PROPERTY_REPRESENTATION('added element','',#110,#40);
        #112=REPRESENTATION_RELATIONSHIP('',$,#32,#40);";
    assert_holds(&graph, added, &[]);
}

#[test]
fn a_property_has_all_its_units_in_one_context_and_a_subtype_sets_the_name() {
    let mut graph = graph();
    let allowed_unit = vec![at(10), at(13)];
    Property {
        id: "P-12".into(),
        description: Some("wall".into()),
        version_id: Some("v2".into()),
        allowed_unit,
        ..Property::default()
    }
    .to_aim(&mut graph)
    .unwrap();
    MassProperty {
        id: "P-13".into(),
        version_id: Some("v1".into()),
        ..MassProperty::default()
    }
    .to_aim(&mut graph)
    .unwrap();
    let added = "
        #100=GENERAL_PROPERTY('P-12','','wall');
        #101=IDENTIFICATION_ROLE('version',$);
        #102=APPLIED_IDENTIFICATION_ASSIGNMENT('v2',#101,(#100));
        #103=DESCRIPTIVE_REPRESENTATION_ITEM('','allowed units');
        #104=GLOBAL_UNIT_ASSIGNED_CONTEXT('','',(#10,#13));
        #105=REPRESENTATION('allowed units',(#103),#104);
        #106=PROPERTY_DEFINITION_REPRESENTATION(#100,#105);
        #110=GENERAL_PROPERTY('P-13','mass property',$);
        #111=APPLIED_IDENTIFICATION_ASSIGNMENT('v1',#101,(#110));";
    assert_holds(&graph, added, &[]);
    assert_eq!(
        (
            Property::all(&graph).count(),
            MassProperty::all(&graph).count()
        ),
        (2, 1)
    );
}

#[test]
fn a_property_from_a_library_is_the_instance_of_its_reference() {
    let mut graph = graph();
    let source = ExternalLibraryReference {
        external_id: "HRC".into(),
        library_type: "company library".into(),
    }
    .to_aim(&mut graph)
    .unwrap();
    let property_source = Some(PropertyPropertySource::ExternalLibraryReference(source));
    let property = Property {
        id: "P-13".into(),
        property_source,
        ..Property::default()
    }
    .to_aim(&mut graph)
    .unwrap();
    assert_eq!(property.id(), source.id());
    let added = "
        #100=EXTERNAL_SOURCE(IDENTIFIER('company library'));
        #101=EXTERNALLY_DEFINED_GENERAL_PROPERTY('P-13','',$,IDENTIFIER('HRC'),#100);";
    assert_holds(&graph, added, &[]);
}
