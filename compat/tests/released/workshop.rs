// A program on a schema of the user's own.

use stepmap::{Graph, Id, Measure, OpenOptions};

use crate::{add, at, change, frozen, numbers};

fn graph() -> Graph {
    OpenOptions::new()
        .schema(schema())
        .open(frozen("files/workshop.stp"))
        .unwrap()
}

fn drill() -> Drill {
    Drill {
        kind: DrillKind::Coated,
        name: "twist".into(),
        serial: Some("T-1".into()),
        hand: Some(ToolHand::Right),
        tags: vec!["sharp".into()],
        diameter: Some(Measure::new("length_measure", 8.5, Id::new(1))),
        teeth: Some(2.0),
        is_cooled: true,
        finish: Some(ToolFinish::Fine),
        corners: vec![at(22), at(21), at(22)],
        notes: vec!["keep dry".into()],
        flutes: 2,
    }
}

fn catalogue() -> Catalogue {
    Catalogue {
        kind: CatalogueKind::Closed,
        owner: at(30),
        keeper: Some("Ada".into()),
    }
}

#[test]
fn objects_are_read() {
    let graph = graph();
    assert_eq!(Drill::from_aim(&graph, at(10)).unwrap(), drill());
    assert_eq!(
        Corner::from_aim(&graph, at(22)).unwrap(),
        Corner { x: 3.0, y: 4.0 }
    );
    assert_eq!(Catalogue::from_aim(&graph, at(60)).unwrap(), catalogue());
    let phase = Phase {
        links: vec![at(64)],
        helper: None,
        is_timed: true,
        remark: None,
    };
    assert_eq!(Phase::from_aim(&graph, at(63)).unwrap(), phase);
    assert!(!Tool::read_is_cooled(&graph, at(30)).unwrap());
    assert_eq!(
        Step::read_sequence(&graph, at(40)).unwrap(),
        [at(41), at(42)]
    );
    assert_eq!(
        Step::read_needs(&graph, at(42)).unwrap(),
        [at(41), at(40), at(42)]
    );
    assert_eq!(
        Step::read_uses(&graph, at(41)).unwrap(),
        [StepUses::Drill(at(10)), StepUses::Reamer(at(30))]
    );
    assert_eq!(numbers::<Tool>(&graph), ["#10", "#30", "#31", "#32"]);
    assert_eq!(numbers::<Reamer>(&graph), ["#30"]);
    assert_eq!(numbers::<TwinDrill>(&graph), ["#10"]);
    assert_eq!(numbers::<Origin>(&graph), ["#62"]);
    assert_eq!(numbers::<Link>(&graph), ["#43", "#44", "#64"]);
    assert_eq!(numbers::<LabelHolder>(&graph), ["#3", "#4", "#65"]);
    assert_eq!(OBJECTS.len(), 13);
}

#[test]
fn objects_are_added_updated_and_removed() {
    let mut graph = graph();
    let tool = add(&mut graph, &drill());
    change(
        &mut graph,
        tool,
        &Drill {
            is_cooled: false,
            serial: None,
            corners: vec![at(21)],
            flutes: 3,
            ..drill()
        },
    );
    let step = Step {
        name: "bore".into(),
        is_enabled: Some(false),
        sequence: vec![at(42), at(41)],
        needs: Vec::new(),
        uses: vec![StepUses::Drill(tool), StepUses::Reamer(at(30))],
    };
    let step = add(&mut graph, &step);
    let text = String::from_utf8(graph.to_bytes()).unwrap();
    assert!(text.contains("APPLIED_TAG_ASSIGNMENT('bore',#4,"), "{text}");
    assert!(Drill::remove(&mut graph, tool).is_err());
    Step::remove(&mut graph, step).unwrap();
    Drill::remove(&mut graph, tool).unwrap();
    assert_eq!(numbers::<Drill>(&graph), ["#10"]);
    assert_eq!(Drill::from_aim(&graph, at(10)).unwrap(), drill());
}

#[test]
fn defaults_and_overlays_shape_what_is_written() {
    let mut graph = Graph::with_schema(schema());
    let owner = add(&mut graph, &Tool::default());
    add(
        &mut graph,
        &Catalogue {
            owner,
            ..catalogue()
        },
    );
    add(
        &mut graph,
        &Catalogue {
            kind: CatalogueKind::Open,
            owner,
            keeper: None,
        },
    );
    add(&mut graph, &Origin {});
    add(&mut graph, &TwinDrill {});
    let text = String::from_utf8(graph.to_bytes()).unwrap();
    for part in [
        "CONTEXT('shop floor')",
        "NOTE('key holder','Ada')",
        "NOTE('','empty')",
        "(0.5,1.5)",
        ".RIGHT.,2)",
    ] {
        assert!(text.contains(part), "no {part} in {text}");
    }
    assert!(
        Catalogue {
            owner,
            keeper: None,
            ..catalogue()
        }
        .to_aim(&mut graph)
        .is_err()
    );
    assert!(LabelHolder {}.to_aim(&mut graph).is_err());
}

#[test]
fn a_write_completes_its_targets() {
    let mut graph = graph();
    let helper = add(&mut graph, &Tool::default());
    change(
        &mut graph,
        at(64),
        &Link {
            from: at(40),
            to: at(41),
        },
    );
    let phase = Phase {
        links: vec![at(64)],
        helper: Some(helper.cast()),
        is_timed: true,
        remark: Some("dry".into()),
    };
    let phase = add(&mut graph, &phase);
    assert_eq!(Link::read_from(&graph, at(64)).unwrap(), phase.cast());
    let text = String::from_utf8(graph.to_bytes()).unwrap();
    assert!(text.contains("TOOL('','helping',$)"), "{text}");
}
