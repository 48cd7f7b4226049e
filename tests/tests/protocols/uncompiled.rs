//! Tables that are run without compiling give what their generated code gives. `round_trips`
//! compares the two ways on every sample of the tests' tables; here are the ready-made objects, and
//! real files.

use serde_json::Value as Json;
use stepmap::samples::Operations;
use stepmap::{Graph, ObjectType, OpenOptions, Tables, json};
use stepmap_codegen::Config;
use stepmap_tests::{protocol, round_trip};

fn ready_made() -> Tables {
    let config = Config::new().also_aim(stepmap_ap214::ALSO_AIM);
    let tables = stepmap_ap214::TABLES.iter();
    let config = tables.fold(config, |config, (name, text)| {
        config.table_text(*name, *text)
    });
    Tables::load(&config).unwrap()
}

#[test]
fn the_ready_made_objects_are_written_alike() {
    let (tables, compiled) = (ready_made(), stepmap_ap214::OBJECTS.iter());
    let calls: Vec<&dyn Operations> = compiled.map(|it| it as _).collect();
    let outcome = round_trip(&tables, &calls);
    assert_eq!([outcome.differences, outcome.failures].concat(), [""; 0]);
    let plans = tables.compilation().plan.objects.iter();
    let writable = plans.filter(|it| it.create.is_ok()).count();
    assert_eq!(outcome.counts.objects, writable);
}

#[test]
fn a_target_that_is_only_a_rust_type_is_an_error() {
    let table = "object pool\n  element: group\n  attribute member to view\n    path: group <- \
        applied_group_assignment.assigned_group applied_group_assignment.items[i] -> mapped_item";
    let config = Config::new().table_text("pool.map", table);
    let error = Tables::load(&config.extern_path("view", "crate::View")).unwrap_err();
    assert!(
        error
            .message()
            .starts_with("`view` is known only by `extern_path`")
    );
}

/// Reads every STEP file of a corpus folder in both ways, and returns how many there are.
fn read_alike(
    folder: &str,
    options: impl Fn() -> OpenOptions,
    tables: &Tables,
    compiled: &[&'static ObjectType],
) -> usize {
    let read = |graph: &Graph, types| -> Vec<Result<Json, String>> {
        let objects = json::read(graph, types, &[]).unwrap();
        objects
            .map(|it| it.map_err(|error| error.to_string()))
            .collect()
    };
    let (mut files, mut objects) = (0, 0);
    for entry in protocol::corpus().join(folder).read_dir().unwrap() {
        let path = entry.unwrap().path();
        if let Ok(graph) = options().open(&path) {
            let expected = read(&graph, compiled);
            assert!(expected == read(&graph, tables.objects()), "{path:?}");
            (files, objects) = (files + 1, objects + expected.len());
        }
    }
    assert!(objects > files);
    files
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn files_from_cad_systems_are_read_alike() {
    let files = read_alike(
        "files/cad",
        OpenOptions::new,
        &ready_made(),
        stepmap_ap214::OBJECTS,
    );
    assert_eq!(files, 40);
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn step_nc_programs_are_read_alike() {
    let tables = Tables::load(&protocol::config("ap238")).unwrap();
    let calls = stepmap_tests::calls("ap238").iter();
    let compiled: Vec<_> = calls.map(|it| (it.object_type)()).collect();
    let options = || OpenOptions::new().schema(tables.schema());
    assert_eq!(read_alike("files/ap238", options, &tables, &compiled), 2);
}
