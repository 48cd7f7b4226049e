//! Where new instances are written.

use stepmap::{Graph, Id, Value};

use crate::{file, open, saved};

fn add_property(graph: &mut Graph, name: &str, of: u64) {
    let values = [
        ("name", name.into()),
        ("definition", Value::Ref(Id::new(of))),
    ];
    graph.add(&["property_definition"], values).unwrap();
}

#[test]
fn a_new_property_goes_before_those_that_its_part_has() {
    let parts = "#1=CHARACTERIZED_OBJECT('a',$);#2=CHARACTERIZED_OBJECT('b',$);";
    let mut graph = open(file(&format!(
        "{parts}\n#3=GROUP('gone',$);\n  #5=MATERIAL_PROPERTY('first',$,#1);\n#4=PROPERTY_DEFINITION('second',$,#1);"
    )));
    add_property(&mut graph, "x", 1);
    add_property(&mut graph, "y", 2);
    add_property(&mut graph, "z", 1);
    graph.set(5, "name", "edited".into()).unwrap();
    graph.delete(3).unwrap();
    let expected = format!(
        "{parts}\n#6=PROPERTY_DEFINITION('x',$,#1);\n#8=PROPERTY_DEFINITION('z',$,#1);\n  \
         #5=MATERIAL_PROPERTY('edited',$,#1);\n#4=PROPERTY_DEFINITION('second',$,#1);\n\
         #7=PROPERTY_DEFINITION('y',$,#2);"
    );
    assert_eq!(saved(&graph), file(&expected));
}

#[test]
fn a_line_of_several_instances_stays_one_line() {
    let text = |new: &str| {
        file(&format!(
            "#1=CHARACTERIZED_OBJECT('a',$); {new}#2=PROPERTY_DEFINITION('b',$,#1);"
        ))
    };
    let mut graph = open(text(""));
    add_property(&mut graph, "c", 1);
    assert_eq!(saved(&graph), text("#3=PROPERTY_DEFINITION('c',$,#1);"));
}

#[test]
fn a_new_instance_goes_into_the_section_of_its_schema() {
    let text = |sections: &[&str]| {
        let header = "HEADER;FILE_SCHEMA(('OTHER','AUTOMOTIVE_DESIGN { 1 }'));ENDSEC;";
        format!(
            "ISO-10303-21;{header}\n{}END-ISO-10303-21;",
            sections.concat()
        )
    };
    let (ours, end) = ("DATA('one',('automotive_design'));\n", "ENDSEC;\n");
    let other = |name: &str| format!("DATA('added',('OTHER'));\n#1=GROUP('{name}',$);\nENDSEC;\n");
    let (old, edited, new) = (other("old"), other("edited"), "#2=GROUP('new',$);\n");
    let opening = "DATA('added+',('AUTOMOTIVE_DESIGN { 1 }'));\n";
    for (before, after) in [
        (&[ours, end, &old][..], [ours, new, end, &edited]),
        (&[&old, ours, end], [&edited, ours, new, end]),
        (&[&old], [&edited, opening, new, end]),
    ] {
        let mut graph = open(text(before));
        graph.set(1, "name", "edited".into()).unwrap();
        graph.add(&["group"], [("name", "new".into())]).unwrap();
        assert_eq!(saved(&graph), text(&after));
    }
}
