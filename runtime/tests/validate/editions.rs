//! Files of another edition than the dictionary.

use stepmap::validate::{Report, structure};
use stepmap::{Builtin, Graph, OpenOptions};

use crate::places;

fn file(schema: &str, data: &str) -> String {
    format!(
        "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');
        FILE_SCHEMA(('{schema}'));ENDSEC;DATA;{data}ENDSEC;END-ISO-10303-21;"
    )
}

fn inch(identifier: &str, dimensions: &str) -> Report {
    let data = format!(
        "#1=DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);
        #2=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));
        #3=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#2);
        #4=(CONVERSION_BASED_UNIT('inch',#3)LENGTH_UNIT()NAMED_UNIT({dimensions}));"
    );
    let text = file(&format!("AUTOMOTIVE_DESIGN{identifier}"), &data);
    structure(&Graph::from_bytes("inch.stp", text).unwrap())
}

#[test]
fn earlier_editions_of_ap214_store_the_dimensions_of_a_converted_unit() {
    let (first, third) = (" { 1 0 10303 214 1 1 1 1 }", " { 1 0 10303 214 3 1 1 }");
    for identifier in [first, "", "_CC2 { 1 2 10303 214 -1 1 5 1 }"] {
        assert!(inch(identifier, "#1").is_valid() && inch(identifier, "*").is_valid());
    }
    for (identifier, dimensions) in [(third, "#1"), (first, "#2"), (first, "$")] {
        let report = inch(identifier, dimensions);
        assert_eq!(places(report.findings()), ["named_unit.dimensions #4"]);
    }
    assert_eq!(
        inch(first, "#1").to_string(),
        "note: the file declares AP214 edition 1, and was checked against AP214 edition 3\n\
         checked structure only: 0 findings"
    );
    assert!(inch(third, "*").notes().is_empty() && inch("", "*").notes().is_empty());
}

#[test]
fn an_edition_that_overrides_the_header_is_noted() {
    let text = file(Builtin::Ap242e3.file_schema(), "");
    let notes = |options: OpenOptions| {
        structure(&options.open_bytes("a.stp", text.clone()).unwrap())
            .notes()
            .to_vec()
    };
    assert_eq!(notes(OpenOptions::new()), [""; 0]);
    assert_eq!(
        notes(OpenOptions::new().schema(Builtin::Ap242)),
        ["the file declares AP242 edition 3, and was checked against AP242 edition 1"]
    );
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn files_with_tolerances_are_checked_against_their_own_edition() {
    let corpus = std::env::var("STEPMAP_CORPUS").expect("STEPMAP_CORPUS names the corpus folder");
    for (file, findings) in [
        ("NX_Plate_w_Hole_UUIDS_Rev_0.0", 0),
        ("nist_ctc_01_asme1_ap242-e1", 0),
        ("nist_ctc_03_asme1_ap242-e2", 0),
        ("nist_ftc_06_asme1_ap242-e2", 0),
        ("nist_ftc_10_asme1_ap242-e2", 0),
        ("nist_stc_06_asme1_ap242-e3", 0),
        // `''` for a real.
        ("V56R2022_plate_w_hole_UUIDS_rev_0.0", 4),
        // Leader lines of one point.
        ("nist_stc_08_asme1_ap242-e3", 14),
    ] {
        let report = structure(&Graph::open(format!("{corpus}/files/pmi/{file}.stp")).unwrap());
        assert_eq!(report.findings().len(), findings, "{file}: {report}");
    }
}
