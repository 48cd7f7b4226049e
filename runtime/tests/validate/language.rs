//! Expressions, statements and built-in functions. Each claim is made twice in a global rule:
//! it must hold, and its negation must be a finding, so that `UNKNOWN` cannot pass for true.

use std::fmt::Write;

use crate::support::check;

pub const MODEL: &str = r"
CONSTANT
  dozen : INTEGER := 12;
  gross : INTEGER := dozen ** 2;
  origin : point := item('origin') || point([0.0, 0.0]);
END_CONSTANT;
TYPE distance = REAL; END_TYPE;
TYPE radius = distance; END_TYPE;
TYPE angle = REAL; END_TYPE;
TYPE measure = SELECT (distance, radius, angle); END_TYPE;
TYPE shape = SELECT (point, circle); END_TYPE;
TYPE anything = SELECT (shape, measure); END_TYPE;
TYPE grade = ENUMERATION OF (low, middle, high); END_TYPE;
TYPE triple = ARRAY [0:2] OF INTEGER; END_TYPE;
ENTITY item; name : STRING; DERIVE title : STRING := name + '!'; END_ENTITY;
ENTITY point SUBTYPE OF (item); at : LIST [2:3] OF REAL;
  INVERSE circles : SET OF circle FOR centre; paths : BAG OF path FOR points; END_ENTITY;
ENTITY circle SUBTYPE OF (item); centre : point; size : radius; quality : OPTIONAL grade;
  DERIVE SELF\item.title : STRING := 'circle ' + name; END_ENTITY;
ENTITY path; points : LIST OF point; start : point; END_ENTITY;
ENTITY group; name : STRING; END_ENTITY;
ENTITY both SUBTYPE OF (item, group); END_ENTITY;
ENTITY node; next : node; END_ENTITY;
ENTITY store; measures : SET OF measure; counts : triple; sparse : ARRAY [-1:0] OF OPTIONAL INTEGER;
  bits : BINARY; flag : LOGICAL; END_ENTITY;
FUNCTION set_of(x : SET OF GENERIC) : SET OF GENERIC; RETURN (x); END_FUNCTION;
FUNCTION bag_of(x : BAG OF GENERIC) : BAG OF GENERIC; RETURN (x); END_FUNCTION;
FUNCTION list_of(x : LIST OF GENERIC) : LIST OF GENERIC; RETURN (x); END_FUNCTION;
";

pub const DATA: &str = "
#1=POINT('a',(1.,2.));#2=POINT('a',(1.,2.));#3=POINT('b',(1.,2.,3.));
#4=CIRCLE('c',#1,5.,.MIDDLE.);#5=CIRCLE('d',#1,6.,$);#6=PATH((#1,#3,#1),#1);
#7=BOTH('as item','as group');#8=NODE(#9);#9=NODE(#8);
#10=STORE((RADIUS(0.),ANGLE(0.)),(7,8,9),($,4),\"1A5\",.U.);";

/// Every line of `claims` must be true.
fn holds(declarations: &str, claims: &str) {
    let claims: Vec<&str> = claims
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .collect();
    let mut schema = format!(
        "{MODEL}{declarations}\nRULE r FOR (point, circle, path, both, node, store); WHERE\n"
    );
    for (index, claim) in claims.iter().enumerate() {
        writeln!(schema, "yes{index} : {claim}; no{index} : NOT ({claim});").unwrap();
    }
    let report = check(&(schema + "END_RULE;"), DATA);
    let is_broken = |label: String| {
        report
            .findings()
            .iter()
            .any(|finding| finding.rule() == format!("r.{label}"))
    };
    let untrue = |(index, _): &(usize, &&str)| {
        is_broken(format!("yes{index}")) || !is_broken(format!("no{index}"))
    };
    let untrue: Vec<_> = claims.iter().enumerate().filter(untrue).collect();
    assert!(
        untrue.is_empty(),
        "not true: {untrue:#?}\n{:#?}",
        report.unevaluated()
    );
    assert!(
        report
            .findings()
            .iter()
            .all(|finding| finding.rule().starts_with("r.no")),
        "{report}"
    );
}

#[test]
fn numbers() {
    holds("", "
        1 + 2 * 3 - 4 = 3
        2 * 3 ** 2 = 18
        -2 ** 2 = 4
        2 ** -1 = 0.5
        7 / 2 = 3.5
        [7 DIV 2, 7 MOD 2, -7 DIV 2, -7 MOD 2, 7 MOD -2, 7.9 DIV 2] = [3, 1, -4, 1, -1, 3]
        (1 = 1.0) AND (1.5E2 = 150) AND (1. < 2) AND (2 >= 2.0)
        NOT EXISTS(1 / 0) AND NOT EXISTS(1 DIV 0) AND NOT EXISTS(SQRT(-1)) AND NOT EXISTS(LOG(0))
        NOT EXISTS(1 + ?) AND NOT EXISTS(-?) AND NOT EXISTS(ACOS(2)) AND NOT EXISTS(ATAN(0, 0))
        [ABS(-3), ABS(-0.5), SQRT(9), EXP(0), LOG(CONST_E), LOG2(8), LOG10(100)] = [3, 0.5, 3, 1, 1, 3, 2]
        [SIN(0), COS(PI), TAN(0), ASIN(1), ACOS(1)] = [0, -1, 0, PI / 2, 0]
        [ATAN(1, 1), ATAN(-1, 0), ATAN(1, -1)] = [PI / 4, -PI / 2, -PI / 4]
        ODD(-3) AND NOT ODD(0) AND (ODD(?) = UNKNOWN)
        {1 <= 1 < 2} AND NOT {1 < 1 <= 2} AND ({1 < ? < 2} = UNKNOWN) AND ({? < 3 < 2} = UNKNOWN)
        gross = 144");
}

#[test]
fn three_valued_logic() {
    holds("", "
        [TRUE AND UNKNOWN, FALSE AND UNKNOWN, UNKNOWN AND FALSE] = [UNKNOWN, FALSE, FALSE]
        [TRUE OR UNKNOWN, FALSE OR UNKNOWN, UNKNOWN OR TRUE] = [TRUE, UNKNOWN, TRUE]
        [TRUE XOR TRUE, TRUE XOR FALSE, FALSE XOR FALSE, TRUE XOR UNKNOWN] = [FALSE, TRUE, FALSE, UNKNOWN]
        [NOT UNKNOWN, NOT ?, ? AND TRUE, ? OR TRUE] = [UNKNOWN, UNKNOWN, UNKNOWN, TRUE]
        [? = ?, 1 <> ?, ? < 1, ? :=: 1, ? IN [1], 1 IN ?, 1 IN [2, ?]] = [UNKNOWN : 7]
        TRUE OR FALSE AND FALSE
        FALSE OR TRUE XOR FALSE
        (FALSE < UNKNOWN) AND (UNKNOWN < TRUE) AND (store[1].flag = UNKNOWN)
        [NVL(?, 1), NVL(2, 1)] = [1, 2]");
}

#[test]
fn strings_and_binaries() {
    holds(
        "FUNCTION word : STRING; RETURN ('Größe'); END_FUNCTION;",
        r#"
        ('a' + 'b' = 'ab') AND ('a' <> 'A') AND ('ab' < 'b') AND (LENGTH('it''s') = 4)
        "00000041000000F6" = 'Aö'
        [word[3], word[3:4], word + '!'] = ['ö', 'öß', 'Größe!']
        (LENGTH(word) = 5) AND NOT EXISTS(word[6]) AND NOT EXISTS(word[0:1])
        [VALUE('12'), VALUE('-1.5E1')] = [12, -15]
        NOT EXISTS(VALUE('twelve')) AND NOT EXISTS(VALUE('inf'))
        (store[1].bits = %0100101) AND (BLENGTH(%01 + %1) = 3) AND (store[1].bits[2:3] = %10)
        ('A7b' LIKE '^#@') AND ('abc' LIKE 'a?c') AND NOT ('a7b' LIKE '^#@') AND NOT ('ab' LIKE 'a')
        ('a.b.c' LIKE '*.c') AND ('ab' LIKE 'ab*') AND ('abc' LIKE 'a&') AND NOT ('abc' LIKE 'a&c')
        ('one two' LIKE '$ two') AND NOT ('one two six' LIKE '$ six')
        ('one two six' LIKE '$$$') AND NOT ('one two six' LIKE '$$') AND NOT ('one two' LIKE '$')
        ('a*' LIKE 'a\*') AND NOT ('ab' LIKE 'a\*') AND ('ax' LIKE 'a!#') AND NOT ('a1' LIKE 'a!#')
        [FORMAT(25, '+6I'), FORMAT(25, '+06I'), FORMAT(2.6, '3I'), FORMAT(-4, '')] = ['   +25', '+00025', '  3', '     -4']
        [FORMAT(3.14159, '7.3F'), FORMAT(2500, '10.2E'), FORMAT(0.25, '')] = ['  3.142', '  2.50E+03', ' 2.500E-01']
        [FORMAT(4321.987, '##,###.##'), FORMAT(4321.987, '##.###,##')] = [' 4,321.99', ' 4.321,99']
        [FORMAT(-5, '(##)'), FORMAT(5, '(##)'), FORMAT(-5, '###'), FORMAT(1234, '##')] = ['( 5)', '  5 ', ' -5', '1234']"#,
    );
}

#[test]
fn aggregates() {
    holds("", "
        [1 : 2, 3] = [1, 1, 3]
        (list_of([1, 2]) <> list_of([2, 1])) AND (set_of([1, 2]) = set_of([2, 1]))
        bag_of([1, 1, 2]) <> bag_of([1, 2, 2])
        [SIZEOF(set_of([1, 1.0])), SIZEOF(set_of([1]) + 1), SIZEOF(bag_of([1]) + 1)] = [1, 1, 2]
        0 + list_of([1]) + [2, 3] + 4 = [0, 1, 2, 3, 4]
        SIZEOF([1, 2] + set_of([2, 3])) = 3
        (bag_of([1, 1, 2]) - 1 = [2, 1]) AND (set_of([1, 2, 3]) - [3, 4] = [1, 2])
        (bag_of([1, 1, 1, 2]) * bag_of([1, 1, 3]) = [1, 1]) AND (bag_of([1, 1]) * set_of([1, 2]) = [1])
        (set_of([1]) <= set_of([1, 2])) AND NOT (bag_of([1]) >= bag_of([1, 1]))
        NOT EXISTS(set_of([1]) + ?) AND NOT EXISTS(SIZEOF(?)) AND NOT EXISTS(point[4])
        [LOINDEX(point[1].at), HIINDEX(point[1].at), LOBOUND(point[1].at), HIBOUND(point[1].at)] = [1, 2, 2, 3]
        [LOINDEX(store[1].counts), HIINDEX(store[1].counts), store[1].counts[0]] = [0, 2, 7]
        (LOBOUND(store[1].sparse) = -1) AND NOT EXISTS(store[1].sparse[-1]) AND (store[1].sparse[0] = 4)
        QUERY(x <* [1, 2, 3, ?] | x > 1) = [2, 3]
        SIZEOF(QUERY(c <* circle | c.quality <> low)) = 1
        SIZEOF(QUERY(x <* store[1].counts | x > 7)) = 3
        NOT EXISTS(QUERY(x <* ? | TRUE))
        VALUE_IN([point[1]], point[2]) AND NOT (point[2] IN [point[1]]) AND NOT VALUE_IN([1], 2)
        VALUE_UNIQUE([point[1], point[3]]) AND NOT VALUE_UNIQUE(point) AND (VALUE_UNIQUE([1, ?]) = UNKNOWN)");
}

#[test]
fn values_in_a_select_keep_their_types() {
    holds(
        "",
        "
        'S.RADIUS' IN TYPEOF(list_of(store[1].measures - store[1].measures[2])[1])
        SIZEOF(set_of([]) + store[1].measures) = 2
        (store[1].measures[1] < high) = UNKNOWN",
    );
}

#[test]
fn entities() {
    holds(
        "
        FUNCTION group_name(g : group) : STRING; RETURN (g.name); END_FUNCTION;
        FUNCTION any_name(x : GENERIC) : STRING; RETURN (x.name); END_FUNCTION;",
        r"
        (point[1] = point[2]) AND (point[1] :<>: point[2]) AND (point[1] <> point[3]) AND (point[1] <> circle[1])
        (node[1] = node[2]) AND (node[1].next.next :=: node[1])
        [point[1].title, circle[1].title, circle[1]\item.title] = ['a!', 'circle c', 'circle c']
        NOT EXISTS(point[1]\circle) AND NOT EXISTS(point[1].size) AND NOT EXISTS(circle[2].quality)
        [both[1]\item.name, both[1]\group.name, group_name(both[1])] = ['as item', 'as group', 'as group']
        NOT EXISTS(any_name(both[1])) AND (any_name(point[3]) = 'b')
        (circle[1].quality = middle) AND (circle[1].quality > grade.low) AND (middle < high)
        (point[1].circles = circle) AND (SIZEOF(point[2].circles) = 0) AND (SIZEOF(point[1].paths) = 2)
        [SIZEOF(USEDIN(point[1], '')), SIZEOF(USEDIN(point[1], 'S.PATH.POINTS'))] = [4, 1]
        (SIZEOF(USEDIN(point[1], 'S.GONE.X')) = 0) AND (SIZEOF(USEDIN(origin, '')) = 0)
        USEDIN(point[1], 'S.' + NVL(?, 'CIRCLE') + '.CENTRE') = circle
        ROLESOF(point[1]) = ['S.CIRCLE.CENTRE', 'S.PATH.POINTS', 'S.PATH.START']
        TYPEOF(point[1]) = ['S.POINT', 'S.ITEM', 'S.SHAPE', 'S.ANYTHING']
        TYPEOF(circle[1].size) = ['S.RADIUS', 'S.DISTANCE', 'S.MEASURE', 'S.ANYTHING', 'REAL', 'NUMBER']
        ('INTEGER' IN TYPEOF(1)) AND ('LIST' IN TYPEOF(point[1].at)) AND (SIZEOF(TYPEOF(?)) = 0)
        ('S.ITEM' IN TYPEOF(origin)) AND NOT ('OTHER.ITEM' IN TYPEOF(origin))
        (origin.title = 'origin!') AND (origin.at[2] = 0) AND (origin :=: origin)
        item('a') || point([1.0, 2.0]) = point[1]
        item('b') || point[3]\point = point[3]
        item('z') || point[3]\point <> point[3]",
    );
}

pub const ALGORITHMS: &str = r"
FUNCTION counted(first, last, step : NUMBER) : LIST OF NUMBER;
  LOCAL seen : LIST OF NUMBER := []; END_LOCAL;
  REPEAT i := first TO last BY step; seen := seen + i; END_REPEAT;
  RETURN (seen);
END_FUNCTION;
FUNCTION controlled : LIST OF INTEGER;
  LOCAL seen : LIST OF INTEGER := []; n : INTEGER := 0; END_LOCAL;
  REPEAT i := 1 TO 9; IF ODD(i) THEN SKIP; END_IF; IF i > 4 THEN ESCAPE; END_IF; seen := seen + i; END_REPEAT;
  REPEAT WHILE n < 3; n := n + 1; END_REPEAT;
  REPEAT UNTIL TRUE; BEGIN seen := seen + n; ; END; END_REPEAT;
  REPEAT WHILE UNKNOWN; seen := []; END_REPEAT;
  RETURN (seen);
END_FUNCTION;
FUNCTION branch(x : LOGICAL) : INTEGER; IF x THEN RETURN (1); ELSE RETURN (2); END_IF; END_FUNCTION;
FUNCTION rank(g : grade) : INTEGER;
  CASE g OF low, middle : RETURN (1); high : ; OTHERWISE : RETURN (0); END_CASE;
END_FUNCTION;
FUNCTION factorial(n : INTEGER) : INTEGER;
  IF n = 0 THEN RETURN (1); END_IF; RETURN (n * factorial(n - 1));
END_FUNCTION;
PROCEDURE rotate(VAR l : LIST OF INTEGER; times : INTEGER);
  REPEAT i := 1 TO times; INSERT(l, l[1], SIZEOF(l)); REMOVE(l, 1); END_REPEAT;
  RETURN;
END_PROCEDURE;
FUNCTION rotated(l : LIST OF INTEGER) : LIST OF INTEGER; rotate(l, 2); RETURN (l); END_FUNCTION;
FUNCTION scaled(n : INTEGER) : INTEGER;
  FUNCTION times(x : INTEGER) : INTEGER; RETURN (x * n * factor); END_FUNCTION;
  CONSTANT factor : INTEGER := 10; END_CONSTANT;
  RETURN (times(2));
END_FUNCTION;
FUNCTION moved(p : point) : point;
  ALIAS x FOR p.at; x[1] := x[1] + 10; END_ALIAS;
  p\item.name := 'moved';
  RETURN (p);
END_FUNCTION;
FUNCTION filled(low_index : INTEGER) : ARRAY [low_index : low_index + 1] OF INTEGER;
  LOCAL a : ARRAY [low_index : low_index + 1] OF INTEGER; END_LOCAL;
  a[low_index + 1] := 5; RETURN (a);
END_FUNCTION;
FUNCTION started : ARRAY OF INTEGER;
  LOCAL a : ARRAY [0:2] OF INTEGER := [7]; END_LOCAL;
  a[2] := 9; RETURN (a);
END_FUNCTION;
FUNCTION rows : LIST OF LIST OF INTEGER;
  LOCAL all : LIST OF LIST OF INTEGER := []; END_LOCAL;
  all := all + [1, 2]; all := all + [[3]]; all[2][1] := 4; RETURN (all);
END_FUNCTION;
FUNCTION doubled(s : BAG OF INTEGER) : BAG OF INTEGER; s := s + 0 + s; RETURN (s); END_FUNCTION;";

#[test]
fn statements() {
    holds(ALGORITHMS, "
        [counted(1, 3, 1), counted(3, 1, -2), counted(1, 2, 0.5)] = [[1, 2, 3], [3, 1], [1, 1.5, 2]]
        (counted(2, 1, 1) = []) AND (counted(1, ?, 1) = [])
        controlled = [2, 4, 3]
        [branch(TRUE), branch(UNKNOWN), branch(?)] = [1, 2, 2]
        ([rank(middle), rank(?)] = [1, 0]) AND NOT EXISTS(rank(high))
        factorial(20) = 2432902008176640000
        rotated([1, 2, 3]) = [3, 1, 2]
        [scaled(3), scaled(4)] = [60, 80]
        (moved(point[1]).at = [11, 2]) AND (moved(point[1]).title = 'moved!') AND (point[1].at = [1, 2])
        (filled(-3)[-2] = 5) AND (LOINDEX(filled(4)) = 4) AND NOT EXISTS(filled(4)[4])
        [started[0], NVL(started[1], 0), started[2]] = [7, 0, 9]
        rows = [[1, 2], [4]]
        doubled([1]) = [1, 0, 1]");
}
