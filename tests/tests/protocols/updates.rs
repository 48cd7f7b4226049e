//! Which instances an update keeps and which it deletes, on the objects of `tables/updates.map`.

use stepmap::{ArmObject, Graph, Id, OpenOptions, Ref};
use stepmap_tests::updates::{Booking, BookingResource, Drilling, Link, ListedNote, schema};

/// The instances after the object `#1` of `data` has been changed.
#[track_caller]
fn updated<T: ArmObject>(data: &str, change: impl FnOnce(&mut T)) -> String {
    let text = format!(
        "ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('WORKSHOP'));\nENDSEC;\nDATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n"
    );
    let mut graph: Graph = OpenOptions::new()
        .schema(schema())
        .open_bytes("workshop.stp", text)
        .unwrap();
    let mut object = T::from_aim(&graph, Id::new(1)).unwrap();
    change(&mut object);
    object.update(&mut graph, Id::new(1)).unwrap();
    let instances = graph
        .ids()
        .map(|id| graph.instance(id).unwrap().to_string());
    instances.collect::<Vec<_>>().join(" ")
}

#[test]
fn an_instance_that_only_a_condition_needs_gets_its_new_value_in_place() {
    let data = "#1=NOTE('','a'); #2=SHEET('catalogue',(#1),#3,#4); #3=CONTEXT('unmapped'); \
                #4=DRILL('',$,$,2); #5=DRILL('',$,$,3);";
    assert_eq!(
        updated(data, |note: &mut ListedNote| note.subject =
            Some(Ref::new(Id::new(5)))),
        data.replace("#3,#4)", "#3,#5)")
    );
}

#[test]
fn the_instances_of_a_cleared_value_go_though_a_field_completes_them() {
    let data =
        "#1=STEP('',$); #2=TOOL_USAGE(#3,#1); #3=DRILL('',$,$,2); #4=SERIAL_ATTRIBUTE('T-1',#3);";
    assert_eq!(
        updated(data, |drilling: &mut Drilling| (
            drilling.serial,
            drilling.flutes
        ) = (None, None)),
        "#1=STEP('',$);"
    );
}

#[test]
fn a_target_takes_the_place_of_the_instances_that_led_to_another() {
    let stays = "#2=STEP('',$); #3=MILL('',$,$); #4=POINT('',(0.,0.));";
    let data = format!(
        "#1=TOOL_USAGE(#5,#2); {stays} #5=COATED_TOOL('',$,$); #6=SHEET('',(#4),#7,#5); #7=CONTEXT('');"
    );
    let cutter = BookingResource::Cutter(Ref::new(Id::new(3)));
    // No row leads to the context, but only the sheet used it.
    assert_eq!(
        updated(&data, |booking: &mut Booking| booking.resource = cutter),
        format!("#1=TOOL_USAGE(#3,#2); {stays}")
    );
}

#[test]
fn an_instance_that_the_object_needs_outlives_the_values_that_hung_on_it() {
    let stays =
        "#1=STEP_RELATIONSHIP('',#2,#3); #2=STEP('',$); #3=STEP('end',.T.); #4=TOOL('',$,$);";
    assert_eq!(
        updated(
            &format!("{stays} #5=TOOL_USAGE(#4,#3);"),
            |link: &mut Link| link.tools.clear()
        ),
        stays
    );
}
