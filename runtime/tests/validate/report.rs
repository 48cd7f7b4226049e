//! How a report displays.

use crate::support::check;

#[test]
fn a_rule_is_shown_once_and_a_long_list_is_cut_short() {
    let data: String = (1..=13)
        .map(|n| format!("#{n}=HOLE(-{n}.,'{}');", n % 12))
        .collect();
    let report = check(
        "ENTITY hole; depth : REAL; id : STRING; UNIQUE ur1 : id;
         WHERE wr1 : ( Depth > 0.0 ) (* a remark *)
            OR (SELF.
            id = 'Flat'); END_ENTITY;",
        &data,
    );
    assert_eq!(report.rule_text("hole.ur1"), Some("UNIQUE id"));
    let text = report.to_string();
    let lines: Vec<&str> = text
        .lines()
        .skip_while(|line| *line != "hole.wr1")
        .collect();
    assert_eq!(lines[1], "  rule: (Depth > 0.0) OR (SELF.id = 'Flat')");
    assert_eq!(
        lines[12..],
        ["  and 3 more", "checked structure and rules: 14 findings"]
    );
    assert_eq!(format!("{report:#}").matches("is false").count(), 13);
}
