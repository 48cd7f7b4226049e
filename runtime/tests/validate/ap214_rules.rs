//! A passing and a failing file for each global rule that the five AP214 tables cite, and for
//! each rule of the entities that they write. `ap214_rules.txt` has the files and their format.

use std::collections::{BTreeMap, BTreeSet};

use stepmap::Builtin;
use stepmap::validate::Rules;
use stepmap_schema::syntax;

use crate::support::corpus;
use crate::{graph, places};

const CASES: &str = include_str!("ap214_rules.txt");
const SCHEMA: &str = "schemas/ap214e3-aim.exp";

/// Lines by instance number, so that a later one replaces an earlier one.
type Instances = BTreeMap<&'static str, &'static str>;

#[derive(Clone, Default)]
struct Block {
    heading: Vec<&'static str>,
    passing: Instances,
    changes: Instances,
    /// Rules that even the passing file cannot avoid breaking.
    unavoidable: BTreeSet<&'static str>,
}

fn blocks() -> Vec<Block> {
    let mut blocks: Vec<Block> = Vec::new();
    for line in CASES
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with("--"))
    {
        let mut words = line.split_whitespace();
        if !line.starts_with([' ', '!']) {
            blocks.push(Block {
                heading: words.collect(),
                ..Block::default()
            });
            continue;
        }
        let (block, earlier) = blocks.split_last_mut().unwrap();
        match (words.next().unwrap(), line[1..].trim().split_once('=')) {
            ("use", _) => {
                for name in words {
                    let part = earlier
                        .iter()
                        .find(|part| part.heading == ["part", name])
                        .expect(name);
                    block.passing.extend(&part.passing);
                    block.unavoidable.extend(&part.unavoidable);
                }
            }
            ("unavoidable", _) => block.unavoidable.extend(words),
            ("!", Some((id, value))) => _ = block.changes.insert(id, value),
            (_, Some((id, value))) => _ = block.passing.insert(id, value),
            _ => panic!("cannot read the line `{line}`"),
        }
    }
    blocks
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn each_rule_passes_on_one_file_and_fails_on_another() {
    let rules = Rules::open(corpus(SCHEMA)).unwrap();
    let findings = |instances: &Instances| {
        let present = instances.iter().filter(|(_, value)| !value.is_empty());
        let data: String = present
            .map(|(id, value)| format!("{id}={value};\n"))
            .collect();
        let report = rules.check(&graph(Builtin::Ap214, &data));
        assert_eq!(report.unevaluated(), []);
        let names: BTreeSet<String> = report.by_rule().map(|(rule, _)| rule.to_owned()).collect();
        (names, places(report.findings()))
    };
    let mut wrong = Vec::new();
    for mut block in blocks() {
        let ["case", rule, offender, ref also @ ..] = block.heading[..] else {
            continue;
        };
        let mut expected: BTreeSet<String> = block
            .unavoidable
            .iter()
            .map(|rule| rule.to_string())
            .collect();
        let (names, found) = findings(&block.passing);
        if names != expected || expected.contains(rule) {
            wrong.push(format!("the passing file of {rule} has {found:?}"));
        }
        block.passing.extend(&block.changes);
        expected.extend(also.iter().chain([&rule]).map(|rule| rule.to_string()));
        let (names, found) = findings(&block.passing);
        if names != expected || !found.contains(&format!("{rule} {offender}")) {
            wrong.push(format!("the failing file of {rule} has {found:?}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn the_cases_cover_every_cited_rule_and_every_entity_on_a_path() {
    const CITED: [&str; 5] = [
        "presentation_view_presented_once",
        "restrict_multi_language_for_descriptive_representation_item",
        "restrict_multi_language_for_general_property",
        "restrict_multi_language_for_group",
        "restrict_multi_language_for_representation",
    ];
    let (dictionary, schema) = syntax::open(&corpus(SCHEMA)).unwrap();
    let mut files: Vec<_> = corpus("tables/ap214")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    files.push(corpus("cases/five-objects.stp"));
    let mut owners = BTreeSet::new();
    for text in files
        .iter()
        .map(|path| std::fs::read_to_string(path).unwrap())
    {
        // Apart from prose, strings and the tables' own word "path", a word that is an entity's name means it.
        let is_prose = |line: &&str| {
            line.contains("/*") || line.trim_end().ends_with('.') || line.contains("Figure")
        };
        for line in text.lines().filter(|line| !is_prose(line)) {
            let words = line
                .split('\'')
                .step_by(2)
                .flat_map(|code| code.split(|c: char| !c.is_alphanumeric() && c != '_'));
            let words = words.filter(|word| !word.eq_ignore_ascii_case("path"));
            let entities = words.filter_map(|word| dictionary.entity_named(word));
            owners.extend(
                entities
                    .flat_map(|id| dictionary.ancestors(id))
                    .map(|&id| dictionary.entity(id).name()),
            );
        }
    }
    let entities = schema
        .entities
        .iter()
        .filter(|entity| owners.contains(&*entity.name));
    let global = schema
        .rules
        .iter()
        .filter(|rule| CITED.contains(&&*rule.algorithm.name));
    let mut wanted = BTreeSet::new();
    for (owner, clauses) in entities
        .map(|e| (&e.name, &e.clauses))
        .chain(global.map(|r| (&r.algorithm.name, &r.clauses)))
    {
        wanted.extend(
            clauses
                .iter()
                .map(|clause| format!("{owner}.{}", clause.label)),
        );
    }
    assert!(wanted.len() > 90, "only {} rules", wanted.len());
    for block in blocks() {
        wanted.remove(block.heading[1]);
    }
    assert_eq!(wanted, BTreeSet::new());
}
