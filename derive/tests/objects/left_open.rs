//! What a new object gets where its struct has no field, and that an update leaves it alone.

use stepmap::{ArmObject, Graph, Id};

use crate::{assert_has, graph_of, read_all, round_trip, text_of};

#[test]
fn a_new_object_is_of_the_first_kind_and_an_old_one_keeps_its_own() {
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(entity = "(product_category) (group)")]
    struct ByEntity {
        #[aim(path = "(product_category.name) (group.name)")]
        name: String,
    }
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(
        entity = "group",
        condition = "(group.description = 'team') (group.description = 'crew')"
    )]
    struct ByLiteral {
        #[aim(path = "group.name")]
        name: String,
    }
    let mut graph = graph_of("#1=GROUP('old','crew');");
    round_trip(&mut graph, &ByEntity { name: "a".into() });
    round_trip(&mut graph, &ByLiteral { name: "b".into() });
    assert_has(&graph, "#2=PRODUCT_CATEGORY('a',$);");
    assert_has(&graph, "#3=GROUP('b','team');");

    ByEntity { name: "c".into() }
        .update(&mut graph, Id::new(1))
        .unwrap();
    assert_has(&graph, "#1=GROUP('c','crew');");
    ByLiteral { name: "d".into() }
        .update(&mut graph, Id::new(1))
        .unwrap();
    assert_has(&graph, "#1=GROUP('d','crew');");
}

#[test]
fn without_a_mandatory_reference_an_object_is_read_and_updated_but_not_added() {
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(entity = "product_definition_formation")]
    struct Version {
        #[aim(path = "product_definition_formation.id")]
        id: String,
    }
    let mut graph = graph_of("#1=PRODUCT('','',$,());#2=PRODUCT_DEFINITION_FORMATION('A',$,#1);");
    assert_eq!(read_all::<Version>(&graph), [Version { id: "A".into() }]);
    let version = Version { id: "B".into() };
    version.update(&mut graph, Id::new(2)).unwrap();
    assert_has(&graph, "#2=PRODUCT_DEFINITION_FORMATION('B',$,#1);");

    let error = version.to_aim(&mut graph).unwrap_err().to_string();
    assert!(
        error.contains("`product_definition_formation.of_product` must have a value"),
        "{error}"
    );
    assert!(error.contains("#[aim(default"), "{error}");
}

#[test]
fn what_an_inner_instance_lacks_matters_only_if_it_is_written() {
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(entity = "product")]
    struct Part {
        #[aim(path = "product <- product_definition_formation.of_product
                      product_definition_formation => product_definition_formation_with_specified_source
                      product_definition_formation.id")]
        versions: Vec<String>,
    }
    let mut graph = Graph::new();
    round_trip(
        &mut graph,
        &Part {
            versions: Vec::new(),
        },
    );
    let before = text_of(&graph);
    let error = Part {
        versions: vec!["A".into()],
    }
    .to_aim(&mut graph)
    .unwrap_err()
    .to_string();
    assert!(
        error.contains("make_or_buy") && error.contains("default"),
        "{error}"
    );
    assert_eq!(text_of(&graph), before);
}

#[test]
fn a_stated_default_takes_the_instance_that_fits_and_a_blank_one_takes_none() {
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(entity = "product")]
    #[aim(default = "product.frame_of_reference[i] -> product_context
                     product_context.discipline_type = 'mechanical'")]
    struct Mechanical;
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(entity = "product")]
    struct Plain;

    let mut graph = graph_of("#1=APPLICATION_CONTEXT('a');#2=PRODUCT_CONTEXT('',#1,'mechanical');");
    round_trip(&mut graph, &Mechanical);
    assert_has(&graph, "#3=PRODUCT('','',$,(#2));");
    round_trip(&mut graph, &Plain);
    assert_eq!(graph.instances_of("product_context").count(), 2);
}

#[test]
fn an_abstract_entity_is_read_and_writing_it_gives_the_reason() {
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(entity = "group_assignment")]
    struct Membership {
        #[aim(path = "group_assignment.assigned_group -> group.name")]
        group: String,
    }
    let mut graph = graph_of("#1=GROUP('welds',$);#2=APPLIED_GROUP_ASSIGNMENT(#1,());");
    let membership = Membership {
        group: "welds".into(),
    };
    assert!(
        membership
            .to_aim(&mut graph)
            .unwrap_err()
            .message()
            .contains("group_assignment")
    );
    assert_eq!(read_all::<Membership>(&graph), [membership]);
}
