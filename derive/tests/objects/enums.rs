//! Enums as enumerations, literals, texts, kinds and selects.

use stepmap::{ArmObject, Graph, Id, Ref};

use crate::{assert_has, graph_of, read_all, round_trip};

#[derive(ArmObject, Debug, PartialEq)]
enum Category {
    Tool,
    RawMaterial,
    #[aim(rename = "Zubehör 2")]
    Accessory,
}

#[test]
fn an_enum_on_a_free_text_stands_for_its_words() {
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(entity = "product")]
    struct Part {
        #[aim(path = "product.description")]
        main: Option<Category>,
        #[aim(
            path = "product <- product_related_product_category.products[i] product_category.name"
        )]
        others: Vec<Category>,
    }
    let mut graph = Graph::new();
    let others = vec![Category::Tool, Category::Accessory];
    let id = round_trip(
        &mut graph,
        &Part {
            main: Some(Category::RawMaterial),
            others,
        },
    );
    assert_has(&graph, "PRODUCT('','','raw material',");
    assert_has(&graph, r"CATEGORY('Zubeh\X2\00F6\X0\r 2',");
    assert_eq!(
        Part::read_main(&graph, id).unwrap(),
        Some(Category::RawMaterial)
    );

    let graph = graph_of("#1=PRODUCT('','','Tool',());");
    let error = Part::from_aim(&graph, Id::new(1)).unwrap_err();
    assert_eq!(
        error.to_string(),
        "part #1, main: the field's type cannot hold \"Tool\""
    );
}

#[test]
fn an_enum_stands_for_the_literals_of_its_path() {
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(entity = "product_category")]
    struct Listed {
        #[aim(path = "product_category.name
                      {(product_category.name = 'TOOL') (product_category.name = 'raw-material')
                       (product_category.name = 'Zubehör 2')}")]
        category: Category,
    }
    let mut graph = Graph::new();
    for category in [Category::Tool, Category::RawMaterial, Category::Accessory] {
        round_trip(&mut graph, &Listed { category });
    }
    assert_has(&graph, "#1=PRODUCT_CATEGORY('TOOL',$);");
    assert_has(&graph, "#2=PRODUCT_CATEGORY('raw-material',$);");
}

#[test]
fn an_enum_may_have_some_of_the_items_of_an_enumeration() {
    #[derive(ArmObject, Debug, PartialEq)]
    enum Name {
        Metre,
        DegreeCelsius,
    }
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(entity = "si_unit")]
    struct Unit {
        #[aim(path = "si_unit.name")]
        name: Name,
    }
    let mut graph = graph_of("#1=SI_UNIT(*,$,.GRAM.);");
    assert_eq!(
        Unit::from_aim(&graph, Id::new(1)).unwrap_err().attribute(),
        Some("name")
    );
    round_trip(&mut graph, &Unit { name: Name::Metre });
    round_trip(
        &mut graph,
        &Unit {
            name: Name::DegreeCelsius,
        },
    );
    assert_has(&graph, "SI_UNIT(*,$,.DEGREE_CELSIUS.)");
}

#[test]
fn a_kind_tells_alternatives_apart() {
    #[derive(ArmObject, Debug, PartialEq)]
    enum Stored {
        Group,
        ProductCategory,
    }
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(entity = "(group) (product_category)")]
    struct Collection {
        #[aim(kind)]
        stored_as: Stored,
        #[aim(path = "(group.name) (product_category.name)")]
        name: String,
    }
    #[derive(ArmObject, Debug, PartialEq)]
    enum Space {
        GeometricRepresentationContext,
        ParametricRepresentationContext,
    }
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(entity = "representation")]
    struct Model {
        #[aim(
            kind,
            path = "representation.context_of_items -> representation_context =>
                            (geometric_representation_context) (parametric_representation_context)"
        )]
        space: Space,
    }
    let mut graph = Graph::new();
    for stored_as in [Stored::Group, Stored::ProductCategory] {
        round_trip(
            &mut graph,
            &Collection {
                stored_as,
                name: "a".into(),
            },
        );
    }
    assert_has(&graph, "#1=GROUP('a',$);");
    assert_has(&graph, "#2=PRODUCT_CATEGORY('a',$);");

    let graph =
        graph_of("#1=PARAMETRIC_REPRESENTATION_CONTEXT('','');#2=REPRESENTATION('',(),#1);");
    assert_eq!(
        read_all::<Model>(&graph),
        [Model {
            space: Space::ParametricRepresentationContext
        }]
    );
}

#[derive(ArmObject, Debug, PartialEq)]
#[aim(entity = "product", condition = "product.description = 'tool'")]
struct Tool;

#[derive(ArmObject, Debug, PartialEq)]
#[aim(entity = "product")]
struct Part;

#[derive(ArmObject, Debug, PartialEq)]
#[aim(entity = "general_property")]
struct Property;

#[derive(ArmObject, Debug, PartialEq)]
enum Thing {
    Tool(Ref<Tool>),
    Part(Ref<Part>),
    Property(Ref<Property>),
}

#[derive(ArmObject, Debug, PartialEq)]
#[aim(entity = "applied_identification_assignment")]
struct Tag {
    #[aim(path = "applied_identification_assignment.items[i]")]
    things: Vec<Thing>,
}

#[test]
fn a_select_takes_the_first_variant_that_recognises_the_target() {
    let mut graph = Graph::new();
    let property = round_trip(&mut graph, &Property);
    let (tool, part) = (round_trip(&mut graph, &Tool), round_trip(&mut graph, &Part));
    let things = vec![
        Thing::Property(property),
        Thing::Tool(tool),
        Thing::Part(part),
    ];
    round_trip(&mut graph, &Tag { things });
}

#[test]
fn a_select_passes_over_other_targets_and_does_not_write_them() {
    let mut graph = graph_of(
        "#1=DOCUMENT_TYPE('');#2=DOCUMENT('','',$,#1);#3=PRODUCT('','',$,());
         #4=IDENTIFICATION_ROLE('',$);#5=APPLIED_IDENTIFICATION_ASSIGNMENT('',#4,(#2,#3));",
    );
    let tag = |id| Tag {
        things: vec![Thing::Part(Id::new(id).into())],
    };
    assert_eq!(read_all::<Tag>(&graph), [tag(3)]);
    assert_eq!(
        tag(2).to_aim(&mut graph).unwrap_err().attribute(),
        Some("things")
    );
}

#[test]
fn a_select_may_mix_values_and_references() {
    #[derive(ArmObject, Debug, PartialEq)]
    enum Load {
        Mass(f64),
        Remark(String),
        Stacked(Ref<Pallet>),
    }
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(entity = "pallet", schema = "tests/tables/depot.exp")]
    #[aim(default = "pallet {pallet.height = 1.0} {pallet.layers = 1} {pallet.sealed = .F.}")]
    struct Pallet {
        #[aim(
            path = "pallet.load -> reading (reading = mass) (reading = remark) (reading = pallet)"
        )]
        load: Option<Load>,
    }
    let mut graph = Graph::with_schema(Pallet::schema());
    let empty = round_trip(&mut graph, &Pallet { load: None });
    for load in [
        Load::Mass(2.5),
        Load::Remark("wet".into()),
        Load::Stacked(empty),
    ] {
        round_trip(&mut graph, &Pallet { load: Some(load) });
    }
    assert_has(&graph, "(),MASS(2.5));");
    assert_has(&graph, "(),REMARK('wet'));");
    assert_has(&graph, "(),#1);");
}
