//! Odd and damaged schemas are refused with a place, or survive the compact format.

use stepmap_schema::{Dictionary, SchemaPath};

const SAMPLE: &str = "SCHEMA s ; USE FROM elsewhere ( b AS c ) ;
    TYPE t = LIST [ 1 : 2 ] OF UNIQUE REAL ; END_TYPE ;
    TYPE u = EXTENSIBLE SELECT ( a , t ) ; END_TYPE ;
    TYPE v = SELECT BASED_ON u WITH ( b ) ; END_TYPE ;
    ENTITY a ABSTRACT SUPERTYPE OF ( ONEOF ( b , d ) ) ; x : OPTIONAL u ; y : a ;
      DERIVE z : INTEGER := 1 ; INVERSE w : SET OF a FOR y ; END_ENTITY ;
    ENTITY b SUBTYPE OF ( a ) ; SELF \\ a . y RENAMED q : b ; END_ENTITY ;
    ENTITY d SUBTYPE OF ( a , far ) ; SELF \\ far . p : t ; END_ENTITY ;
    END_SCHEMA ;";

fn express(declarations: &str) -> Result<Dictionary, stepmap_schema::Error> {
    let text = format!("SCHEMA s; USE FROM elsewhere (a AS alias); {declarations} END_SCHEMA;");
    Dictionary::from_express("test.exp", &text)
}

#[track_caller]
fn assert_survives(dictionary: &Dictionary) {
    let compact = dictionary.to_compact();
    let again =
        Dictionary::from_compact(&compact).unwrap_or_else(|error| panic!("{error}\n{compact}"));
    assert_eq!(again.to_compact(), compact);
}

#[test]
fn what_the_compact_format_could_not_say_is_refused() {
    let nested = format!(
        "{}b{}",
        "ONEOF (b, b ANDOR b AND ".repeat(40),
        ")".repeat(40)
    );
    for (declarations, cause) in [
        ("ENTITY real; END_ENTITY;", "`real` is reserved"),
        (
            "TYPE t = SET OF UNIQUE optional; END_TYPE;",
            "`optional` is reserved",
        ),
        (
            "ENTITY a; x : REAL; SELF\\a.x : REAL; END_ENTITY;",
            "`a` is no supertype of `a`",
        ),
        (
            "ENTITY a; SELF\\far.x : REAL; END_ENTITY;",
            "`far` is no supertype of `a`",
        ),
        (
            &format!(
                "ENTITY a SUPERTYPE OF ({nested}); END_ENTITY; ENTITY b SUBTYPE OF (a); END_ENTITY;"
            ),
            "nested more than 100",
        ),
    ] {
        let error = express(declarations).unwrap_err();
        assert!(error.cause().contains(cause), "{error}");
    }
}

#[test]
fn namesakes_count_once() {
    let dictionary = express(
        "ENTITY a SUBTYPE OF (far, off); SELF\\far.x : REAL; SELF\\off.x : REAL; END_ENTITY;
         TYPE t = SELECT (a, alias); END_TYPE;",
    )
    .unwrap();
    let compact = dictionary.to_compact();
    assert!(
        compact.ends_with("select t a\nentity a far off\n has x real\nend partial\n"),
        "{compact}"
    );
}

#[test]
fn a_compact_dictionary_needs_its_name_its_end_and_sound_bounds() {
    for (lines, cause) in [
        ("entity a\nend complete", "the `schema` line is missing"),
        ("schema s\nend comp", "expected `complete` or `partial`"),
        (
            "schema s\ntype t set 2 1 real\nend complete",
            "no aggregate can have these bounds",
        ),
    ] {
        let error =
            Dictionary::from_compact(&format!("stepmap-dictionary 1\n{lines}")).unwrap_err();
        assert_eq!(error.cause(), cause);
    }
}

/// `text` with a few words replaced by others of it, dropped or doubled.
fn damaged(text: &str, seed: u64) -> String {
    let rng = &mut fastrand::Rng::with_seed(seed);
    let mut words: Vec<&str> = text.split_inclusive([' ', '\n']).collect();
    for _ in 0..rng.usize(1..3) {
        let (at, other) = (rng.usize(..words.len()), words[rng.usize(..words.len())]);
        match rng.u8(..4) {
            0 => _ = words.remove(at),
            1 => words.insert(at, other),
            _ => words[at] = other,
        }
    }
    words.concat()
}

#[test]
fn damaged_schemas_are_refused_with_a_place_or_survive() {
    let compact = Dictionary::from_express("test.exp", SAMPLE)
        .unwrap()
        .to_compact();
    let mut survivors = 0;
    for seed in 0..1_500 {
        for read in [
            Dictionary::from_express("test.exp", &damaged(SAMPLE, seed)),
            Dictionary::from_compact(&damaged(&compact, seed)),
        ] {
            match read {
                Ok(dictionary) => {
                    assert_survives(&dictionary);
                    survivors += 1;
                }
                Err(error) => assert!(error.line().is_some(), "seed {seed}: {error}"),
            }
        }
    }
    assert!(survivors > 100, "only {survivors} could be read");
}

#[test]
fn damaged_short_forms_are_refused_with_a_place_or_survive() {
    let text = format!(
        "{SAMPLE} SCHEMA elsewhere ; REFERENCE FROM s ; CONSTANT k : REAL := f ( 1 ) ; END_CONSTANT ;
        ENTITY b ; END_ENTITY ; ENTITY far ; p : REAL ; WHERE p > k ; END_ENTITY ;
        FUNCTION f ( x : REAL ) : REAL ; RETURN ( x ) ; END_FUNCTION ;
        RULE r FOR ( far ) ; WHERE TRUE ; END_RULE ;
        SUBTYPE_CONSTRAINT n FOR far ; ONEOF ( d , b ) ; END_SUBTYPE_CONSTRAINT ; END_SCHEMA ;"
    );
    let link = |text: &str| SchemaPath::default().link_text("test.exp", text);
    assert_eq!(link(&text).unwrap().dictionary.entities().len(), 5);
    let mut survivors = 0;
    for seed in 0..3_000 {
        match link(&damaged(&text, seed)) {
            Ok(linked) => {
                assert_survives(&linked.dictionary);
                survivors += 1;
            }
            Err(error) => assert!(error.line().is_some(), "seed {seed}: {error}"),
        }
    }
    assert!(survivors > 100, "only {survivors} could be linked");
}
