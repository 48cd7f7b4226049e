//! Files from real CAD systems, which are found through `STEPMAP_CORPUS`.

use std::fs;
use std::path::PathBuf;

use stepmap::{Graph, Value};

use crate::listing;

fn real_files() -> Vec<PathBuf> {
    let corpus = std::env::var_os("STEPMAP_CORPUS").expect("STEPMAP_CORPUS names the corpus");
    let files = PathBuf::from(corpus).join("files");
    let entries = ["cad", "ap238"]
        .iter()
        .flat_map(|name| fs::read_dir(files.join(name)).unwrap());
    let paths = entries.map(|entry| entry.unwrap().path());
    let paths: Vec<_> = paths.filter(|path| !path.ends_with("INDEX.tsv")).collect();
    assert_eq!(paths.len(), 42);
    paths
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn real_files_open_and_save_byte_for_byte() {
    for path in real_files() {
        let graph = Graph::open(&path).unwrap();
        assert!(
            graph.to_bytes() == fs::read(&path).unwrap(),
            "{}",
            path.display()
        );
    }
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn products_are_as_many_as_the_index_says() {
    let folder = real_files()[0].parent().unwrap().to_owned();
    for row in fs::read_to_string(folder.join("INDEX.tsv"))
        .unwrap()
        .lines()
        .skip(1)
    {
        let cells: Vec<_> = row.split('\t').collect();
        if !cells[1].starts_with("AP210") {
            let graph = Graph::open(folder.join(cells[0])).unwrap();
            assert_eq!(
                graph.instances_of("product").count().to_string(),
                cells[3],
                "{row}"
            );
        }
    }
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn our_spelling_of_real_files_reads_the_same() {
    for path in real_files() {
        let lines = listing(&Graph::open(&path).unwrap());
        let data = lines.join("\n");
        let text = format!("ISO-10303-21;HEADER;ENDSEC;DATA;{data}ENDSEC;END-ISO-10303-21;");
        let respelt = Graph::from_bytes("respelt", text).unwrap();
        assert!(listing(&respelt) == lines, "{}", path.display());
    }
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn renaming_a_product_changes_that_string_alone() {
    for path in real_files() {
        let before = fs::read(&path).unwrap();
        let mut graph = Graph::open(&path).unwrap();
        let product = graph.instances_of("product").next().unwrap().id();
        graph.set(product, "name", "~".into()).unwrap();
        let after = graph.to_bytes();

        let at = before
            .iter()
            .zip(&after)
            .position(|(old, new)| old != new)
            .unwrap();
        assert_eq!(&after[at - 1..at + 2], b"'~'", "{}", path.display());
        assert!(before.ends_with(&after[at + 1..]), "{}", path.display());
        let reopened = Graph::from_bytes("renamed", after).unwrap();
        assert_eq!(reopened.len(), graph.len());
        assert_eq!(
            reopened.instance(product).unwrap().get("name"),
            Some(Value::from("~"))
        );
    }
}
