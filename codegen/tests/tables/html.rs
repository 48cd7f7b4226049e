//! HTML pages in both layouts.

use crate::{assert_reads, run};

const HEAD: &str =
    "<TABLE\n><TR><TH>Application element<TH>AIM element<TH>Source<TH>Reference path";

#[test]
fn a_row_for_each_element() {
    let page = format!(
        "<html><title>MIM element</title><script>'<td>'</script><table><tr><td>Menu<td>{HEAD}
        <TR><TD><A NAME=1></A>CRATE<BR>#1: If it is flat.<TD>(a) (b)<TD>41 41
        <TR><TD ROWSPAN=2>crate&nbsp;to<BR>Lid<BR>(as top)<TD>PATH<TD>&nbsp;<TD>a &#60;=<BR>c<BR>
        <TR><TD><TD><TD><table><tr><td>c.top&nbsp;-&gt;<tr><td>{{d.id = `x'}}</table>
        <TR><TD>label<SUP>1)</SUP><TD COLSPAN=2>a.name<TD>a
        <TR><TD COLSPAN=4>NOTE 1 Labels are short.</TABLE></table><p>After the table"
    );
    assert_reads(
        &[&page],
        "object crate\n case #1: If it is flat.\n element: (a) (b)\n source: 41
 attribute top to lid\n  element: PATH\n  path: a <=\n   c\n   c.top ->\n   {d.id = `x'}
 attribute label\n  element: a.name\n  path: a",
    );
    assert_eq!(run(&[&page]).origin(0, "<="), "&#60;=");
    assert_eq!(run(&[&page]).origin(0, "top"), "top");
}

#[test]
fn a_clause_for_each_element() {
    let page = "<h3>5.1.1 General</h3><p><b>AIM element</b>: What is stored.
        <h4>5.1.2.1 CRATE</h4><table><tr><th>AIM element:<td>NOT MAPPED\n<a>See NOTE 7</a></table>
        <h5>5.1.2.1.1 box to a, b, or c  (as part)</h5>
        <div><p>#1: if value is true</p><p>#2: if value is false</p><p><a>See NOTE 1</a></p></div>
        <table><tr><th>Reference path:<td>item.text<tr><th>Source:<td>10303-45\n\n10303-41
        <tr><th>path:<td>item\n{#1: (item.text = 'on')\n #2: (item.text = 'off')}\n\n<a>See NOTE 2</a></table>
        <h2>5.2 AIM EXPRESS short listing</h2><h4>5.2.4.1 item</h4><pre>ENTITY item;</pre>";
    assert_eq!(
        run(&[page]).faults(),
        [("title-mismatch", "box to a, b, or c  (as part)")]
    );
    assert_reads(
        &[&page.replace("box to", "crate to")],
        "object crate\n element: NOT MAPPED
 attribute part to a, b, c\n  case #1: if value is true\n  case #2: if value is false
  element: item.text\n  source: 10303-45, 10303-41
  path: item\n   {#1: (item.text = 'on')\n   #2: (item.text = 'off')}",
    );
}

#[test]
fn a_module_page_has_a_table_for_each_alternative() {
    let case = |label, text, element| {
        format!(
            "<p/>#{label}:&#160;&#160;<p>{text}</p><table><tr><td>MIM element:&#160;<td>{element}</table>"
        )
    };
    let page = format!(
        "<h2><a>5.1.1 </a><a>Crate</a></h2>{}{}<h2>5.1.1.1 <a>name</a></h2>{}{}",
        case(1, "If single.", "a"),
        case(2, "If not.", "b"),
        case(1, "If single.", "a.name"),
        case(2, "If not.", "b.name"),
    );
    assert_reads(
        &[&page],
        "object crate\n case #1: If single.\n case #2: If not.\n element: #1: (a)\n  #2: (b)
 attribute name\n  element: #1: (a.name)\n   #2: (b.name)",
    );
}

#[test]
fn faulty_rows_are_reported() {
    for (rows, faults) in [
        (
            "<tr><td>A<td>a<td>41<td>a<td>more</table>",
            &[("table-layout", "more")][..],
        ),
        (
            "<tr><td>A<td>a<tr><td>A B<td>a<tr><td>name<td>a.name</table>",
            &[("unreadable-row", "A B"), ("unreadable-row", "name")],
        ),
        ("<tr><td>A<td>a<td>41<td>a &lt;= b", &[("table-layout", "")]),
    ] {
        assert_eq!(run(&[&format!("{HEAD}{rows}")]).faults(), faults);
    }
}

#[test]
fn a_field_without_a_heading_is_reported_in_its_own_file() {
    let run = run(&[
        "object a\n path: a",
        "<table><tr><td>AIM element:<tr><td>Path:<td>b</table>",
    ]);
    assert_eq!(run.faults()[0], ("unreadable-row", "b"));
}

#[test]
fn deep_nesting_does_no_harm() {
    let (open, close) = ("<table><tr><td>".repeat(20_000), "</table>".repeat(20_001));
    assert_reads(
        &[&format!("{open}{HEAD}<tr><td>A<td>{open}a{close}")],
        "object a\n element: a",
    );
}

#[test]
fn an_entity_cannot_bring_in_a_control_character() {
    let run = run(&[&format!("{HEAD}<tr><td>A<td>a&#1;b&#2;</table>")]);
    assert_eq!(run.faults(), [("not-text", "&#1;")]);
}

#[test]
fn an_escaped_carriage_return_ends_a_line() {
    assert_reads(
        &[&format!("{HEAD}<tr><td>A<td>a&#13;b</table>")],
        "object a\n element:\n  a\n  b",
    );
}
