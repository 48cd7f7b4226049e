//! Recognises a function that fetches a derived attribute from another instance: it collects
//! the users of its parameter with `USEDIN`, and returns one attribute of the first of them.

use super::lexer::{Kind, Token};
use crate::declarations::BackingDecl;

/// `function` runs from the function's name to before `END_FUNCTION`.
pub(super) fn of_function<'a>(function: &[Token<'a>]) -> Option<BackingDecl<'a>> {
    let words: Vec<&str> = function.iter().map(|token| token.text).collect();
    let [_, "(", parameter, ":", ..] = words[..] else {
        return None;
    };
    let after = |keyword: &'static str| {
        let places = (0..words.len()).filter(|&at| words[at] == keyword);
        places.map(|at| at + 1).collect::<Vec<_>>()
    };

    let [call] = after("usedin")[..] else {
        return None;
    };
    if words[call - 2] != ":=" || !words[call..].starts_with(&["(", parameter, ","]) {
        return None;
    }
    // The role is 'schema.entity.attribute', often written as a sum of its parts.
    let mut role = function[call + 3..]
        .iter()
        .take_while(|token| token.kind == Kind::Quoted || token.text == "+")
        .flat_map(|token| token.text.split(['\'', '.', '+']))
        .filter(|part| !part.is_empty());
    let (_schema, entity, link) = (role.next()?, role.next()?, role.next()?);

    let mut returns = after("return");
    returns.retain(|&at| !words[at..].starts_with(&["(", "?", ")"]));
    let [returned] = returns[..] else { return None };
    let ["(", users, "[", "1", "]", ".", value, ")", ..] = words[returned..] else {
        return None;
    };
    let assignment = words[..call]
        .rsplit(|word| matches!(*word, ";" | "local"))
        .next()?;
    (assignment.first() == Some(&users)).then_some(BackingDecl {
        entity,
        link,
        value,
    })
}
