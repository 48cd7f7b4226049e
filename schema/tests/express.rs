//! Reading EXPRESS and the compact format, and what a dictionary then answers.

use stepmap_schema::{
    AggregateKind, AttributeKind, Builtin, Definition, Dictionary, Edition, EntityId, Named, Slot,
    Type,
};

/// Reads by way of the compact format, so that every test also shows that it loses nothing.
fn read_file(text: &str) -> Dictionary {
    let direct = Dictionary::from_express("test.exp", text).unwrap();
    let reread = Dictionary::from_compact(&direct.to_compact()).unwrap();
    assert_eq!(reread.to_compact(), direct.to_compact());
    assert_ne!(reread.serial(), direct.serial());
    reread
}

fn read(declarations: &str) -> Dictionary {
    read_file(&format!("SCHEMA s;\n{declarations}\nEND_SCHEMA;"))
}

fn error(declarations: &str) -> String {
    let text = format!("SCHEMA s;\n{declarations}\nEND_SCHEMA;");
    Dictionary::from_express("test.exp", &text)
        .unwrap_err()
        .to_string()
}

fn ids(dictionary: &Dictionary, names: &str) -> Vec<EntityId> {
    names
        .split(' ')
        .map(|name| dictionary.entity_named(name).expect(name))
        .collect()
}

fn named(dictionary: &Dictionary, name: &str) -> Type {
    Type::Named(dictionary.lookup(name).expect(name))
}

fn slot_names(dictionary: &Dictionary, leaves: &str) -> Vec<String> {
    let name = |slot: Slot| {
        let attribute = dictionary.attribute(slot.attribute);
        let star = if slot.derived { "*" } else { "" };
        format!(
            "{}.{}{star}",
            dictionary.entity(attribute.owner()).name(),
            attribute.name()
        )
    };
    dictionary
        .slots(&ids(dictionary, leaves))
        .into_iter()
        .map(name)
        .collect()
}

#[test]
fn attributes_come_in_the_order_of_part_21() {
    let dictionary = read(
        "ENTITY Root; r, q : STRING(80) FIXED; END_ENTITY;
        ENTITY a_b SUBTYPE OF (root); x : REAL(6); DERIVE d : REAL := x * (1 + x); END_ENTITY;
        ENTITY ab SUBTYPE OF (root); y : REAL; END_ENTITY;
        ENTITY both SUBTYPE OF (a_b, ab); z : REAL; WHERE wr1 : z <> 'END_ENTITY;'; END_ENTITY;",
    );
    assert_eq!(
        slot_names(&dictionary, "BOTH"),
        ["root.r", "root.q", "a_b.x", "ab.y", "both.z"]
    );
    // In upper case, letters sort before the underscore.
    assert_eq!(
        slot_names(&dictionary, "a_b ab"),
        ["ab.y", "a_b.x", "root.r", "root.q"]
    );
    assert_eq!(
        dictionary.ancestors(ids(&dictionary, "both")[0]),
        ids(&dictionary, "root a_b ab both")
    );
}

#[test]
fn redeclarations_keep_the_attribute_and_narrow_its_slot() {
    let dictionary = read(
        r"ENTITY part; END_ENTITY;
        ENTITY bolt SUBTYPE OF (part); END_ENTITY;
        ENTITY spare SUBTYPE OF (part); END_ENTITY;
        ENTITY stud SUBTYPE OF (bolt); END_ENTITY;
        ENTITY box; item : OPTIONAL part; END_ENTITY;
        ENTITY bolt_box SUBTYPE OF (box); SELF\box.item RENAMED fastener : bolt; END_ENTITY;
        ENTITY stud_box SUBTYPE OF (bolt_box); SELF\bolt_box.fastener : stud; END_ENTITY;
        ENTITY spare_box SUBTYPE OF (box); SELF\box.item : OPTIONAL spare; END_ENTITY;
        ENTITY fixed_box SUBTYPE OF (box); DERIVE SELF\box.item : part := ?; END_ENTITY;",
    );
    let slot = |leaves| dictionary.slots(&ids(&dictionary, leaves)).remove(0);
    assert!(slot("spare_box").optional && !slot("bolt_box spare_box").optional);
    assert_eq!(
        slot("stud_box spare_box").types,
        ["spare", "stud"].map(|name| named(&dictionary, name))
    );
    assert_eq!(slot_names(&dictionary, "fixed_box"), ["box.item*"]);
    for name in ["item", "FASTENER"] {
        assert_eq!(
            dictionary.attributes_named(ids(&dictionary, "stud_box")[0], name),
            [slot("box").attribute]
        );
    }
}

#[test]
fn aggregates_count_their_members() {
    let dictionary = read(
        "ENTITY e; a : SET OF REAL; b : LIST [2:?] OF UNIQUE BAG [0:3] OF REAL;
        c : ARRAY [-1:1] OF OPTIONAL REAL; d : ARRAY [0:SIZEOF(a)] OF REAL; END_ENTITY;",
    );
    let facts = dictionary
        .slots(&ids(&dictionary, "e"))
        .into_iter()
        .map(|slot| match &slot.types[0] {
            Type::Aggregate(a) => (a.kind, a.lower, a.upper, a.unique, a.optional_members),
            other => panic!("{other:?}"),
        });
    assert_eq!(
        facts.collect::<Vec<_>>(),
        [
            (AggregateKind::Set, 0, None, true, false),
            (AggregateKind::List, 2, None, true, false),
            (AggregateKind::Array, 3, Some(3), false, true),
            (AggregateKind::Array, 0, None, false, false),
        ]
    );
}

#[test]
fn selects_are_merged_and_flattened() {
    let dictionary = read(
        "ENTITY a; END_ENTITY; ENTITY b; END_ENTITY; ENTITY c; END_ENTITY; ENTITY sub SUBTYPE OF (b); END_ENTITY;
        TYPE base = EXTENSIBLE GENERIC_ENTITY SELECT (a); END_TYPE;
        TYPE with_b = SELECT BASED_ON base WITH (b); END_TYPE;
        TYPE with_c = SELECT BASED_ON base WITH (c); END_TYPE;
        TYPE same = with_b; WHERE wr1 : TRUE; END_TYPE;
        TYPE tuple = LIST OF outer; END_TYPE;
        TYPE outer = SELECT (tuple, same, a); END_TYPE;
        TYPE colour = EXTENSIBLE ENUMERATION OF (red); END_TYPE;
        TYPE more = ENUMERATION BASED_ON colour WITH (Blue); END_TYPE;",
    );
    let id = |name| match dictionary.lookup(name) {
        Some(Named::Type(id)) => id,
        other => panic!("{other:?}"),
    };
    let members = |name| {
        dictionary
            .select_members(id(name))
            .iter()
            .map(|&m| dictionary.name_of(m))
            .collect::<Vec<_>>()
    };
    assert_eq!(members("base"), ["a", "b", "c"]);
    assert_eq!(members("outer"), ["tuple", "a", "b"]);
    assert_eq!(members("tuple"), [""; 0]);
    let admits =
        |entity| dictionary.admits(&named(&dictionary, "outer"), ids(&dictionary, entity)[0]);
    assert!(admits("sub") && !admits("c"));
    for name in ["colour", "more"] {
        let items = Definition::Enumeration(vec!["red".into(), "blue".into()]);
        assert_eq!(dictionary.defined_type(id(name)).definition(), &items);
    }
}

#[test]
fn supertype_constraints_decide_combinations() {
    let subtypes: String = "abcdef"
        .chars()
        .map(|name| format!("ENTITY {name} SUBTYPE OF (top); END_ENTITY;"))
        .collect();
    let dictionary = read(&format!(
        "ENTITY top SUPERTYPE OF (ONEOF (a, b, a AND f) ANDOR c AND d); END_ENTITY; {subtypes}
        ENTITY other; END_ENTITY; ENTITY left SUBTYPE OF (other); END_ENTITY; ENTITY right SUBTYPE OF (other); END_ENTITY;
        SUBTYPE_CONSTRAINT one FOR top; ABSTRACT SUPERTYPE; ONEOF (b, e); END_SUBTYPE_CONSTRAINT;
        SUBTYPE_CONSTRAINT two FOR other; TOTAL_OVER (left); END_SUBTYPE_CONSTRAINT;"
    ));
    let check = |leaves| dictionary.check_combination(&ids(&dictionary, leaves));
    for legal in ["a", "e", "a e", "a f", "b c d", "left right"] {
        assert_eq!(check(legal), Ok(()), "{legal}");
    }
    for (illegal, reason) in [
        ("top", "abstract"),
        ("a b", "only one of `a`, `b`"),
        ("b e", "only one of `b`, `e`"),
        ("a c", "`c` only together with"),
        ("f", "`f` only together with"),
        ("right", "must be one of `left`"),
        ("a left", "share no supertype"),
    ] {
        assert!(
            check(illegal).unwrap_err().contains(reason),
            "{illegal}: {:?}",
            check(illegal)
        );
    }
    let excludes = |pair| dictionary.excludes(ids(&dictionary, pair)[0], ids(&dictionary, pair)[1]);
    assert!(excludes("a b") && !excludes("a c") && !excludes("a f") && !excludes("a left"));
}

#[test]
fn a_backing_is_found_from_the_function() {
    let dictionary = read(
        "ENTITY part; DERIVE mark : STRING := fetch(SELF); size : INTEGER := count(SELF);
            INVERSE tags : SET OF tag FOR tagged; END_ENTITY;
        ENTITY tag; says : STRING; tagged : part; END_ENTITY;
        FUNCTION fetch(p : part) : STRING;
            LOCAL found : BAG OF tag := USEDIN(p, 'S.' + 'TAG.TAGGED'); END_LOCAL;
            IF SIZEOF(found) = 1 THEN RETURN (found[1].says); ELSE RETURN (?); END_IF;
        END_FUNCTION;
        FUNCTION count(p : part) : INTEGER;
            LOCAL found : BAG OF tag := USEDIN(p, 'S.TAG.TAGGED'); END_LOCAL; RETURN (SIZEOF(found));
        END_FUNCTION;",
    );
    let [part, tag] = ids(&dictionary, "part tag")[..] else {
        unreachable!()
    };
    let [says, tagged] = dictionary.entity(tag).attributes()[..] else {
        panic!()
    };
    let [backing] = dictionary.backings()[..] else {
        panic!()
    };
    assert_eq!(
        (backing.entity, backing.link, backing.value),
        (tag, tagged, says)
    );
    let kinds: Vec<_> = dictionary
        .entity(part)
        .attributes()
        .iter()
        .map(|&id| dictionary.attribute(id).kind())
        .collect();
    use AttributeKind::{Derived, Inverse};
    assert_eq!(
        kinds,
        [
            Derived(Some(backing)),
            Derived(None),
            Inverse(Some((tag, tagged)))
        ]
    );
}

#[test]
fn a_backing_is_found_however_it_is_spelled() {
    let backings = |call: &str, users: &str, result: &str| {
        let dictionary = read(&format!(
            "ENTITY part; DERIVE mark : STRING := {call}; END_ENTITY;
            ENTITY tag; says : STRING; tagged : part; END_ENTITY;
            FUNCTION fetch(p : part) : STRING;
                LOCAL found : BAG OF tag {users}
                IF SIZEOF(found) = 1 THEN RETURN ({result}); ELSE RETURN ((?)); END_IF;
            END_FUNCTION;"
        ));
        dictionary.backings().len()
    };
    let (call, result) = ("fetch(SELF)", "found[1].says");
    let users = ":= (USEDIN(p, ('S.' + 'TAG.') + 'TAGGED')); END_LOCAL;";
    for call in [call, "(fetch((SELF)))", r"fetch(SELF\part)"] {
        assert_eq!(backings(call, users, result), 1, "{call}");
    }
    for users in [
        ":= bag_to_set(USEDIN(p, 'S.TAG.TAGGED')); END_LOCAL;",
        "; END_LOCAL; found := ((USEDIN(p, 'S.TAG.TAGGED')));",
    ] {
        assert_eq!(backings(call, users, result), 1, "{users}");
    }
    assert_eq!(backings(call, users, r"(found[1]\tag.says)"), 1);
    assert_eq!(backings(call, users, "(found[1].says) + '!'"), 0);
    assert_eq!(backings("fetch(SELF) + '!'", users, result), 0);
}

#[test]
fn every_later_protocol_backs_the_four_basic_attributes() {
    for &builtin in &Builtin::ALL[1..] {
        let dictionary = builtin.dictionary();
        let backings = dictionary.backings().iter();
        let stores: Vec<_> = backings.map(|backing| backing.entity).collect();
        let basic = "description_attribute id_attribute name_attribute role_association";
        for entity in ids(&dictionary, basic) {
            assert!(stores.contains(&entity), "{builtin:?}");
        }
    }
}

#[test]
fn schemas_of_a_file_are_joined_and_missing_ones_are_opaque() {
    let dictionary = read_file(
        r"SCHEMA base; ENTITY item; END_ENTITY; END_SCHEMA;
        SCHEMA top '{ 1 0 }'; USE FROM base (item AS thing); REFERENCE FROM elsewhere;
        ENTITY e SUBTYPE OF (thing, far); SELF\far.x : strange; INVERSE y : strange FOR z; END_ENTITY;
        END_SCHEMA;",
    );
    let e = dictionary.entity(ids(&dictionary, "e")[0]);
    assert_eq!(
        (dictionary.name(), e.supertypes()),
        ("top", &ids(&dictionary, "item")[..])
    );
    assert_eq!(e.opaque_supertypes(), ["far"]);
    assert_eq!(
        dictionary.attribute(e.attributes()[0]).ty(),
        &Type::Opaque("strange".into())
    );
    assert_eq!(
        dictionary.attribute(e.attributes()[1]).kind(),
        AttributeKind::Inverse(None)
    );
    assert!(dictionary.admits(&Type::Opaque("far".into()), ids(&dictionary, "e")[0]));
}

#[test]
fn faults_are_named_with_their_place() {
    for (declarations, expected) in [
        (
            "ENTITY part; x : prat; END_ENTITY;",
            "2:18: `prat` is not declared; did you mean `part`?",
        ),
        (
            "ENTITY a; x REAL; END_ENTITY;",
            "2:13: expected `:`, found `real`",
        ),
        (
            "ENTITY a; WHERE wr1 : TRUE;\nENTITY b; END_ENTITY;",
            "3:1: expected `END_ENTITY`, found `entity`",
        ),
        (
            "ENTITY a; END_ENTITY;\r\nTYPE A = REAL; END_TYPE;",
            "3:6: `a` is declared twice",
        ),
        (
            "ENTITY a; x, x : REAL; END_ENTITY;",
            "2:14: `x` is declared twice",
        ),
        (
            "ENTITY a SUBTYPE OF (b); END_ENTITY; ENTITY b SUBTYPE OF (a); END_ENTITY;",
            "2:8: `a` inherits from itself",
        ),
        (
            "TYPE a = LIST OF b; END_TYPE; TYPE b = a; END_TYPE;",
            "2:6: `a` is defined by itself",
        ),
        (
            "TYPE a = SELECT (b); END_TYPE; TYPE b = a; END_TYPE;",
            "2:6: `a` is defined by itself",
        ),
        (
            "TYPE a = SELECT BASED_ON a; END_TYPE;",
            "2:6: `a` is based on itself",
        ),
        (
            "TYPE t = REAL; END_TYPE; ENTITY a SUBTYPE OF (t); END_ENTITY;",
            "2:47: `t` is a type, not an entity",
        ),
        (
            "ENTITY a; INVERSE x : a FOR y; END_ENTITY;",
            "2:29: `a` has no attribute `y`",
        ),
        (
            "TYPE a = SET [3:2] OF REAL; END_TYPE;",
            "2:14: no aggregate can have these bounds",
        ),
        (
            "FUNCTION f : REAL; RETURN (1);",
            "2:1: this block is never closed by `END_FUNCTION`",
        ),
        (
            "(* ä *) (* (* *)",
            "2:9: this remark is never closed by `*)`",
        ),
        ("RULE r FOR (a); 'text", "2:17: this string is never closed"),
        (
            "ENTITY größe;",
            "2:10: the character 'ö' has no meaning in EXPRESS",
        ),
    ] {
        let message = error(declarations);
        assert!(
            message.starts_with(&format!("test.exp:{expected}")),
            "{message}"
        );
    }
}

#[test]
fn nesting_is_limited() {
    let chain = |link: fn(usize) -> String| (0..5000).map(link).collect::<String>();
    for declarations in [
        format!("TYPE a = {} REAL; END_TYPE;", "LIST OF ".repeat(50_000)),
        format!("ENTITY a SUPERTYPE OF {}", "(".repeat(50_000)),
        chain(|n| format!("ENTITY e{n} SUBTYPE OF (e{}); END_ENTITY;", n + 1))
            + "ENTITY e5000; END_ENTITY;",
        chain(|n| format!("TYPE t{n} = t{}; END_TYPE;", n + 1)) + "TYPE t5000 = REAL; END_TYPE;",
    ] {
        assert!(error(&declarations).contains("more than 100"));
    }
    let compact = format!(
        "stepmap-dictionary 1\ntype a {}",
        "list 0 ? ".repeat(50_000)
    );
    assert!(
        Dictionary::from_compact(&compact)
            .unwrap_err()
            .cause()
            .contains("more than 100")
    );
}

#[test]
fn files_read_in_any_common_encoding() {
    let text = "(* Maße *) SCHEMA s; -- ä\rENTITY\u{A0}a; x : REAL; END_ENTITY;\r\nEND_SCHEMA;";
    let expected = read_file(text).to_compact();
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("encodings.exp");
    for content in [text, &expected] {
        let marked = format!("\u{FEFF}{content}");
        for bytes in [
            marked.clone().into_bytes(),
            content.chars().map(|c| c as u8).collect(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            content.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ] {
            std::fs::write(&path, bytes).unwrap();
            assert_eq!(Dictionary::open(&path).unwrap().to_compact(), expected);
        }
    }
    let missing = Dictionary::open("no/such.exp").unwrap_err();
    assert_eq!((missing.file(), missing.line()), ("no/such.exp", None));
}

#[test]
fn a_damaged_compact_dictionary_is_refused() {
    let text = read("ENTITY a; x : REAL; END_ENTITY;").to_compact();
    assert_eq!(
        text,
        "stepmap-dictionary 1\nschema s\nentity a\n has x real\nend complete\n"
    );
    for (from, to, cause) in [
        ("dictionary 1", "dictionary 3", "first line"),
        ("end complete\n", "", "cut short"),
        ("real", "real extra", "end of the line"),
        ("real", "b", "not declared"),
        ("entity a\n", "", "cannot start with `has`"),
    ] {
        let error = Dictionary::from_compact(&text.replace(from, to)).unwrap_err();
        assert!(error.cause().contains(cause), "{error}");
    }
}

#[test]
fn built_in_dictionaries_load_and_are_found_by_their_names() {
    for &builtin in Builtin::ALL {
        assert_eq!(
            Builtin::from_name(&builtin.name().to_uppercase()),
            Some(builtin)
        );
        assert_eq!(
            Edition::of(&builtin.dictionary()),
            Edition::declared(builtin.file_schema())
        );
        assert_eq!(
            Builtin::for_file_schema(builtin.file_schema()),
            Some(builtin)
        );
        assert_eq!(builtin.dictionary().serial(), builtin.dictionary().serial());
    }
    assert_eq!(
        Builtin::for_file_schema(" automotive_design_CC2{ 1 2 }"),
        Some(Builtin::Ap214)
    );
    assert_eq!(
        Builtin::for_file_schema("AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF."),
        Some(Builtin::Ap242)
    );
    assert_eq!(Builtin::for_file_schema("IFC4"), None);

    let ap214 = Builtin::Ap214.dictionary();
    assert_eq!(
        ap214
            .attributes_named(ids(&ap214, "rep_item_group")[0], "name")
            .len(),
        2
    );
    let mut backings: Vec<_> = ap214
        .backings()
        .iter()
        .map(|b| ap214.entity(b.entity).name())
        .collect();
    backings.sort_unstable();
    assert_eq!(
        backings,
        [
            "description_attribute",
            "id_attribute",
            "name_attribute",
            "role_association"
        ]
    );
}
