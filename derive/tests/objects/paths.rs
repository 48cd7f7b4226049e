//! Fields of each type, mapped by `path`.

use stepmap::{ArmObject, Graph, Id, Language, Measure, Ref, Text, Value};

use crate::{assert_has, graph_of, read_all, round_trip, text_of};

#[derive(ArmObject, Debug, PartialEq)]
#[aim(entity = "product")]
struct Part {
    #[aim(path = "product.id")]
    number: String,
    #[aim(path = "product <- product_related_product_category.products[i]
                  product_related_product_category <= product_category
                  product_category.name")]
    categories: Vec<String>,
}

fn part(number: &str, categories: &[&str]) -> Part {
    Part {
        number: number.into(),
        categories: categories.iter().map(|name| name.to_string()).collect(),
    }
}

const TWO_PARTS: &str = "#1=APPLICATION_CONTEXT('design');
#2=PRODUCT_CONTEXT('',#1,'mechanical');
#3=PRODUCT('bolt','Bolt','tool',(#2));
#4=PRODUCT('nut','Nut',$,(#2));
#5=PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,(#3,#4));
#6=PRODUCT_RELATED_PRODUCT_CATEGORY('standard',$,(#3));";

#[test]
fn parts_are_read_updated_and_removed() {
    let mut graph = graph_of(TWO_PARTS);
    let expected = [part("bolt", &["part", "standard"]), part("nut", &["part"])];
    assert_eq!(read_all::<Part>(&graph), expected);

    part("screw", &["standard"])
        .update(&mut graph, Id::new(3))
        .unwrap();
    assert_has(&graph, "#3=PRODUCT('screw','Bolt','tool',(#2));");
    assert_has(
        &graph,
        "#5=PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,(#4));",
    );
    Part::remove(&mut graph, Id::new(4)).unwrap();
    assert_eq!(read_all::<Part>(&graph), [part("screw", &["standard"])]);
}

#[test]
fn parts_in_an_empty_graph_share_one_context() {
    let mut graph = Graph::new();
    round_trip(&mut graph, &part("bolt", &["part", "standard"]));
    round_trip(&mut graph, &part("nut", &[]));
    assert_eq!(graph.instances_of("product_context").count(), 1);
    assert_eq!(graph.instances_of("application_context").count(), 1);
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn every_product_of_the_real_files_is_a_part() {
    let corpus = std::env::var("STEPMAP_CORPUS").expect("STEPMAP_CORPUS names the corpus");
    let folder = std::path::Path::new(&corpus).join("files/cad");
    let mut count = 0;
    for entry in std::fs::read_dir(&folder).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|end| end != "tsv") {
            let graph = Graph::open(&path).unwrap();
            let parts = read_all::<Part>(&graph).len();
            assert_eq!(parts, graph.instances_of("product").count(), "{path:?}");
            count += parts;
        }
    }
    assert!(count > 40);
    let parts = read_all::<Part>(&Graph::open(folder.join("as1-oc-214.stp")).unwrap());
    assert_eq!(parts.len(), 9);
    assert_eq!(parts[0], part("as1", &["part"]));
}

#[derive(ArmObject, Debug, PartialEq)]
#[aim(
    entity = "product",
    condition = "product.description = 'tool' -- a comment"
)]
#[aim(condition = "!{product.id = 'none'}")]
struct Tool {
    #[aim(path = "product.id", rename = "tool_number")]
    number: String,
    #[aim(skip)]
    uses: u32,
}

#[test]
fn a_condition_is_tested_and_made_true() {
    let tool = |number: &str| Tool {
        number: number.into(),
        uses: 0,
    };
    let mut graph = graph_of(TWO_PARTS);
    assert_eq!(read_all::<Tool>(&graph), [tool("bolt")]);
    round_trip(&mut graph, &tool("saw"));
    assert_has(&graph, "PRODUCT('saw','','tool',");

    let before = text_of(&graph);
    assert!(tool("none").to_aim(&mut graph).is_err());
    assert_eq!(text_of(&graph), before);
}

#[test]
fn a_missing_value_costs_only_its_field() {
    #[derive(ArmObject, Debug)]
    #[aim(entity = "product", object = "Item")]
    struct Described {
        #[aim(path = "product.name")]
        name: String,
        #[aim(path = "product.description", rename = "remark")]
        description: String,
    }
    let (graph, nut) = (graph_of(TWO_PARTS), Ref::new(Id::new(4)));
    let error = Described::from_aim(&graph, nut).unwrap_err();
    assert_eq!(
        (error.object(), error.attribute()),
        (Some("item"), Some("remark"))
    );
    assert_eq!(Described::read_name(&graph, nut).unwrap(), "Nut");
}

#[derive(ArmObject, Debug, PartialEq)]
#[aim(entity = "product_definition_formation")]
struct ToolVersion {
    #[aim(path = "product_definition_formation.of_product")]
    tool: Option<Ref<Tool>>,
    #[aim(path = "product_definition_formation.of_product -> product")]
    anything: Id,
    #[aim(path = "product_definition_formation <-
                  product_definition_formation_relationship.related_product_definition_formation
                  product_definition_formation_relationship.relating_product_definition_formation")]
    predecessors: Vec<Ref<Self>>,
}

#[test]
fn a_reference_takes_only_its_type() {
    let versions =
        "#7=PRODUCT_DEFINITION_FORMATION('a',$,#3);#8=PRODUCT_DEFINITION_FORMATION('a',$,#4);";
    let mut graph = graph_of(&format!("{TWO_PARTS}{versions}"));
    let version = |tool: Option<u64>, anything: u64| ToolVersion {
        tool: tool.map(|id| Id::new(id).into()),
        anything: Id::new(anything),
        predecessors: Vec::new(),
    };
    assert_eq!(
        read_all::<ToolVersion>(&graph),
        [version(Some(3), 3), version(None, 4)]
    );

    let predecessors = vec![Id::new(7).into(), Id::new(8).into()];
    round_trip(
        &mut graph,
        &ToolVersion {
            predecessors,
            ..version(Some(3), 3)
        },
    );
    let error = version(Some(4), 4).to_aim(&mut graph).unwrap_err();
    assert_eq!(error.attribute(), Some("tool"));
    // It would read back as a tool.
    assert!(version(None, 3).to_aim(&mut graph).is_err());
}

#[test]
fn a_text_has_its_translations() {
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(entity = "product")]
    struct Named {
        #[aim(path = "product.name")]
        title: Text,
    }
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(entity = "effectivity")]
    struct Effectivity {
        // A derived attribute, which a `description_attribute` stores.
        #[aim(path = "effectivity.description")]
        remark: Option<Text>,
    }
    let text = Text::from("bolt")
        .in_language(Language::new("en"))
        .translated(Language::new("de"), "Bolzen");
    let mut graph = Graph::new();
    round_trip(
        &mut graph,
        &Named {
            title: text.clone(),
        },
    );
    assert_has(&graph, "MULTI_LANGUAGE_ATTRIBUTE_ASSIGNMENT('name',");

    round_trip(&mut graph, &Effectivity { remark: Some(text) });
    assert_has(&graph, "MULTI_LANGUAGE_ATTRIBUTE_ASSIGNMENT('description',");
}

#[test]
fn a_path_may_stop_at_the_instance_whose_one_text_is_meant() {
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(entity = "representation")]
    struct Note {
        #[aim(path = "representation.items[i] -> descriptive_representation_item")]
        body: Text,
    }
    let body = Text::from("deburr").translated(Language::new("de"), "entgraten");
    let mut graph = Graph::new();
    round_trip(&mut graph, &Note { body });
    assert_has(&graph, "DESCRIPTIVE_REPRESENTATION_ITEM('','deburr')");
    assert_has(&graph, "MULTI_LANGUAGE_ATTRIBUTE_ASSIGNMENT('description',");
}

#[test]
fn measures_raw_values_and_presence() {
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(entity = "measure_representation_item")]
    struct Length {
        #[aim(path = "measure_representation_item <= measure_with_unit")]
        length: Measure,
    }
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(entity = "value_representation_item")]
    struct Figure {
        #[aim(path = "value_representation_item.value_component")]
        value: Value,
    }
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(entity = "product")]
    struct Flagged {
        #[aim(path = "product <- product_related_product_category.products[i]
                      {product_category.name = 'standard'}")]
        is_standard: bool,
    }
    let unit = "#9=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));";
    let mut graph = graph_of(&format!("{TWO_PARTS}{unit}"));
    let flags = [true, false].map(|is_standard| Flagged { is_standard });
    assert_eq!(read_all::<Flagged>(&graph), flags);
    flags
        .iter()
        .for_each(|flag| _ = round_trip(&mut graph, flag));

    round_trip(
        &mut graph,
        &Length {
            length: Measure::new("length_measure", 2.5, Id::new(9)),
        },
    );
    assert_has(&graph, "('',LENGTH_MEASURE(2.5),#9)");
    round_trip(
        &mut graph,
        &Figure {
            value: Value::typed("count_measure", 3.0),
        },
    );
}

#[test]
fn a_schema_file_gives_its_dictionary() {
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(entity = "pallet", schema = "tests/tables/depot.exp")]
    struct Pallet {
        #[aim(path = "pallet.height")]
        height: f64,
        #[aim(path = "pallet.layers")]
        layers: i64,
        #[aim(path = "pallet.sealed")]
        is_sealed: bool,
        #[aim(path = "pallet.stops[i]")]
        stops: Vec<String>,
    }
    let stops = ["b", "a", "b"].map(String::from).into();
    let mut graph = Graph::with_schema(Pallet::schema());
    round_trip(
        &mut graph,
        &Pallet {
            height: 1.5,
            layers: 3,
            is_sealed: true,
            stops,
        },
    );
    assert_has(&graph, "PALLET('',1.5,3,.T.,('b','a','b'),$)");

    let without_schema = Graph::from_bytes("depot.stp", graph.to_bytes()).unwrap();
    let (_, pallet) = Pallet::all(&without_schema).next().unwrap();
    assert!(pallet.unwrap_err().message().contains("`schema()`"));
}

#[test]
fn another_built_in_schema_has_other_entities() {
    #[derive(ArmObject, Debug, PartialEq)]
    #[aim(entity = "mechanical_context", schema = "ap203")]
    struct Context {
        #[aim(path = "product_context.discipline_type")]
        discipline: String,
    }
    let mut graph = Graph::with_schema(Context::schema());
    round_trip(
        &mut graph,
        &Context {
            discipline: "mechanical".into(),
        },
    );
    assert_has(&graph, "CONFIG_CONTROL_DESIGN");
    assert_has(&graph, "=MECHANICAL_CONTEXT('',#");
}
