//! `stepmap extract`: how an item is named, and what is said.

use crate::Folder;

fn folder_with(instances: &str) -> Folder {
    let path = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../cad/tests/cases/red-pin.stp"
    );
    let text = std::fs::read_to_string(path)
        .unwrap()
        .replace("PRODUCT('pin',", "PRODUCT('P-7',");
    let folder = Folder::new();
    folder.put(
        "a.stp",
        text.replace("ENDSEC;\nEND", &format!("{instances}\nENDSEC;\nEND")),
    );
    folder
}

#[test]
fn an_item_is_named_by_its_number_its_name_or_its_instance() {
    let folder = folder_with("");
    for item in ["P-7", "pin", "#20", "#22"] {
        let run = folder
            .run(&["extract", "a.stp", item, "-o", "b.stp"])
            .succeeds();
        assert_eq!((&*run.out, &*run.err), ("", ""));
        let bom = folder
            .run(&["bom", "b.stp", "--format", "json"])
            .succeeds()
            .json();
        assert_eq!(bom["items"].as_array().unwrap().len(), 1);
        assert_eq!(bom["items"][0]["bodies"][0]["colour"], "#ff0000");
    }
    folder
        .run(&["extract", "a.stp", "pin", "-o", "b.stpZ"])
        .succeeds();
    folder.run(&["validate", "b.stpZ"]).succeeds();
}

#[test]
fn a_wrong_item_or_output_is_refused() {
    let folder = folder_with("#80=PRODUCT('P-8','pin','',(#2));");
    for (item, cause) in [
        (
            "bolt",
            "a.stp: no item has the number or the name 'bolt'; there are #10 'frame', #20 'pin'",
        ),
        (
            "pin",
            "'pin' is ambiguous; give the instance of one of #20 'pin', #80 'pin'",
        ),
        ("#60", "a.stp: #60: is not a part"),
        ("#999", "#999: there is no such instance"),
    ] {
        folder
            .run(&["extract", "a.stp", item, "-o", "b.stp"])
            .exits(1)
            .says(cause);
        assert!(!folder.path("b.stp").exists());
    }
    folder
        .run(&["extract", "a.stp", "P-7", "-o", "a.stp"])
        .exits(2)
        .says("is an input");
}

#[test]
fn a_damaged_placement_is_copied_with_a_warning() {
    let folder = folder_with("#46=DIRECTION('',(0.,0.,0.));");
    folder.put(
        "a.stp",
        folder.text("a.stp").replace("#45,$,$", "#45,#46,$"),
    );
    folder
        .run(&["extract", "a.stp", "frame", "-o", "b.stp"])
        .succeeds()
        .says("the frame #44 is unusable");
}

#[test]
fn what_stays_behind_gets_a_warning() {
    folder_with("#80=PRODUCT_DEFINITION_RELATIONSHIP('','replaces',$,#22,#12);")
        .run(&["extract", "a.stp", "pin", "-o", "b.stp"])
        .succeeds()
        .says("warning: a.stp:47: #80 (product_definition_relationship) is left out");
}
