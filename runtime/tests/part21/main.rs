//! STEP files in and out, through the public interface.

mod corpus;

use stepmap::Graph;

/// Parses every value, and returns the instances in our own spelling.
fn listing(graph: &Graph) -> Vec<String> {
    graph
        .ids()
        .map(|id| graph.instance(id).unwrap().to_string())
        .collect()
}
