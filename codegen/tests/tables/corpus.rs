//! The published tables, in the folder that `STEPMAP_CORPUS` names.

use std::path::Path;

use stepmap_codegen::view::{Row, to_map};

use crate::{Run, layouts, run};

fn load(name: &str) -> Run {
    let corpus = std::env::var_os("STEPMAP_CORPUS").expect("STEPMAP_CORPUS names the corpus");
    Run::new(|loader| loader.add_path(&Path::new(&corpus).join("tables").join(name)))
}

fn all_rows(run: &Run) -> impl Iterator<Item = &Row> {
    let tables = run.tables.objects.iter();
    tables.flat_map(|table| table.own_rows.iter().chain(&table.attribute_rows))
}

/// Checks the counts, that the text of each cell stands where its spans say, and that the tables
/// survive `.map` and each way of pasting them.
fn check(name: &str, objects: usize, rows: usize, mismatched_titles: usize) {
    let mut loaded = load(name);
    let codes: Vec<_> = loaded.findings.iter().map(|finding| finding.code).collect();
    assert_eq!(codes, vec!["title-mismatch"; mismatched_titles]);
    assert_eq!(
        (loaded.tables.objects.len(), all_rows(&loaded).count()),
        (objects, rows)
    );
    for cell in all_rows(&loaded).flat_map(|row| [&row.element, &row.path]) {
        assert!(!cell.text().contains("See NOTE"));
        for (at, letter) in cell.text().match_indices(char::is_alphanumeric) {
            assert_eq!(loaded.text(cell.span(at..at + letter.len())), letter);
        }
    }
    let map = to_map(&loaded.tables);
    assert!(run(&[&map]).map() == map);
    // Without separators, only a number can be told to be a rule.
    for table in &mut loaded.tables.objects {
        for row in table.own_rows.iter_mut().chain(&mut table.attribute_rows) {
            row.rules.retain(|rule| rule.parse::<u32>().is_ok());
        }
    }
    layouts::assert_all_read_the_same(&loaded.tables);
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn ap214() {
    check("ap214", 5, 41, 0);
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn ap238() {
    check("ap238", 220, 674, 3);
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn every_set_phrase_of_ap238_has_its_meaning() {
    let run = load("ap238");
    let of_objects = run.tables.objects.iter().flat_map(|table| &table.cases);
    let cases = of_objects.chain(all_rows(&run).flat_map(|row| &row.cases));
    let meanings: Vec<_> = cases.map(|case| case.meaning).collect();
    let count = |truth| meanings.iter().filter(|m| m.truth == Some(truth)).count();
    let omitted = meanings.iter().filter(|m| m.may_be_omitted).count();
    assert_eq!((count(true), count(false), omitted), (23, 23, 23));
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn ap210() {
    // Of the 2,283 rows on the pages, 342 repeat one of another unit of functionality.
    check("ap210wd", 651, 1_941, 15);
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn the_activity_module_in_both_forms() {
    check("modules/activity.module.xml", 4, 17, 0);
    check("modules/activity.mapping.yaml", 4, 17, 0);
    // Each row of one form is identical to a row of the other, and so is kept once.
    check("modules", 4, 17, 0);
}
