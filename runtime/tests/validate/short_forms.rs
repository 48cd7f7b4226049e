//! Rules that come from several schemas.

use stepmap::OpenOptions;
use stepmap::validate::Rules;

use crate::support::corpus;
use crate::{graph, places};

#[test]
fn each_rule_keeps_the_meaning_that_it_has_in_its_own_schema() {
    let folder = tempfile::tempdir().unwrap();
    let text = "
        SCHEMA top; USE FROM base (hole AS bore, plate); USE FROM other (pin); END_SCHEMA;
        SCHEMA base;
          CONSTANT least : REAL := 1.0; END_CONSTANT;
          ENTITY hole; size : REAL; WHERE wr1 : fits(size);
            wr2 : SIZEOF(USEDIN(SELF, 'BASE.' + 'PLATE.HOLES')) = 1; END_ENTITY;
          ENTITY plate; holes : SET OF hole;
            WHERE wr1 : 'BASE.' + 'HOLE' IN TYPEOF(holes[1]); END_ENTITY;
          ENTITY slot; END_ENTITY;
          FUNCTION fits(size : REAL) : BOOLEAN; RETURN (size > least); END_FUNCTION;
          RULE one_hole FOR (hole); WHERE wr1 : SIZEOF(hole) = 1; END_RULE;
          RULE has_slot FOR (hole, slot); WHERE wr1 : SIZEOF(slot) = 1; END_RULE;
        END_SCHEMA;
        SCHEMA other;
          ENTITY pin; size : REAL; WHERE wr1 : fits(size); END_ENTITY;
          FUNCTION fits(size : REAL) : BOOLEAN; RETURN (size < 1.0); END_FUNCTION;
        END_SCHEMA;";
    std::fs::write(folder.path().join("all.exp"), text).unwrap();
    let rules = Rules::link(&[folder.path()], "top").unwrap();
    let data = "#1=BORE(2.);#2=BORE(0.5);#3=PLATE((#1));#4=PIN(2.);#5=PIN(0.5);";
    let report = rules.check(&graph(rules.dictionary(), data));
    assert_eq!(report.unevaluated(), []);
    assert_eq!(
        places(report.findings()),
        ["bore.wr1 #2", "bore.wr2 #2", "one_hole.wr1", "pin.wr1 #4"]
    );
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn short_forms_and_their_long_form_find_the_same() {
    let name = "ap203_configuration_controlled_3d_design_of_mechanical_parts_and_assemblies_mim";
    let short = Rules::link(&[corpus("schemas/short-forms")], name).unwrap();
    let long = Rules::open(corpus("schemas/ap203e2-mim.exp")).unwrap();
    for file in ["as1_pe_203.stp", "nist_ctc_01_asme1_rd.stp"] {
        let [short, long] = [&short, &long].map(|rules| {
            let options = OpenOptions::new().schema(rules.dictionary());
            let report = rules.check(&options.open(corpus(&format!("files/cad/{file}"))).unwrap());
            assert_eq!(report.unevaluated(), [], "{file}");
            places(report.findings())
        });
        assert_eq!(short, long, "{file}");
    }
}
