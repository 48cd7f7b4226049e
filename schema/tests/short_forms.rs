//! Finding schemas in folders, and linking them with what they import.

use std::path::{Path, PathBuf};

use stepmap_schema::{Dictionary, SchemaPath};

/// A new folder that holds these files.
fn folder(name: &str, files: &[(&str, &str)]) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join("short_forms")
        .join(name);
    _ = std::fs::remove_dir_all(&folder);
    for (file, text) in files {
        let path = folder.join(file);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

/// The facts of the first schema once it is linked, separated by ` | `, or the error.
fn link(text: &str) -> String {
    match SchemaPath::default().link_text("a.exp", text) {
        Ok(linked) => {
            let compact = linked.dictionary.to_compact();
            let facts = compact
                .strip_suffix("end complete\n")
                .unwrap()
                .lines()
                .skip(2);
            facts.map(str::trim).collect::<Vec<_>>().join(" | ")
        }
        Err(error) => error.to_string(),
    }
}

#[test]
fn only_what_is_imported_or_needed_comes_along() {
    let facts = link(
        "SCHEMA top; USE FROM parts (bolt, nut); END_SCHEMA;
        SCHEMA parts; REFERENCE FROM support;
          TYPE any = SELECT (nut, rivet); END_TYPE;
          ENTITY part SUPERTYPE OF (ONEOF (bolt, rivet, nut)); rivet : label; END_ENTITY;
          ENTITY bolt SUBTYPE OF (part); mate : OPTIONAL any; UNIQUE ur1 : rivet; END_ENTITY;
          ENTITY nut SUBTYPE OF (part); END_ENTITY;
          ENTITY rivet SUBTYPE OF (part); END_ENTITY;
          SUBTYPE_CONSTRAINT a FOR part; ABSTRACT SUPERTYPE; END_SUBTYPE_CONSTRAINT;
          SUBTYPE_CONSTRAINT b FOR rivet; ABSTRACT SUPERTYPE; END_SUBTYPE_CONSTRAINT;
        END_SCHEMA;
        SCHEMA support; TYPE label = STRING; END_TYPE; TYPE text = STRING; END_TYPE; END_SCHEMA;",
    );
    assert_eq!(
        facts,
        "select any nut | type label string | entity bolt part | has mate optional any | \
         entity nut part | abstract part | subtypes oneof( bolt nut ) | has rivet label"
    );
}

#[test]
fn a_rename_holds_where_it_is_seen_and_namesakes_stay_apart() {
    let facts = link(
        "SCHEMA top; USE FROM middle; USE FROM b (item, box);
          ENTITY kit SUBTYPE OF (part); holds : item; END_ENTITY; END_SCHEMA;
        SCHEMA middle; USE FROM a (item AS part); END_SCHEMA;
        SCHEMA a; ENTITY item; item : OPTIONAL item; END_ENTITY; END_SCHEMA;
        SCHEMA b; REFERENCE FROM c (item AS lid);
          ENTITY item; END_ENTITY; ENTITY box; top : lid; END_ENTITY; END_SCHEMA;
        SCHEMA c; ENTITY item; END_ENTITY; END_SCHEMA;",
    );
    assert_eq!(
        facts,
        "entity box | has top c_dot_item | entity c_dot_item | entity item | \
         entity kit part | has holds item | entity part | has item optional part"
    );
}

#[test]
fn extensions_keep_their_names_and_imports_may_form_a_cycle() {
    let facts = link(
        "SCHEMA top; USE FROM base; USE FROM other; ENTITY a; END_ENTITY;
          TYPE with_a = SELECT BASED_ON items WITH (a); END_TYPE;
          TYPE more = ENUMERATION BASED_ON colour WITH (blue); END_TYPE; END_SCHEMA;
        SCHEMA other; USE FROM base; USE FROM top; ENTITY b; END_ENTITY;
          TYPE with_b = SELECT BASED_ON items WITH (b); END_TYPE; END_SCHEMA;
        SCHEMA base; TYPE items = EXTENSIBLE GENERIC_ENTITY SELECT; END_TYPE;
          TYPE colour = EXTENSIBLE ENUMERATION OF (red); END_TYPE; END_SCHEMA;",
    );
    assert_eq!(
        facts,
        "enumeration colour red blue | select items a b | enumeration more red blue | \
         select with_a a | select with_b b | entity a | entity b"
    );
}

#[test]
fn faults_of_imports_are_named_with_their_place() {
    let others = "END_SCHEMA;\nSCHEMA a; ENTITY part; END_ENTITY; END_SCHEMA;
SCHEMA b; ENTITY part; x : nothing; END_ENTITY; END_SCHEMA;";
    for (imports, expected) in [
        ("USE FROM gone;", "1:22: the schema `gone` is missing"),
        (
            "USE FROM a (prat);",
            "1:25: the schema `a` has no `prat`; did you mean `part`?",
        ),
        ("USE FROM b;", "3:28: `nothing` is not declared"),
        (
            "USE FROM a; USE FROM b;",
            "3:18: `part` is imported from both `a` and `b`",
        ),
    ] {
        let error = link(&format!("SCHEMA top; {imports} {others}"));
        assert!(error.starts_with(&format!("a.exp:{expected}")), "{error}");
    }
}

#[test]
fn schemas_are_found_by_name_and_broken_ones_do_no_harm() {
    let folder = folder(
        "found",
        &[
            (
                "m/top.EXP",
                "(* SCHEMA no; *) -- SCHEMA no;\nSCHEMA Top;\nUSE FROM second; END_SCHEMA;",
            ),
            (
                "r/two.exp",
                "SCHEMA first; ENTITY ä END_SCHEMA; SCHEMA second; ENTITY e; END_ENTITY; END_SCHEMA;",
            ),
            ("broken.exp", "SCHEMA broken; USE FROM gone; (* "),
            (
                "uses_first.exp",
                "SCHEMA uses_first; USE FROM first; END_SCHEMA;",
            ),
        ],
    );
    let path = SchemaPath::new([&folder]).unwrap();
    for schema in [PathBuf::from("TOP"), folder.join("m/top.EXP")] {
        let linked = path.link(schema).unwrap();
        assert_eq!(linked.dictionary.name(), "top");
        assert_eq!(linked.dictionary.entities().len(), 1);
        assert_eq!(linked.dictionary.short_form_note(), None);
        assert_eq!(
            linked.files,
            ["m/top.EXP", "r/two.exp"].map(|file| folder.join(file))
        );
    }
    let error = path.link("uses_first").unwrap_err();
    assert!(
        error.file().ends_with("two.exp") && error.column() == Some(22),
        "{error}"
    );
    let error = path.link("no").unwrap_err();
    assert!(
        error.cause().contains("is in no EXPRESS file under"),
        "{error}"
    );
    assert!(SchemaPath::new([folder.join("gone")]).is_err());

    let alone = Dictionary::open(folder.join("m/top.EXP")).unwrap();
    assert_eq!(
        alone.short_form_note().unwrap(),
        "the schema top is a short form, and was read without its imports: second"
    );
}

#[test]
fn of_two_schemas_of_one_name_the_earlier_folder_decides() {
    let folder = folder(
        "twice",
        &[
            ("new/s.exp", "SCHEMA s; ENTITY new; END_ENTITY; END_SCHEMA;"),
            ("old/s.exp", "SCHEMA s; ENTITY old; END_ENTITY; END_SCHEMA;"),
        ],
    );
    let error = SchemaPath::new([&folder]).unwrap().link("s").unwrap_err();
    assert!(error.cause().contains("is in both"), "{error}");
    let path = SchemaPath::new([&folder.join("old"), &folder]).unwrap();
    assert!(
        path.link("s")
            .unwrap()
            .dictionary
            .entity_named("old")
            .is_some()
    );
}
