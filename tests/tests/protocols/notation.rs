//! What each form of the path notation reads from a file that no generated code wrote.

use stepmap::{Graph, Id, Measure, OpenOptions, Ref};
use stepmap_tests::notation::{
    Corner, Drill, DrillKind, Reamer, Step, StepUses, Tool, ToolFinish, ToolHand, schema,
};

const DATA: &str = "
#1=UNIT('mm');
#2=CONTEXT('');
#3=TAG_ROLE('keyword');
#4=TAG_ROLE('title');
#10=(COATED_TOOL()DRILL(2)TOOL('twist',$,.RIGHT.));
#11=SERIAL_ATTRIBUTE('T-1',#10);
#12=APPLIED_TAG_ASSIGNMENT('sharp',#3,(#10,#30));
#13=APPLIED_TAG_ASSIGNMENT('no keyword',#4,(#10));
#14=SHEET('data',(#15,#16,#17,#18),#2,#10);
#15=MEASURE_ITEM('diameter',LENGTH_MEASURE(8.5),#1);
#16=MEASURE_ITEM('teeth',COUNT_MEASURE(2),#1);
#17=NOTE('coolant','on');
#18=NOTE('finish','fine');
#19=SHEET('outline',(#20,#17),#2,#10);
#20=BUNDLE('',ITEM_LIST((#22,#21,#22)));
#21=POINT('',(1.,2.));
#22=POINT('',(3.,4.,5.));
#23=SHEET('notes',(#24,#25),#2,#10);
#24=NOTE('public','keep dry');
#25=NOTE('private','cheap');
#30=TOOL('reamer','reaming',$);
#31=TOOL('left-handed','reaming',.LEFT.);
#32=MILL('a subtype','reaming',$);
#40=STEP('all',.T.);
#41=STEP('first',$);
#42=STEP('second',.F.);
#43=STEP_SEQUENCE('',#40,#42,2.);
#44=STEP_SEQUENCE('',#40,#41,1.);
#45=STEP_RELATIONSHIP('needs',#42,#41);
#46=STEP_RELATIONSHIP('needs',#41,#40);
#47=STEP_RELATIONSHIP('needs',#40,#42);
#48=TOOL_USAGE(#10,#41);
#49=TOOL_USAGE(#30,#41);
#50=TOOL_USAGE(#31,#41);";

fn graph() -> Graph {
    let text = format!(
        "ISO-10303-21;\nHEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');\n\
         FILE_SCHEMA(('WORKSHOP'));\nENDSEC;\nDATA;{DATA}\nENDSEC;\nEND-ISO-10303-21;\n"
    );
    OpenOptions::new()
        .schema(schema())
        .open_bytes("workshop.stp", text)
        .unwrap()
}

fn at<T>(number: u64) -> Ref<T> {
    Id::new(number).into()
}

#[test]
fn values_of_every_type() {
    let drill = Drill {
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
    };
    assert_eq!(Drill::from_aim(&graph(), Id::new(10)).unwrap(), drill);
    assert_eq!(
        Corner::from_aim(&graph(), Id::new(22)).unwrap(),
        Corner { x: 3.0, y: 4.0 }
    );
    assert!(!Tool::read_is_cooled(&graph(), at(30)).unwrap());
}

#[test]
fn a_subtype_narrows_its_supertype_and_all_includes_it() {
    let graph = graph();
    assert_eq!(
        Reamer::all(&graph).map(|(id, _)| id).collect::<Vec<_>>(),
        [at(30)]
    );
    assert_eq!(
        Tool::all(&graph).map(|(id, _)| id).collect::<Vec<_>>(),
        [at::<Drill>(10).upcast(), at(30), at(31), at(32)]
    );
}

#[test]
fn a_list_is_in_the_order_of_its_positions_and_a_cyclic_tree_ends() {
    let graph = graph();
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
}

#[test]
fn a_copy_follows_its_value_and_goes_with_its_object() {
    let mut graph = Graph::with_schema(schema());
    let titles = |graph: &Graph| {
        graph
            .instances_of("tag_assignment")
            .map(|tag| tag.get("tag").unwrap().to_string())
            .collect::<Vec<_>>()
    };
    let id = Step {
        name: "drill".into(),
        ..Step::default()
    }
    .to_aim(&mut graph)
    .unwrap();
    assert_eq!(titles(&graph), ["'drill'"]);
    Step {
        name: "ream".into(),
        ..Step::default()
    }
    .update(&mut graph, id)
    .unwrap();
    assert_eq!(titles(&graph), ["'ream'"]);
    Step::remove(&mut graph, id).unwrap();
    assert!(graph.is_empty());
}
