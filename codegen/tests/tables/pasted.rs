//! Tables with columns that were pasted as text.

use crate::{PAGE_AS_MAP, Run, assert_reads, layouts, page, run};

const HEADINGS: &str = "Application element AIM element Source Rules Reference path\n";

#[test]
fn a_page_gives_its_rows_and_nothing_of_its_furniture() {
    assert_eq!(run(&[&page()]).map(), PAGE_AS_MAP);
}

#[test]
fn white_space_does_not_matter() {
    let page = page();
    let trimmed = || page.lines().map(str::trim);
    for text in [
        page.replace('\u{a0}', " "),
        page.replace('\n', "\r\n"),
        page.replace('\n', "\r"),
        trimmed().map(|line| format!("{line}\n")).collect(),
        trimmed().map(|line| format!("    {line}\n")).collect(),
        page.replace(
            HEADINGS,
            "Application element\nAIM element\nSource\nRules\nReference path\n",
        ),
        page.replace(HEADINGS, ""),
        page.repeat(2),
    ] {
        assert_eq!(run(&[&text]).map(), PAGE_AS_MAP, "{text}");
    }
}

#[test]
fn every_separator_gives_the_same_rows() {
    layouts::assert_all_read_the_same(&run(&[PAGE_AS_MAP]).tables);
}

#[test]
fn every_encoding_gives_the_same_rows() {
    let page = page();
    let marked = format!("\u{feff}{page}");
    let windows = page.chars().map(|c| if c == '—' { 0x97 } else { c as u8 });
    for bytes in [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        page.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        page.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.collect(),
    ] {
        assert_eq!(
            Run::new(|loader| loader.add_text("t", &bytes)).map(),
            PAGE_AS_MAP
        );
    }
}

#[test]
fn a_letter_in_a_code_page_is_read_with_a_warning() {
    let bytes = b"object a\n  element: a\n  path: {a.name = \x91gr\xfcn\x92}";
    let run = Run::new(|loader| loader.add_text("t", bytes));
    assert_eq!(run.faults(), [("encoding", "ü")]);
    assert_eq!(
        run.tables.objects[0].own_rows[0].path.text(),
        "{a.name = ‘grün’}"
    );
}

#[test]
fn a_page_break_within_a_path_is_no_part_of_it() {
    let page_break =
        format!("product <-\n© ISO 2030\nTable 7 (continued) — Mapping table\n{HEADINGS}");
    assert_reads(&[&page().replace("product <-\n", &page_break)], PAGE_AS_MAP);
}

#[test]
fn a_row_may_stand_on_one_line_or_lack_its_source() {
    assert_reads(
        &[&format!(
            "{HEADINGS}BOX #1: If it is\nflat. #2: Otherwise. product 41\n\
             size measure.value\n \n \n  product <- measure.of measure.value\n\n\
             box to lid (as top) PATH 70 product <- lid.of lid\n\
             box to strap PATH product.strap\n\
             maker NO MAPPING"
        )],
        "object box\n case #1: If it is flat.\n case #2: Otherwise.\n element: product\n source: 41
 attribute size\n  element: measure.value\n  path: product <- measure.of measure.value
 attribute top to lid\n  element: PATH\n  rules: 70\n  path: product <- lid.of lid
 attribute strap to strap\n  element: PATH\n  path: product.strap
 attribute maker\n  element: NO MAPPING",
    );
}

#[test]
fn an_element_whose_brackets_do_not_balance_ends_at_its_sources() {
    let run = run(&[&format!(
        "{HEADINGS}BOX\n#1: (#3: ([a_b] [e_f])\n#2\n(c_d)\n\n45\n\n43\n41 \n  a_b <=\ne"
    )]);
    let row = &run.tables.objects[0].own_rows[0];
    assert_eq!(row.element.text(), "#1: (#3: ([a_b] [e_f])\n#2\n(c_d)");
    assert_eq!(
        (row.sources.join(" "), row.rules.len()),
        ("45 43 41".to_owned(), 0)
    );
    assert_eq!(row.path.text(), "a_b <=\ne");
}

#[test]
fn an_object_called_path_is_told_from_the_keyword() {
    let second = format!("Table 2 — Mapping for Path in UoF G1\n{HEADINGS}PATH\npath\n42");
    let run = run(&[&(page() + &second)]);
    assert_eq!(
        run.map(),
        format!("{PAGE_AS_MAP}\nobject path\n  element: path\n  source: 42\n")
    );
}

#[test]
fn a_name_that_holds_a_keyword_is_none() {
    assert_reads(
        &[&format!(
            "{HEADINGS}BOX\na\n41\n  a <=\nb\nTOOLPATH\nNOT MAPPED"
        )],
        "object box\n element: a\n source: 41\n path: a <=\n  b\nobject toolpath\n element: NOT MAPPED",
    );
}

#[test]
fn a_path_leads_back_to_its_place() {
    let run = run(&[&page()]);
    assert_eq!(run.origin(2, "products[i]"), "products[i]");
    assert_eq!(run.origin(0, ""), "code");
    assert_eq!(
        run.text(run.rows()[4].span),
        "crate to lid, seal, or strap\n(as closure)"
    );
}

#[test]
fn what_cannot_be_placed_is_reported() {
    let glued = "Application elementAIM elementSourceReference path";
    for (text, fault) in [
        (
            format!("{HEADINGS}name product.name 41"),
            ("row-without-object", "name"),
        ),
        (
            format!("{HEADINGS}a <= b\nBOX\nproduct\n41"),
            ("table-layout", "a <= b"),
        ),
        (format!("{glued}\nBOXproduct41"), ("table-layout", glued)),
        (
            format!("{HEADINGS}BOX\tproduct\t41\t\t\nits name\tproduct.name\t41\t\t"),
            ("unreadable-row", "its name"),
        ),
        (
            format!("{HEADINGS}BOX\nproduct\n41\nbag to lid\n(as top)\nPATH"),
            ("title-mismatch", "bag to lid\n(as top)"),
        ),
        (
            format!("{HEADINGS}BOX\n#1: One way.\n#1: Another way.\nproduct\n41"),
            ("repeated-case", "#1: Another way."),
        ),
        (
            format!("{HEADINGS}BOX\nproduct\n41\n\u{1b}[1m"),
            ("not-text", "\u{1b}"),
        ),
        (
            "Dear reader,\nthis is a letter.".to_owned(),
            ("no-table", ""),
        ),
        (String::new(), ("no-table", "")),
        (
            format!("{HEADINGS}BOX\nproduct\n41\nproduct\nits name product.name\n43"),
            ("table-layout", "43"),
        ),
        (
            format!("{HEADINGS}BOX\nproduct\n41\nbox to big lid!\n(as top)"),
            ("table-layout", "(as"),
        ),
    ] {
        assert_eq!(run(&[&text]).faults(), [fault], "{text}");
    }
}

#[test]
fn the_title_need_not_be_the_first_column() {
    let text = "Reference path,Source,AIM element,Application element
,41,product,CRATE
\"product <-
hinge.base\",,PATH,crate to lid (as top)
hinge,,,
,41,product.name,label";
    let expected = "object crate\n element: product\n source: 41
 attribute top to lid\n  element: PATH\n  path: product <-\n   hinge.base\n   hinge
 attribute label\n  element: product.name\n  source: 41";
    assert_reads(&[text], expected);
}
