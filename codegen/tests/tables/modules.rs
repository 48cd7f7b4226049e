//! STEPmod XML and mapping YAML.

use crate::{assert_reads, run};

const XML: &str = include_str!("fixtures/crate.xml");
const YAML: &str = include_str!("fixtures/crate.yaml");

const EXTENSION: &str = r#"<mapping_table><ae entity="Crate" original_module="crate">
  <aa attribute="closure" assertion_to="Strap"><aimelt>PATH</aimelt>
    <refpath_extend extended_select="closure_select">closing_item = strap</refpath_extend>
  </aa></ae></mapping_table>"#;

#[test]
fn both_forms_turn_alternatives_into_cases() {
    let expected = "object crate
  case #1: If it is a single part.
  case #2: If it is a series.
  element: #1: (product)
    #2: (series)
  source: ISO 10303-41
  path: #2: (series <= product_concept -- from part 44
    )
  attribute closure to closure_select
    element: PATH
    path: #1: (product <- closing.closed
      closing.item -> closing_item)
      #2: (series.item -> closing_item)
  attribute content
    element: PATH
    rules: content_is_dry
    path: product.content";
    assert_reads(&[XML], expected);
    assert_reads(&[YAML], expected);
    assert_reads(&[XML, YAML], expected);
}

#[test]
fn a_path_leads_back_to_its_place() {
    assert_eq!(
        run(&[XML]).origin(0, "item -> closing"),
        "item -&gt; closing"
    );
    assert_eq!(run(&[YAML]).origin(0, "item -> closing"), "item -> closing");
}

#[test]
fn an_extension_continues_each_alternative_in_either_order_of_files() {
    for files in [[XML, EXTENSION], [EXTENSION, YAML]] {
        let run = run(&files);
        assert_eq!(run.faults(), []);
        let row = run.rows().iter().find(|row| row.targets == ["strap"]);
        assert_eq!(
            row.unwrap().path.text(),
            "#1: (product <- closing.closed\nclosing.item -> closing_item\nclosing_item = strap)\n\
             #2: (series.item -> closing_item\nclosing_item = strap)"
        );
    }
}

#[test]
fn an_extension_without_its_base_is_left_out_with_a_warning() {
    for text in [EXTENSION, &EXTENSION.replace("Strap", "closure_select")] {
        let run = run(&[text]);
        assert_eq!(run.faults(), [("missing-base-row", "closure_select")]);
        assert!(run.rows().is_empty());
    }
}

#[test]
fn both_forms_name_the_home_module() {
    let xml = r#"<ae entity="Crate" original_module="Packing"><aa attribute="id"><aimelt>a.id</aimelt></aa></ae>"#;
    let yaml = "ae:\n- entity: Crate\n  original_module: packing\n  aa:\n  - attribute: id\n    aimelt: a.id";
    for text in [xml, yaml] {
        let run = run(&[text]);
        assert_eq!(
            run.tables.objects[0].home_module.as_deref(),
            Some("packing")
        );
    }
    assert_eq!(run(&[xml, XML]).tables.objects[0].home_module, None);
}

#[test]
fn a_missing_module_or_base_row_is_reported_once() {
    let messages = |texts: &[&str]| -> Vec<String> {
        run(texts).findings.into_iter().map(|f| f.message).collect()
    };
    let other_target = EXTENSION.replace("Strap", "Tape");
    let other_select = EXTENSION.replace("closure_select", "seal_select");
    let other_object = EXTENSION.replace("\"Crate", "\"Lid");
    assert_eq!(
        messages(&[EXTENSION, &other_target, &other_select, &other_object]),
        ["crate", "lid"].map(|object| format!("`{object}` is mapped in the module `crate`, which is not among the tables; its rows are left out"))
    );
    assert_eq!(
        messages(&[XML, &other_select, &other_select.replace("Strap", "Tape")]),
        [
            "no table has a path for `crate to seal_select (as closure)`; \
          all rows that continue it are left out"
        ]
    );
}

#[test]
fn an_extension_can_be_extended_in_turn() {
    let further = EXTENSION
        .replace("Strap", "Belt")
        .replace("closure_select", "Strap");
    let run = run(&[
        &further.replace("closing_item = strap", "strap => belt"),
        EXTENSION,
        XML,
    ]);
    assert_eq!(run.faults(), []);
    let path = run.rows()[0].path.text();
    assert!(
        path.ends_with("closing_item\nclosing_item = strap\nstrap => belt)"),
        "{path}"
    );
}

#[test]
fn a_broken_file_is_reported_with_its_line() {
    for (text, line) in [
        (XML.replacen("</aimelt>", "</aimlet>", 1), 10),
        (
            format!("\n\n{}", XML.replace("</purpose>", "&nbsp;</purpose>")),
            6,
        ),
        (XML.replace("attribute=\"closure\"", ""), 18),
        (YAML.replace("id: 2", "id: 2: 3"), 13),
        (YAML.replace("entity: Crate", "entity: Big crate"), 4),
    ] {
        let diagnostics = run(&[&text]).diagnostics();
        let found: Vec<_> = diagnostics.iter().map(|d| (d.code(), d.line())).collect();
        assert_eq!(found, [("module-syntax", line)]);
    }
}

#[test]
fn nesting_and_expansion_are_limited() {
    let doubling = (1..40).map(|n| format!("a{n}: &a{n} [*a{0}, *a{0}]\n", n - 1));
    let deepening = (1..100).map(|n| format!("a{n}: &a{n} {{b: *a{}}}\n", n - 1));
    let attributes = (0..257).map(|n| format!("a{n}='>' "));
    for text in [
        format!(
            "<mapping_table>{}{}</mapping_table>",
            "<a>".repeat(50_000),
            "</a>".repeat(50_000)
        ),
        "<!DOCTYPE a [<!ENTITY b 'c'>]><mapping_table/>".to_owned(),
        format!("<mapping_table {}/>", attributes.collect::<String>()),
        format!("ae:\n{}x", "- ".repeat(50_000)),
        format!("ae: {}", "[".repeat(50_000)),
        format!("ae: &a0 x\n{}", doubling.collect::<String>()),
        format!("ae: &a0 x\n{}", deepening.collect::<String>()),
    ] {
        let codes: Vec<_> = run(&[&text]).findings.iter().map(|f| f.code).collect();
        assert_eq!(codes, ["limit"], "{}", &text[..40]);
    }
}

#[test]
fn an_escape_cannot_bring_in_a_control_character() {
    let run = run(&["ae:\n- entity: a\n  aimelt: \"b\\x01\"\n"]);
    let codes: Vec<_> = run.findings.iter().map(|f| f.code).collect();
    assert_eq!(codes, ["not-text"]);
}
