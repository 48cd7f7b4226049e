//! Inputs as large as a library of modules, and the limits of a whole run.

use stepmap_codegen::view::{MAX_FILE_BYTES, MAX_RUN_BYTES};

use crate::{Run, run};

fn repeated(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

#[test]
fn one_object_may_have_thousands_of_rows_and_each_may_be_overlaid() {
    let blocks = |key: &str| repeated(6_000, |n| format!(" attribute b to t{n}\n  {key}\n"));
    let base = format!("object a\n path: a\n{}", blocks("path: a.b"));
    let run = run(&[&base, &format!("object a\n{}", blocks("also: c"))]);
    assert_eq!(run.faults(), []);
    let overlaid = run.rows().iter().filter(|row| row.path.text() == "a.b\nc");
    assert_eq!((overlaid.count(), run.rows().len()), (6_000, 6_000));
}

#[test]
fn thousands_of_tables_may_each_add_a_case_to_one_object() {
    let clause = |n| format!("5.{n} A\n#1: If it is number {n}.\nAIM element: #1: (e{n})\n");
    let run = run(&[&repeated(3_000, clause)]);
    assert_eq!(run.faults(), []);
    let table = &run.tables.objects[0];
    assert_eq!((table.cases.len(), table.own_rows.len()), (3_000, 3_000));
    assert_eq!(table.own_rows[2_999].element.text(), "#3000: (e2999)");
}

#[cfg(feature = "xml")]
#[test]
fn copies_past_the_limit_give_one_error_and_no_tables() {
    let long = "a".repeat(100_000);
    let extension = |n| {
        format!(
            r#"<aa attribute="b" assertion_to="t{n}">
               <refpath_extend extended_select="s">s = t{n}</refpath_extend></aa>"#
        )
    };
    let extensions = format!(
        r#"<ae entity="A"><aa attribute="b" assertion_to="s"><refpath>{long}</refpath></aa>{}</ae>"#,
        repeated(1_000, extension)
    );
    let run = run(&[&extensions]);
    assert_eq!(run.faults(), [("limit", "s")]);
    assert_eq!(run.tables.objects.len(), 0);
}

#[test]
fn a_run_past_its_size_gives_one_error_and_no_tables() {
    let mut file = "object a\n element: a\n-- ".to_owned();
    file += &"-".repeat(MAX_FILE_BYTES - file.len());
    let fitting = MAX_RUN_BYTES / MAX_FILE_BYTES;
    let run = Run::new(|loader| {
        (0..fitting).for_each(|_| loader.add_text("fits", &file));
        loader.add_text("too much", "object b\n element: b");
        loader.add_text("later", "object c\n element: c");
    });
    let diagnostics = run.diagnostics();
    let found: Vec<_> = diagnostics.iter().map(|d| (d.code(), d.file())).collect();
    assert_eq!(found, [("limit", "too much")]);
    assert_eq!(run.tables.objects.len(), 0);
}
