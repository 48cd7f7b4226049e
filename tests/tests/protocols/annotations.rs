//! An outside answer: the comments of the two STEP-NC programs, which STEP Tools' software wrote,
//! name the application objects and the value of each attribute.

use std::collections::{BTreeMap, BTreeSet};

use stepmap::{Graph, Id, OpenOptions, Value, json};
use stepmap_codegen::view::Literal;
use stepmap_codegen::view::{Chosen, Field, Storage};
use stepmap_tests::{calls, protocol};

/// The files follow an earlier edition, in which these had other names.
const RENAMED: [(&str, &str); 3] = [
    ("project", "manufacturing_project"),
    ("its_cutting_edge", "its_cutting_edges"),
    ("rapid_speed", "its_speed"),
];

const FORMATION: &str = "the annotation names the product_definition, and the table its formation; the values are compared on the formation";
const NO_ROW: &str = "clause 5 has no row for it: the ARM has it from a module, or not at all";
const OLD_VARIABLE: &str = "the member is an expression_representation_item, which this edition's schema and table replace by expression_item_representation_item";

/// Where an annotation and the table disagree, and why. Model-labelled.
const DIFFERENCES: [(&str, &str); 16] = [
    ("manufacturing_project", FORMATION),
    ("setup", FORMATION),
    (
        "workplan.its_setup",
        "the annotation ends at the product_definition, and the table goes on to its formation",
    ),
    (
        "cutting_component",
        "its `kind` is `$`, and the table asks for 'milling cutting edge'",
    ),
    (
        "endmill.its_cutting_edges",
        "the targets are no cutting components by the table, as above",
    ),
    (
        "reaming_cutting_tool.its_cutting_edges",
        "the targets are no cutting components by the table, as above",
    ),
    (
        "workpiece.its_rawpiece",
        "the file links the material by a make_from_usage_option too, so the table's path reaches two values",
    ),
    ("offset_vector.translate", OLD_VARIABLE),
    ("offset_vector.rotate", OLD_VARIABLE),
    (
        "cutter_location_trajectory.its_speed",
        "the annotation gives the flag 'true' of the earlier edition, where this one reads the speed's name, 'rapid'",
    ),
    ("machining_workingstep.its_id", NO_ROW),
    ("manufacturing_project.its_id", NO_ROW),
    ("workpiece.its_id", NO_ROW),
    ("workpiece.its_material", NO_ROW),
    ("workpiece.shape_definition", NO_ROW),
    ("workplan.its_id", NO_ROW),
];

fn current_name(name: &str) -> String {
    let name = name.to_lowercase();
    RENAMED
        .iter()
        .find(|(old, _)| *old == name)
        .map_or(name.clone(), |(_, new)| (*new).to_owned())
}

struct Annotation {
    object: String,
    id: Id,
    attributes: Vec<Attribute>,
}

struct Attribute {
    name: String,
    is_ordered: bool,
    /// For each value, the last instance on its path and the literal, if it is one.
    values: Vec<(Id, Option<String>)>,
}

fn annotations(text: &str) -> Vec<Annotation> {
    let mut found: Vec<Annotation> = Vec::new();
    for block in text.split("Application object: ").skip(1) {
        let (head, lines) = block.split("*/").next().unwrap().split_once('\n').unwrap();
        let (object, id) = head.trim().trim_end_matches(')').split_once(" (").unwrap();
        let mut annotation = Annotation {
            object: current_name(object),
            id: id.parse().unwrap(),
            attributes: Vec::new(),
        };
        for (title, rest) in lines
            .lines()
            .filter_map(|line| line.trim_start_matches([' ', '*']).split_once(':'))
        {
            let (path, literal) = rest
                .split_once('[')
                .map_or((rest, None), |(path, literal)| {
                    (path, literal.trim().strip_suffix(']'))
                });
            let value = (
                path.rsplit(',').next().unwrap().trim().parse().unwrap(),
                literal.map(|literal| literal.trim_matches('\'').to_owned()),
            );
            let name = current_name(title.split(' ').next().unwrap());
            match annotation
                .attributes
                .iter_mut()
                .find(|attribute| attribute.name == name)
            {
                Some(attribute) => attribute.values.push(value),
                None => annotation.attributes.push(Attribute {
                    name,
                    is_ordered: title.contains("[1]"),
                    values: vec![value],
                }),
            }
        }
        found.push(annotation);
    }
    found
}

/// How the generated code would spell the annotated value.
fn expected(graph: &Graph, field: &Field, (last, literal): &(Id, Option<String>)) -> String {
    let instance = graph.instance(*last).unwrap();
    let stands_for = |path: &stepmap_codegen::view::FieldPath| {
        match &path.storage {
        Storage::Literals(_, options) => options.iter().find(|(_, stored)| matches!(stored, Literal::Text(text) if Some(text) == literal.as_ref())).map(|(chosen, _)| chosen.clone()),
        _ => None,
    }
    };
    match (
        &field.paths[0].storage,
        literal,
        field.paths.iter().find_map(stands_for),
    ) {
        (_, _, Some(Chosen::Truth(truth))) => truth.to_string(),
        (Storage::Measure, ..) => match (
            instance.get("value_component"),
            instance.get("unit_component"),
        ) {
            (Some(Value::Typed(quantity, number)), Some(Value::Ref(unit))) => format!(
                "{quantity} {} in {unit}",
                number.to_string().parse::<f64>().unwrap()
            ),
            _ => last.to_string(),
        },
        (Storage::Real(_) | Storage::Integer(_) | Storage::Present, Some(literal), _) => {
            literal.clone()
        }
        (Storage::Reference, ..) | (_, None, _) => last.to_string(),
        (_, Some(text), _) => format!("{text:?}"),
    }
}

/// The milling program leaves the number of many measures out, and so gives no value there.
fn has_value(graph: &Graph, (last, _): &(Id, Option<String>)) -> bool {
    graph.instance(*last).unwrap().get("value_component") != Some(Value::Unset)
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn every_annotated_object_is_recognised_and_reads_the_annotated_values() {
    let compilation = protocol::config("ap238").compilation().unwrap();
    let (mut objects, mut values, mut differences) = (0, 0, BTreeMap::new());
    for file in ["cc1.stp", "milling.stp"] {
        let path = protocol::corpus().join("files/ap238").join(file);
        let graph = OpenOptions::new()
            .schema(compilation.aim.clone())
            .open(&path)
            .unwrap();
        for annotation in annotations(&std::fs::read_to_string(&path).unwrap()) {
            let mut all = compilation.plan.objects.iter().zip(calls("ap238"));
            let Some((object, calls)) = all.find(|(object, _)| object.name == annotation.object)
            else {
                continue;
            };
            let (recognised, mut id) = ((calls.object_type)().ids(&graph).unwrap(), annotation.id);
            if recognised.contains(&id) {
                objects += 1;
            } else {
                differences.insert(
                    object.name.clone(),
                    format!("{file} {id}: {:?}", (calls.read)(&graph, id)),
                );
                match graph.instance(id).unwrap().get("formation") {
                    Some(Value::Ref(formation)) => id = formation,
                    _ => continue,
                }
                assert!(recognised.contains(&id), "{id} is no {}", object.name);
            }
            for attribute in &annotation.attributes {
                let title = format!("{}.{}", object.name, attribute.name);
                let Some(index) = object
                    .fields
                    .iter()
                    .position(|field| field.name == attribute.name)
                else {
                    differences.insert(title, "no such field".to_owned());
                    continue;
                };
                let annotated = attribute
                    .values
                    .iter()
                    .filter(|value| has_value(&graph, value));
                let mut wanted: Vec<String> = annotated
                    .map(|value| expected(&graph, &object.fields[index], value))
                    .collect();
                let mut read = (calls.attribute)(&graph, id, index)
                    .unwrap_or_else(|error| vec![error.to_string()]);
                for values in [&mut wanted, &mut read]
                    .into_iter()
                    .filter(|_| !attribute.is_ordered)
                {
                    values.sort();
                    values.dedup();
                }
                if read == wanted {
                    values += wanted.len();
                } else {
                    differences.insert(
                        title,
                        format!("{file} {id}: annotated {wanted:?}, read {read:?}"),
                    );
                }
            }
        }
    }
    println!("{objects} objects and {values} values agree; the differences are {differences:#?}");
    let known: BTreeSet<&str> = DIFFERENCES.iter().map(|(title, _)| *title).collect();
    assert_eq!(
        differences
            .keys()
            .map(String::as_str)
            .collect::<BTreeSet<_>>(),
        known
    );
    assert_eq!((objects, values), (51, 243));
}

/// What a read of a whole program gives besides the objects of its comments: further objects, and
/// the attributes by which objects fail.
fn beyond_the_comments(file: &str) -> (Vec<String>, Vec<String>) {
    let path = protocol::corpus().join("files/ap238").join(file);
    let schema = protocol::config("ap238").compilation().unwrap().aim;
    let graph = OpenOptions::new().schema(schema).open(&path).unwrap();
    let named = annotations(&std::fs::read_to_string(&path).unwrap());
    let types = calls("ap238").iter().map(|it| (it.object_type)());
    let types: Vec<_> = types.collect();
    let (mut further, mut errors) = (Vec::new(), Vec::new());
    for read in json::read(&graph, &types, &[]).unwrap() {
        match read {
            Ok(object) => {
                let (name, id) = (object["@type"].as_str().unwrap(), &object["@id"]);
                if !named
                    .iter()
                    .any(|it| it.object == name && *id == it.id.to_string())
                {
                    further.push(name.to_owned());
                }
            }
            Err(error) => errors.push(format!(
                "{}.{}",
                error.object().unwrap(),
                error.attribute().unwrap()
            )),
        }
    }
    for list in [&mut further, &mut errors] {
        list.sort();
        list.dedup();
    }
    (further, errors)
}

/// The reasons are model-labelled.
#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn a_program_reads_as_the_objects_that_its_comments_name() {
    // The comments give a speed as an attribute, and a project or setup by another of its instances.
    let (further, errors) = beyond_the_comments("cc1.stp");
    assert_eq!(further, ["const_spindle_speed", "manufacturing_project"]);
    // Both are mandatory, and the file has neither.
    assert_eq!(
        errors,
        [
            "endmill.overall_assembly_length",
            "machining_workingstep.its_secplane"
        ]
    );

    let (further, errors) = beyond_the_comments("milling.stp");
    // The raw piece and the setup are definitions with a geometry, which is all that a workpiece is.
    assert_eq!(
        further,
        [
            "const_spindle_speed",
            "manufacturing_project",
            "setup",
            "workpiece"
        ]
    );
    assert_eq!(
        errors,
        [
            // The number is `$`.
            "const_cutting_speed.speed",
            // These two are mandatory and absent.
            "endmill.tool_cutting_edge_angle",
            "reaming_cutting_tool.taper_length",
            // See `DIFFERENCES`.
            "workpiece.its_rawpiece",
        ]
    );
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn a_file_that_was_opened_without_its_schema_is_an_error_and_not_empty() {
    let graph = Graph::open(protocol::corpus().join("files/ap238/cc1.stp")).unwrap();
    let error = (calls("ap238")[0].object_type)().ids(&graph).unwrap_err();
    assert!(
        error.message().contains("opened without its schema"),
        "{error}"
    );
}
