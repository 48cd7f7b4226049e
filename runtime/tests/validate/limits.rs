//! What cannot be evaluated is reported, never passes, and never hangs or overflows.

use stepmap::validate::Rules;

use crate::places;
use crate::support::check;

/// Why `f` cannot be evaluated, where `body` is its statements. Other rules must be unaffected.
fn cause(body: &str) -> String {
    let schema = format!(
        "ENTITY node; next : node; DERIVE last : node := next.last; WHERE wr1 : f(SELF); wr2 : FALSE; END_ENTITY;
        FUNCTION f(n : GENERIC) : LOGICAL; LOCAL x : GENERIC := [0]; s : STRING := 'ab'; END_LOCAL; {body} END_FUNCTION;"
    );
    let report = check(&schema, "#1=NODE(#1);");
    assert_eq!(places(report.findings()), ["node.wr2 #1"], "{body}");
    assert!(
        !report.is_valid()
            && report
                .to_string()
                .ends_with("1 finding, 1 rule not evaluated"),
        "{body}: {report}"
    );
    assert_eq!(report.unevaluated()[0].rule(), "node.wr1");
    report.unevaluated()[0].message().to_owned()
}

#[test]
fn flaws_in_a_rule_leave_it_unevaluated() {
    for (body, expected) in [
        ("RETURN (nothing);", "does not declare `nothing` (in `f`)"),
        ("RETURN (g(1));", "does not declare the function `g`"),
        ("RETURN (f(1, 2));", "2 arguments instead of 1"),
        (
            "RETURN (SIZEOF(1) = 0);",
            "expected an aggregate, found an integer",
        ),
        (
            "RETURN (s < 1);",
            "does not apply to a string and an integer",
        ),
        ("RETURN (1);", "expected a logical"),
        ("RETURN (nothing AND TRUE);", "does not declare"),
        ("RETURN (2 ** 64 > 0);", "beyond 64 bits"),
        ("x[5] := 1;", "index 5"),
        ("REMOVE(x, 2);", "outside the list"),
        ("REPEAT i := 1 TO 2 BY 0; END_REPEAT;", "other than zero"),
        (
            "RETURN (FORMAT(1, '99999999999I') = '');",
            "does not know the layout",
        ),
    ] {
        let cause = cause(body);
        assert!(cause.contains(expected), "{body}: {cause}");
    }
}

#[test]
fn recursion_steps_and_sizes_are_bounded() {
    for (body, expected) in [
        ("RETURN (f(n.next));", "never ends"),
        ("RETURN (EXISTS(n.last));", "`node.last` never ends"),
        ("RETURN (f(1));", "levels deep"),
        (
            "RETURN (SIZEOF(QUERY(y <* [1] | f(y))) = 0);",
            "levels deep",
        ),
        ("REPEAT WHILE TRUE; x := [0 : 100000]; END_REPEAT;", "steps"),
        ("x := [0 : 9000000000];", "grows to more than"),
        (
            "REPEAT WHILE TRUE; x := [x, x]; END_REPEAT;",
            "grows to more than",
        ),
        (
            "REPEAT WHILE TRUE; s := s + s; END_REPEAT;",
            "grows to more than",
        ),
        ("REPEAT WHILE TRUE; x := [x]; END_REPEAT;", "a value nests"),
        (
            "REPEAT WHILE TRUE; x := node(x); END_REPEAT;",
            "a value nests",
        ),
    ] {
        let cause = cause(body);
        assert!(cause.contains(expected), "{body}: {cause}");
    }
}

#[test]
fn a_decisive_operand_outweighs_one_that_fails() {
    let report = check(
        "ENTITY a; WHERE wr1 : nothing OR TRUE; wr2 : nothing AND FALSE; END_ENTITY;",
        "#1=A();",
    );
    assert_eq!(
        (places(report.findings()), report.unevaluated()),
        (vec!["a.wr2 #1".to_owned()], &[][..])
    );
}

#[test]
fn a_chain_too_long_to_follow_is_reported() {
    let schema = "ENTITY node; next : OPTIONAL node; END_ENTITY;
        RULE r FOR (node); WHERE wr1 : node[1] <> node[2]; END_RULE;";
    let data: String = (1..20_000)
        .map(|n| format!("#{n}=NODE(#{});", n + 1))
        .collect();
    let report = check(schema, &(data + "#20000=NODE($);"));
    assert_eq!(places(report.unevaluated()), ["r.wr1"]);
}

#[test]
fn nesting_in_a_schema_is_limited_but_length_is_not() {
    let entity = |condition: &str| format!("ENTITY a; WHERE wr1 : {condition}; END_ENTITY;");
    for (open, close) in [
        ("(", ")"),
        ("[", "]"),
        ("NOT ", ""),
        ("ABS(", ")"),
        ("{1 < ", " < 2}"),
        ("x[", "]"),
    ] {
        let nested = |depth| entity(&format!("{}1{}", open.repeat(depth), close.repeat(depth)));
        let read = |depth| {
            Rules::from_express(
                "deep.exp",
                &format!("SCHEMA s; {} END_SCHEMA;", nested(depth)),
            )
        };
        assert!(read(99).is_ok(), "{open}");
        assert!(
            read(20_000).unwrap_err().message().contains("levels deep"),
            "{open}"
        );
    }
    let sum = entity(&format!("0{} <> 20000", " + 1".repeat(20_000)));
    assert_eq!(places(check(&sum, "#1=A();").findings()), ["a.wr1 #1"]);
}
