//! A program with every key of `#[aim(..)]` and every type of field.

use stepmap::{ArmObject, Graph, Id, Language, Measure, OpenOptions, Ref, Text, Value};

use crate::{add, at, change, frozen};

#[derive(ArmObject, Clone, Debug, PartialEq)]
#[aim(
    entity = "product",
    condition = "product.description = 'tool'",
    schema = "ap214"
)]
#[aim(default = "product.frame_of_reference[i] -> product_context
                 product_context.discipline_type = 'mechanical'")]
struct Tool {
    #[aim(path = "product.id", rename = "id")]
    number: String,
    #[aim(path = "product.name")]
    name: Text,
    #[aim(path = "product <- product_related_product_category.products[i] product_category.name")]
    categories: Vec<String>,
    #[aim(skip)]
    is_selected: bool,
}

#[derive(ArmObject, Debug, PartialEq)]
enum Subject {
    Tool(Ref<Tool>),
    Item(Ref<stepmap_ap214::Item>),
}

#[derive(ArmObject, Debug, PartialEq)]
enum Source {
    Made,
    Bought,
    #[aim(rename = "not_known")]
    Unknown,
}

#[derive(ArmObject, Debug, PartialEq)]
#[aim(entity = "product_definition_formation_with_specified_source")]
struct Version {
    #[aim(path = "product_definition_formation.of_product")]
    subject: Subject,
    #[aim(path = "product_definition_formation_with_specified_source.make_or_buy")]
    source: Source,
}

#[derive(ArmObject, Debug, PartialEq)]
#[aim(entity = "value_representation_item")]
struct Parameter {
    #[aim(path = "value_representation_item.value_component")]
    value: Value,
}

#[derive(ArmObject, Debug, PartialEq)]
enum Coating {
    Plain,
    Coated,
}

#[derive(ArmObject, Debug, PartialEq)]
#[aim(
    table = "frozen/tables/workshop.map",
    schema = "frozen/tables/workshop.exp",
    object = "drill"
)]
struct Bit {
    #[aim(kind)]
    coating: Coating,
    #[aim(rename = "name")]
    title: String,
    diameter: Option<Measure>,
    teeth: Option<f64>,
    is_cooled: bool,
    corners: Vec<Id>,
    flutes: i64,
}

#[derive(ArmObject, Debug, PartialEq)]
#[aim(table = "frozen/tables/workshop.map", table = "frozen/tables/rare.map")]
#[aim(
    schema = "frozen/tables/workshop.exp",
    arm = "frozen/tables/rare-arm.exp"
)]
struct Phase {
    is_timed: bool,
}

#[test]
fn structs_with_paths_are_written_and_read() {
    let mut graph = Graph::with_schema(Tool::schema());
    let tool = Tool {
        number: "T-1".into(),
        name: Text::from("saw").translated(Language::new("ger"), "Säge"),
        categories: vec!["tool".into()],
        is_selected: false,
    };
    let id = add(&mut graph, &tool);
    change(
        &mut graph,
        id,
        &Tool {
            number: "T-2".into(),
            ..tool
        },
    );
    assert_eq!(Tool::read_number(&graph, id).unwrap(), "T-2");
    let item = add(&mut graph, &stepmap_ap214::Item::default());
    add(
        &mut graph,
        &Version {
            subject: Subject::Item(item),
            source: Source::Made,
        },
    );
    let version = add(
        &mut graph,
        &Version {
            subject: Subject::Tool(id),
            source: Source::Unknown,
        },
    );
    add(
        &mut graph,
        &Parameter {
            value: Value::typed("ratio_measure", 0.5),
        },
    );
    let text = String::from_utf8(graph.to_bytes()).unwrap();
    for part in [
        "PRODUCT('T-2','saw','tool',",
        ",'mechanical')",
        ".NOT_KNOWN.",
        ".MADE.",
    ] {
        assert!(text.contains(part), "no {part} in {text}");
    }
    Version::remove(&mut graph, version).unwrap();
    Tool::remove(&mut graph, id).unwrap();
    assert_eq!(
        (Tool::all(&graph).len(), Version::all(&graph).len()),
        (0, 1)
    );
}

#[test]
fn structs_are_bound_to_tables() {
    let mut graph = OpenOptions::new()
        .schema(Bit::schema())
        .open(frozen("files/workshop.stp"))
        .unwrap();
    let bit = Bit {
        coating: Coating::Coated,
        title: "twist".into(),
        diameter: Some(Measure::new("length_measure", 8.5, Id::new(1))),
        teeth: Some(2.0),
        is_cooled: true,
        corners: [22, 21, 22].map(Id::new).into(),
        flutes: 2,
    };
    assert_eq!(Bit::from_aim(&graph, at(10)).unwrap(), bit);
    add(
        &mut graph,
        &Bit {
            coating: Coating::Plain,
            ..bit
        },
    );
    assert_eq!(
        Phase::from_aim(&graph, at(63)).unwrap(),
        Phase { is_timed: true }
    );
}
