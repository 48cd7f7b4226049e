//! Seeded damage to a schema that uses the whole language. Whatever comes of it is an error with
//! a place, or rules that run to an end with every finding in order.

use stepmap::validate::Rules;

use crate::graph;
use crate::language::{ALGORITHMS, DATA, MODEL};
use crate::support::Random;

const RULE: &str = r"RULE r FOR (point, circle, store); WHERE
  a : (rotated(counted(1, 3, 1)) <> controlled) OR (scaled(3) IN doubled([1 : 2]));
  b : SIZEOF(QUERY(p <* point | (moved(p).at[1] > rank(high)) AND (p.name LIKE 'a*'))) = 0;
  c : {0 < filled(2)[3] <= rows[1][2] ** 2} XOR VALUE_UNIQUE(store[1].measures * [0.0]);
  d : FORMAT(factorial(3) MOD 4, '#.#') + origin.title[1:2] IN TYPEOF(item('a') || circle[1]\circle);
END_RULE;";

#[test]
fn no_damage_to_a_schema_makes_the_evaluator_panic() {
    let text = format!("SCHEMA s; {MODEL} {ALGORITHMS} {RULE} END_SCHEMA;");
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let characters: Vec<char> = text.chars().collect();
    let pieces: Vec<String> = characters
        .chunk_by(|a, b| is_word(*a) && is_word(*b))
        .map(String::from_iter)
        .collect();
    let words: Vec<usize> = (0..pieces.len())
        .filter(|&at| pieces[at].starts_with(|c: char| c.is_lowercase() || c.is_numeric()))
        .collect();
    let mut random = Random(1);
    let (mut refused, mut run) = (0, 0);
    for round in 0..400 {
        let mut damaged = pieces.clone();
        // Swapping a name or number mostly keeps the syntax, and so reaches the evaluator.
        let at = if round % 4 == 0 {
            random.below(pieces.len())
        } else {
            *random.pick(&words)
        };
        damaged[at] = match random.below(6) {
            0 => random
                .pick(&["?", "[]", "''", "0.5", "-9223372036854775807"])
                .to_string(),
            _ => pieces[*random.pick(&words)].clone(),
        };
        match Rules::from_express("damaged.exp", &damaged.concat()) {
            Ok(rules) => {
                let report = rules.check(&graph(rules.dictionary(), DATA));
                assert!(report.findings().is_sorted_by_key(|finding| finding.rule()));
                run += 1;
            }
            Err(error) => {
                assert!(error.line().is_some(), "{error}");
                refused += 1;
            }
        }
    }
    assert!(
        run > 100 && refused > 50,
        "{run} ran, {refused} were refused"
    );
}
