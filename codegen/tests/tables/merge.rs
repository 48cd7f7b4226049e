//! One object with tables in several places.

use crate::assert_reads;

#[test]
fn cases_are_matched_by_their_words_and_renumbered_where_they_collide() {
    let first = "5.1 BOX\n#1: If flat.\n#2: If tall.\nAIM element: #1: (a) #2: (b)\nSource: 41
5.1.1 name\nAIM element: a.name\nReference path: #2: (b <= a)";
    let second = "5.1 BOX\n#1: If tall.\n#2: If round.\nAIM element: #1: (b) #2: (c)
5.1.1 name\nAIM element: a.name\nRules: 7\nReference path: #1: ( b<=\na )
5.1.2 size\n#1: If small.\n#3: If large.\nAIM element: #1: (s) #3: (l)\nReference path: #2: (c.id = '#2')";
    let expected = "object box
  case #1: If flat.
  case #2: If tall.
  case #4: If round.
  element: #1: (a) #2: (b)
  source: 41
object box
  element: #2: (b) #4: (c)
  attribute name
    element: a.name
    rules: 7
    path: #2: (b <= a)
  attribute size
    case #1: If small.
    case #3: If large.
    element: #1: (s) #3: (l)
    path: #4: (c.id = '#2')";
    assert_reads(&[first, second], expected);
    assert_reads(&[first, second, second, first], expected);
}

#[test]
fn rows_that_differ_within_a_string_are_both_kept() {
    let table = |name| format!("5.1 BOX\nAIM element: a\nReference path: {{a.name = '{name}'}}");
    assert_reads(
        &[&table("x - y"), &table("x-y")],
        "object box\n element: a\n path: {a.name = 'x - y'}\nobject box\n element: a\n path: {a.name = 'x-y'}",
    );
}
