//! Single cases: instances that do not fit their entities, numbers, views of values, and hubs.

use super::{attribute, entity, file, open, saved};
use crate::{ErrorKind, Id, Value};

const FIRST: Id = Id::new(1);

#[test]
fn a_misshapen_instance_names_its_defect_and_serves_what_it_has() {
    for (instance, defect) in [
        ("BOX('a')", "box takes 3 parameters, not 1"),
        ("ITEM('a',$,#1)", "item takes 2 parameters, not 3"),
        ("(ITEM('a',$)NOTE(#1))", "the schema has no entity note"),
        (
            "(ITEM('a',$)ITEM('b',$))",
            "the complex instance has item twice",
        ),
    ] {
        let graph = open(file(&format!("#1={instance};")));
        assert_eq!(graph.defects(FIRST), [defect]);
        assert!(graph.value(FIRST, attribute("name")).unwrap().text_is("a"));
        assert!(graph.value(FIRST, attribute("members")).is_none());
        assert!(
            graph
                .referrers(FIRST)
                .eq(instance.contains('#').then_some((FIRST, None)))
        );
    }
}

#[test]
fn a_missing_attribute_appears_when_it_is_put() {
    let mut graph = open(file("#1=(BOX(( #1 ))CRATE($));"));
    assert_eq!(
        graph.defects(FIRST),
        ["the complex instance lacks its supertype item"]
    );
    assert!(graph.is(FIRST, entity("item")));
    graph.put(FIRST, attribute("name"), "a".into());
    assert_eq!(saved(&graph), file("#1=(BOX(( #1 ))CRATE($)ITEM('a',$));"));
    assert!(graph.defects(FIRST).is_empty());
}

#[test]
fn extending_keeps_spellings_and_unknown_entities() {
    let mut graph = open(file(
        "#1=ITEM('\\X\\E9;',#2);\n#2=(ITEM('',#1)NOTE(#1,1.50));\n#3=NOTE(#1);",
    ));
    graph.extend(FIRST, entity("box"));
    graph.extend(Id::new(2), entity("last"));
    graph.extend(Id::new(3), entity("item"));
    let expected =
        "#1=BOX('\\X\\E9;',#2,$);\n#2=(ITEM('',*)LAST()NOTE(#1,1.50));\n#3=(ITEM($,$)NOTE(#1));";
    assert_eq!(saved(&graph), file(expected));
    assert!(
        graph
            .referrers(FIRST)
            .eq([2, 3].map(|number| (Id::new(number), None)))
    );
}

#[test]
fn edits_that_cancel_out_change_no_byte() {
    let text = file(&format!(
        "#1 = BOX( '\\X\\E9', #01, ( {} ) );",
        ["#1"; 50].join(" , ")
    ));
    let mut graph = open(&*text);
    graph.put(FIRST, attribute("name"), "é".into());
    graph.put(FIRST, attribute("next"), Value::Unset);
    graph.put(FIRST, attribute("next"), FIRST.into());
    let added = graph.create(&[entity("item")]).unwrap();
    graph.push_member(FIRST, attribute("members"), added.into());
    graph.remove_member(FIRST, attribute("members"), &added.into());
    graph.erase(added);
    assert_eq!(saved(&graph), text);
}

#[test]
fn a_new_number_is_above_all_that_were_used_or_referred_to() {
    let mut graph = open(file("#1=ITEM('',#70);"));
    assert_eq!(graph.create(&[entity("item")]), Ok(Id::new(71)));
    graph.erase(Id::new(71));
    assert_eq!(graph.create(&[entity("item")]), Ok(Id::new(72)));
    graph.put(FIRST, attribute("next"), Id::new(u64::MAX).into());
    assert_eq!(
        graph.create(&[entity("item")]).unwrap_err().kind(),
        ErrorKind::Limit
    );
}

#[test]
fn a_rollback_forgets_the_constants_that_it_drops() {
    let mut graph = open(file("#1=ITEM('',$);"));
    graph.begin();
    let dropped = graph.create(&[entity("item")]).unwrap();
    graph.constants.insert(0, FIRST);
    graph.constants.insert(1, dropped);
    graph.rollback();
    assert_eq!(graph.constants.entries(), [(0, FIRST)]);
}

#[test]
fn a_value_answers_alike_as_text_and_parsed() {
    let spellings = [
        "$",
        "*",
        "-7",
        "2.5",
        ".5",
        "'it''s'",
        "'a'",
        ".T.",
        "\"0F\"",
        "#1",
        "( )",
        "A(B((1,#1)))",
    ];
    for spelling in spellings {
        let graph = open(file(&format!("#1=ITEM({spelling},$);")));
        let text = graph.value(FIRST, attribute("name")).unwrap();
        let parsed = text.to_value();
        let [from_text, from_parsed] = [text, (&parsed).into()].map(|value| {
            (
                (value.is_unset(), value.is_derived(), value.as_id()),
                (value.as_real(), value.as_integer()),
                (value.as_text(), value.text_is("a"), value.text_is("it's")),
                value.as_enumeration().map(|name| name.to_lowercase()),
                value
                    .typed()
                    .map(|(name, inner)| (name.to_lowercase(), inner.to_value())),
                value
                    .untyped()
                    .members()
                    .map(|all| Vec::from_iter(all.map(|m| m.to_value()))),
            )
        });
        assert_eq!(from_text, from_parsed, "{spelling}");
    }
}

/// Each step touches a hub. If any of them walked it, this would take hours.
#[test]
fn hubs_are_edited_one_member_at_a_time() {
    const SIZE: u64 = 30_000;
    let ids = || (2..SIZE + 2).map(Id::new);
    let items: String = ids().map(|id| format!("{id}=ITEM('',#1);\n")).collect();
    let mut graph = open(file(&format!(
        "{items}#1=BOX('hub',$,{});",
        Value::from_iter(ids())
    )));
    let (members, next) = (attribute("members"), attribute("next"));
    for id in ids() {
        assert!(graph.holds(FIRST, members, id));
        assert_eq!(graph.member_count(FIRST, members), SIZE as usize);
        assert_eq!(graph.referrers_by(FIRST, members).next(), None);
        assert_eq!(graph.referrers(FIRST).next(), Some((id, Some(next))));
        graph.begin();
        graph.remove_member(FIRST, members, &id.into());
        graph.rollback();

        graph.begin();
        let added = graph.create(&[entity("item")]).unwrap();
        graph.put(added, next, FIRST.into());
        graph.push_member(FIRST, members, added.into());
        graph.remove_member(FIRST, members, &id.into());
        graph.erase(id);
        graph.commit();
    }
    let replacements = || ids().map(|id| Id::new(id.number() + SIZE));
    assert_eq!(graph.references(FIRST), Vec::from_iter(replacements()));
    assert!(graph.referrers_by(FIRST, next).eq(replacements()));
}

#[test]
fn comparing_a_text_in_the_file_agrees_with_decoding_it() {
    let spellings = [
        "", "a", "ab", "a''", "a''b", "''", "a'\n'b", "a\nb", "a\\\\", "a\\X\\E9", "\\X\\61b",
        "a\u{e9}",
    ];
    let texts = [
        "", "a", "ab", "abc", "a'", "a''", "a'b", "'", "a\nb", "a\\", "a\\\\", "a\u{e9}", "a',$",
    ];
    for spelling in spellings {
        let graph = open(file(&format!("#1=ITEM('{spelling}',$);")));
        let value = graph.value(FIRST, attribute("name")).unwrap();
        for text in texts {
            assert_eq!(
                value.text_is(text),
                value.as_text().unwrap() == text,
                "{spelling:?} and {text:?}"
            );
        }
    }
}
