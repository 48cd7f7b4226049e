//! Any bytes are refused with a place, or they open, read, save unchanged and survive edits.

#![no_main]

use stepmap::{Graph, Id, OpenOptions, Value};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    check(bytes);
    // In a frame, every mutation reaches the instances.
    check(&framed(bytes));
});

fn framed(data: &[u8]) -> Vec<u8> {
    [
        b"ISO-10303-21;HEADER;ENDSEC;DATA;",
        data,
        b"ENDSEC;END-ISO-10303-21;",
    ]
    .concat()
}

fn check(bytes: &[u8]) {
    let mut options = OpenOptions::new().size_limit(1 << 20);
    if bytes.len().is_multiple_of(4) {
        options = options.encoding("shift_jis");
    }
    let compressed = bytes.starts_with(b"PK") || bytes.starts_with(b"\x1F\x8B");
    let mut graph = match options.open_bytes("fuzz", bytes) {
        Ok(graph) => graph,
        Err(error) => {
            return assert!(error.line().is_some() || compressed);
        }
    };
    assert!(compressed || graph.to_bytes() == bytes);
    let lines = listing(&graph);
    let respelt = Graph::from_bytes("respelt", framed(lines.concat().as_bytes())).unwrap();
    assert_eq!(listing(&respelt), lines);
    check_referrers(&graph);

    // A guess depends on all texts, so an edit of one may change how the others are read.
    if !bytes.len().is_multiple_of(4) && str::from_utf8(bytes).is_err() {
        options = options.encoding("windows-1252");
        let Ok(stated) = options.open_bytes("fuzz", bytes) else {
            return;
        };
        graph = stated;
    }
    edit(&mut graph);
    check_referrers(&graph);
    let reopened = options.open_bytes("edited", graph.to_bytes()).unwrap();
    assert_eq!(listing(&reopened), listing(&graph));
}

fn listing(graph: &Graph) -> Vec<String> {
    graph
        .ids()
        .map(|id| graph.instance(id).unwrap().to_string())
        .collect()
}

fn edit(graph: &mut Graph) {
    for id in Vec::from_iter(graph.ids()) {
        if graph.set(id, "description", "é'\\".into()).is_err() {
            _ = graph.delete(id);
        }
    }
    _ = graph.add(&["group"], [("name", "added".into())]);
}

/// The reverse index says what the values say.
fn check_referrers(graph: &Graph) {
    fn collect(value: Value, targets: &mut Vec<Id>) {
        match value {
            Value::Ref(id) => targets.push(id),
            Value::List(members) => members.into_iter().for_each(|m| collect(m, targets)),
            Value::Typed(_, inner) => collect(*inner, targets),
            _ => {}
        }
    }
    let (mut forwards, mut backwards) = (Vec::new(), Vec::new());
    for instance in graph.ids().filter_map(|id| graph.instance(id)) {
        let mut targets = Vec::new();
        instance
            .parameters()
            .for_each(|value| collect(value, &mut targets));
        targets.retain(|&target| graph.contains(target));
        forwards.extend(targets.into_iter().map(|target| (target, instance.id())));
        backwards.extend(
            instance
                .referrers()
                .map(|referrer| (instance.id(), referrer.id())),
        );
    }
    forwards.sort();
    forwards.dedup();
    assert_eq!(forwards, backwards);
}
