//! A program whose build script uses every option, and an object of `stepmap-ap214`.

use stepmap::Graph;
use stepmap_ap214::Item;
use stepmap_compat::rebuilt::options::{Check, OBJECTS};

use crate::add;

#[test]
fn an_object_refers_to_a_ready_made_one() {
    let mut graph = Graph::new();
    let bracket = Item {
        id: "B-100".into(),
        ..Item::default()
    };
    let parts = vec![add(&mut graph, &bracket)];
    let check = Check {
        name: "weld seams".into(),
        procedure: "X-ray".into(),
        parts,
    };
    check.to_aim(&mut graph).unwrap();

    let graph = Graph::from_bytes("bracket.stp", graph.to_bytes()).unwrap();
    let found: Vec<Check> = Check::all(&graph).map(|(_, it)| it.unwrap()).collect();
    assert_eq!(found, [check]);
    assert_eq!(found[0].parts[0].read(&graph).unwrap(), bracket);
    assert_eq!(OBJECTS.len(), 1);
}
