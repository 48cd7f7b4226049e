//! `stepmap bom` on small files that are made here, and on the corpus.

use std::fmt::Write;
use std::path::PathBuf;

use serde_json::json;

use crate::{Folder, Ran, step_text};

const FORMATS: [&str; 3] = ["text", "json", "csv"];

/// An AP214 file in which part `n` is the product `#n0` with the definition `#n2`.
#[derive(Default)]
struct File {
    data: String,
    usages: usize,
}

impl File {
    fn with_parts(names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut file = Self::default();
        for (name, n) in names.into_iter().zip(1..) {
            let name = name.as_ref();
            file.add(&format!("#{n}0=PRODUCT('{name}','{name}',$,(#2));"));
            file.add(&format!("#{n}1=PRODUCT_DEFINITION_FORMATION('A',$,#{n}0);"));
            file.add(&format!("#{n}2=PRODUCT_DEFINITION('',$,#{n}1,#3);"));
        }
        file
    }

    fn add(&mut self, instances: &str) -> &mut Self {
        writeln!(self.data, "{instances}").unwrap();
        self
    }

    /// The usages are `#13`, `#23` and so on.
    fn uses(&mut self, parent: usize, child: usize) -> &mut Self {
        self.usages += 1;
        let n = self.usages;
        self.add(&format!(
            "#{n}3=NEXT_ASSEMBLY_USAGE_OCCURRENCE('{n}','',$,#{parent}2,#{child}2,$);"
        ))
    }

    fn bom(&self, format: &str) -> Ran {
        let contexts = "#1=APPLICATION_CONTEXT('');#2=PRODUCT_CONTEXT('',#1,'');\
             #3=PRODUCT_DEFINITION_CONTEXT('',#1,'');#4=REPRESENTATION_CONTEXT('','');";
        let folder = Folder::new();
        folder.put("parts.stp", step_text(&format!("{}{contexts}", self.data)));
        folder.run(&["bom", "parts.stp", "--format", format])
    }
}

/// Two axles of two wheels each, a spare wheel, six bolts in each wheel, and some grease.
fn cart() -> File {
    let mut file = File::with_parts(["cart", "axle", "wheel", "bolt", "grease"]);
    file.uses(1, 2)
        .uses(1, 2)
        .uses(2, 3)
        .uses(2, 3)
        .uses(1, 3)
        .add(
            "#900=(ASSEMBLY_COMPONENT_USAGE($) NEXT_ASSEMBLY_USAGE_OCCURRENCE()
           PRODUCT_DEFINITION_RELATIONSHIP('6','',$,#32,#42) PRODUCT_DEFINITION_USAGE()
           QUANTIFIED_ASSEMBLY_COMPONENT_USAGE(#901));
         #901=MEASURE_WITH_UNIT(COUNT_MEASURE(6.),#902);
         #902=CONTEXT_DEPENDENT_UNIT(#903,'each');
         #903=DIMENSIONAL_EXPONENTS(0.,0.,0.,0.,0.,0.,0.);
         #904=QUANTIFIED_ASSEMBLY_COMPONENT_USAGE('7','',$,#22,#52,$,#905);
         #905=MEASURE_WITH_UNIT(MASS_MEASURE(0.1),#906);
         #906=(MASS_UNIT() NAMED_UNIT(*) SI_UNIT(.KILO.,.GRAM.));
         #907=PROMISSORY_USAGE_OCCURRENCE('8','',$,#12,#42,$);
         #910=MATERIAL_DESIGNATION('steel',(#42));
         #911=PROPERTY_DEFINITION('Mass','user defined attribute',#32);
         #912=PROPERTY_DEFINITION_REPRESENTATION(#911,#913);
         #913=REPRESENTATION('',(#914),#4);
         #914=MEASURE_REPRESENTATION_ITEM('',MASS_MEASURE(2.5),#906);
         #920=PRODUCT_DEFINITION_SHAPE('',$,#53);
         #921=PROPERTY_DEFINITION('Use','user defined attribute',#920);
         #922=PROPERTY_DEFINITION_REPRESENTATION(#921,#923);
         #923=REPRESENTATION('',(#924),#4);
         #924=DESCRIPTIVE_REPRESENTATION_ITEM('','spare');
         #925=PROPERTY_DEFINITION('user defined attribute','',#32);
         #930=PROPERTY_DEFINITION('geometric validation property','',#32);
         #931=PROPERTY_DEFINITION_REPRESENTATION(#930,#913);",
        );
    file
}

#[test]
fn the_tree_has_quantities_materials_and_properties() {
    let run = cart().bom("text");
    let expected = "\
cart
├── 2 × axle
│   ├── 2 × wheel
│   │   │ Mass: 2.5 kg
│   │   └── 6 × bolt
│   │         material: steel
│   └── 0.1 kg × grease
└── 1 × wheel (see above)
      (as 5) Use: spare
";
    assert_eq!((run.status, &*run.out, &*run.err), (Some(0), expected, ""));
}

#[test]
fn the_totals_of_the_table_count_every_use_of_an_assembly() {
    let expected = "\
level,parent,id,name,version,description,quantity,total,unit,materials,properties
0,,cart,cart,A,,1,1,,,
1,cart,axle,axle,A,,2,2,,,
2,axle,wheel,wheel,A,,2,4,,,Mass: 2.5 kg
3,wheel,bolt,bolt,A,,6,30,,steel,
2,axle,grease,grease,A,,0.1,0.2,kg,,
1,cart,wheel,wheel,A,,1,1,,,\"Mass: 2.5 kg; (as 5) Use: spare\"
";
    assert_eq!(cart().bom("csv").out, expected.replace('\n', "\r\n"));
}

#[test]
fn json_has_each_item_and_each_usage_once() {
    let bill = cart().bom("json").json();
    assert_eq!(bill["roots"], json!(["#10"]));
    assert_eq!(bill["items"].as_array().unwrap().len(), 5);
    assert_eq!(bill["usages"].as_array().unwrap().len(), 7);
    let mass =
        json!({"@id": "#911", "name": "Mass", "value": 2.5, "unit": "kg", "definition": "#32"});
    let wheel = json!({
        "@id": "#30", "id": "wheel", "name": "wheel", "description": null, "categories": [],
        "definitions": [{"@id": "#32", "version": "A"}], "materials": [], "properties": [mass],
        "feature_properties": [], "bodies": [], "files": [],
        "validation_properties": [{
            "@id": "#914", "name": "geometric validation property", "value": 2.5, "unit": "kg",
            "definition": "#32",
        }],
    });
    assert_eq!(bill["items"][2], wheel);
    let bolts = json!({
        "@id": "#900", "id": "6", "name": "", "reference_designator": null,
        "parent": "#30", "child": "#40", "parent_definition": "#32", "child_definition": "#42",
        "quantity": 6, "unit": null, "materials": [], "properties": [],
        "validation_properties": [], "placement": null, "colour": null,
    });
    assert_eq!(bill["usages"][5], bolts);
}

#[test]
fn parts_that_stand_alone_are_roots_and_raw_material_is_none() {
    let mut file = File::with_parts(["shaft", "bar", "key"]);
    file.add(
        "#900=MAKE_FROM_USAGE_OPTION('','',$,#12,#22,1,'',$);
         #901=PRODUCT('P-9','sketch',$,(#2));
         #902=PRODUCT_DEFINITION_FORMATION('B',$,#30);
         #903=PRODUCT_DEFINITION('',$,#902,#3);",
    );
    let expected = "shaft\n  material: bar\nkey, version A\nkey, version B\nsketch [P-9]\n";
    assert_eq!(file.bom("text").out, expected);
    assert_eq!(
        file.bom("json").json()["roots"],
        json!(["#10", "#30", "#901"])
    );
}

#[test]
fn a_cycle_is_an_error_that_names_it() {
    let mut file = File::with_parts(["pin", "a", "b", "c"]);
    file.uses(4, 1).uses(2, 3).uses(3, 4).uses(4, 2);
    for format in FORMATS {
        let run = file.bom(format);
        assert_eq!(run.status, Some(1));
        let message =
            "parts.stp:21: the usage #43 closes a cycle: a contains b contains c contains a";
        assert!(run.err.contains(message), "{}", run.err);
    }
    let expected = "a\n└── 1 × b\n    └── 1 × c\n        ├── 1 × pin\n        └── 1 × a (cycle)\n";
    assert_eq!(file.bom("text").out, expected);
}

fn numbered_parts(count: usize) -> File {
    File::with_parts((1..=count).map(|n| format!("p{n}")))
}

#[test]
fn a_long_cycle_is_named_by_its_start() {
    let mut file = numbered_parts(100);
    for n in 1..=100 {
        file.uses(n, n % 100 + 1);
    }
    let err = file.bom("text").err;
    assert!(err.contains("p12 contains 88 more contains p1\n"), "{err}");
}

#[test]
fn a_deeply_shared_assembly_stays_small() {
    // Both parts of a level use both of the next, so there are 2^199 ways to the bottom.
    let mut file = numbered_parts(400);
    for parent in 1..=398_usize {
        let next = parent.next_multiple_of(2) + 1;
        file.uses(parent, next).uses(parent, next + 1);
    }
    assert_eq!(file.bom("text").out.lines().count(), 2 + 796);
    assert_eq!(
        file.bom("json").json()["usages"].as_array().unwrap().len(),
        796
    );
    let table = file.bom("csv").out;
    assert_eq!(table.lines().count(), 1 + 2 + 796);
    assert!(
        table.contains("199,p397,p399,p399,A,,1,4.01734511064748e59,"),
        "{table}"
    );
}

#[test]
fn a_very_deep_assembly_prints_in_short_lines() {
    const DEPTH: usize = 20_000;
    let mut file = numbered_parts(DEPTH);
    for parent in 1..DEPTH {
        file.uses(parent, parent + 1);
    }
    for (format, last) in
        FORMATS
            .into_iter()
            .zip(["[level 19999] 1 × p20000", "p20000", "19999,p19999"])
    {
        let run = file.bom(format);
        assert_eq!(run.status, Some(0), "{}", run.err);
        assert!(run.out.contains(last) && run.out.lines().all(|line| line.len() < 200));
    }
}

#[test]
fn no_cell_can_run_as_a_formula() {
    let file = File::with_parts(["=1+1", " +A1", "-2", "@SUM(A1)", "a;=1", "\"=1\",b"]);
    let table = file.bom("csv").out;
    let cells = [
        "'=1+1",
        "' +A1",
        "'-2",
        "'@SUM(A1)",
        "\"a;'=1\"",
        "\"'\"\"=1\"\",b\"",
    ];
    assert_eq!(table.lines().count(), 1 + cells.len());
    for (row, cell) in table.lines().skip(1).zip(cells) {
        assert_eq!(row, format!("0,,{cell},{cell},A,,1,1,,,"));
    }
}

#[test]
fn no_control_character_is_printed() {
    let mut file = File::with_parts([r"a\X\1B[2J\X\0A\X\09\X\0D\X\9B\X\7F\X2\202E\X0\z"]);
    file.uses(1, 1);
    for format in FORMATS {
        let run = file.bom(format);
        let is_steering = |found: char| found.is_control() || found == '\u{202e}';
        for line in run.out.lines().chain(run.err.lines()) {
            assert!(!line.contains(is_steering), "{line:?}");
            assert!(!line.contains("[2J") || line.contains('z'), "{line:?}");
        }
    }
    let name = "a\x1b[2J\n\t\r\u{9b}\x7f\u{202e}z";
    assert_eq!(file.bom("json").json()["items"][0]["name"], name);
}

#[test]
fn a_broken_usage_is_reported_and_costs_no_other() {
    let mut file = File::with_parts(["a", "b"]);
    file.uses(1, 2).uses(1, 7);
    let run = file.bom("text");
    assert_eq!((run.status, &*run.out), (Some(1), "a\n└── 1 × b\n"));
    assert!(
        run.err.contains("parts.stp:13: ") && run.err.contains("#72"),
        "{}",
        run.err
    );
}

fn corpus() -> PathBuf {
    let corpus = std::env::var_os("STEPMAP_CORPUS").expect("STEPMAP_CORPUS names the corpus");
    PathBuf::from(corpus).join("files/cad")
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn real_files_have_the_items_and_usages_of_the_index() {
    let index = std::fs::read_to_string(corpus().join("INDEX.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = index
        .lines()
        .skip(1)
        .map(|row| row.split('\t').collect())
        .collect();
    assert_eq!(rows.len(), 40);
    for row in rows.iter().filter(|row| !row[1].starts_with("AP210")) {
        let (file, path) = (row[0], corpus().join(row[0]));
        let run = Folder::new().run(&["bom", path.to_str().unwrap(), "--format", "json"]);
        let is_cyclic = file == "orientation.zip_test_4_203.stp";
        assert_eq!(run.status, Some(is_cyclic.into()), "{file}: {}", run.err);
        assert_eq!(run.err.contains("test_4 contains test_4"), is_cyclic);
        let bill = run.json();
        let counts = ["items", "usages", "roots"].map(|key| bill[key].as_array().unwrap().len());
        assert_eq!(
            counts.map(|count| count.to_string()),
            [row[3], row[4], "1"],
            "{file}"
        );
    }
}
