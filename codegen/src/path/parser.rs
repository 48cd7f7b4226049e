//! Matches brackets and labels, and groups neighbouring brackets of one kind.

use super::lexer::{Token, tokens};
use super::limits::MAX_NESTING;
use super::syntax::{Branch, Item, Path, Term};
use crate::diagnostic::Finding;
use crate::source::Span;
use crate::table::Cell;
use crate::vectors::PushAll;

/// Parses the text of a cell.
pub fn parse(cell: &Cell) -> Result<Path, Finding> {
    let mut tokens = tokens(cell)?;
    tokens.reverse();
    let mut parser = Parser { tokens, depth: 0 };
    let path = parser.sequence(false)?;
    match parser.tokens.pop() {
        Some((_, span)) => Err(error(span, "this bracket closes nothing")),
        None => Ok(path),
    }
}

fn error(span: Span, message: impl Into<String>) -> Finding {
    Finding::error("path-syntax", span, message)
}

/// Joins `<a>` and the `<b>` after it. They ask for one or more, so together they are one required
/// branch with alternatives.
fn one_or_more(before: Path, more: Vec<Path>, span: Span) -> Path {
    let mut branches = match before.first().map(|first| (&first.term, first.span)) {
        Some((Term::OneOf(known), _)) if before.len() == 1 => known.clone(),
        Some((_, start)) => vec![Branch::unlabelled(before, start)],
        None => vec![Branch::unlabelled(before, span)],
    };
    branches.push_all(more.into_iter().map(|path| Branch::unlabelled(path, span)));
    let term = Term::OneOf(branches);
    vec![Item { term, span }]
}

struct Parser {
    /// The tokens that are left; the next one is last.
    tokens: Vec<(Token, Span)>,
    depth: usize,
}

impl Parser {
    fn eat(&mut self, token: &Token) -> Option<Span> {
        Some(self.tokens.pop_if(|(next, _)| next == token)?.1)
    }

    /// Items up to a closing bracket; up to a label too, in a branch that has no brackets.
    fn sequence(&mut self, until_label: bool) -> Result<Path, Finding> {
        let (mut path, mut is_angle) = (Path::new(), false);
        let ends = |token: &Token| {
            matches!(token, Token::Close(_)) || until_label && matches!(token, Token::Label(_))
        };
        while let Some((token, span)) = self.tokens.pop_if(|(token, _)| !ends(token)) {
            let was_angle = std::mem::replace(&mut is_angle, token == Token::Open('<'));
            let term = match token {
                Token::Term(term) => term,
                Token::Label(label) => Term::OneOf(vec![self.labelled(label, span)?]),
                Token::Open(bracket) => self.bracket(bracket, span)?,
                Token::Not => match self.eat(&Token::Open('{')) {
                    Some(open) => Term::Negation(self.enclosed('{', open)?),
                    None => return Err(error(span, "`!` must be followed by `{` or `=`")),
                },
                Token::Star => self.tree(span)?,
                Token::Close(_) => break,
            };
            match (path.last_mut().map(|item| &mut item.term), term) {
                (Some(Term::OneOf(run)), Term::OneOf(more)) => run.push_all(more),
                (Some(Term::AllOf(run)), Term::AllOf(more)) if was_angle && is_angle => {
                    let before = run.pop().unwrap_or_default();
                    run.push(one_or_more(before, more, span));
                }
                (Some(Term::AllOf(run)), Term::AllOf(more)) => run.push_all(more),
                (_, term) => path.push(Item { term, span }),
            }
        }
        Ok(path)
    }

    /// The bracket after a `*`.
    fn tree(&mut self, star: Span) -> Result<Term, Finding> {
        let message = "`*` needs the repeated steps in brackets beside it";
        match self.tokens.pop() {
            Some((Token::Open(bracket), open)) => Ok(Term::Tree(self.enclosed(bracket, open)?)),
            _ => Err(error(star, message)),
        }
    }

    fn labelled(&mut self, first: String, span: Span) -> Result<Branch, Finding> {
        let mut labels = vec![first];
        let is_label = |(token, _): &mut (Token, Span)| matches!(token, Token::Label(_));
        while let Some((Token::Label(label), _)) = self.tokens.pop_if(is_label) {
            labels.push(label);
        }
        let path = match self.eat(&Token::Open('(')) {
            Some(open) => self.enclosed('(', open)?,
            None => self.sequence(true)?,
        };
        Ok(Branch { labels, path, span })
    }

    fn bracket(&mut self, bracket: char, span: Span) -> Result<Term, Finding> {
        let path = self.enclosed(bracket, span)?;
        Ok(match bracket {
            _ if self.eat(&Token::Star).is_some() => Term::Tree(path),
            '{' => Term::Condition(path),
            '(' => Term::OneOf(vec![Branch::unlabelled(path, span)]),
            _ => Term::AllOf(vec![path]),
        })
    }

    fn enclosed(&mut self, bracket: char, open: Span) -> Result<Path, Finding> {
        if self.depth == MAX_NESTING {
            let message = format!("brackets nest more than {MAX_NESTING} deep");
            return Err(Finding::error("limit", open, message));
        }
        self.depth += 1;
        let path = self.sequence(false)?;
        self.depth -= 1;
        let expected = match bracket {
            '(' => ')',
            '[' => ']',
            '{' => '}',
            _ => '>',
        };
        let mismatch = || format!("expected `{expected}` to close the `{bracket}`");
        match self.tokens.pop() {
            Some((Token::Close(found), _)) if found == expected => Ok(path),
            Some((_, span)) => Err(error(span, mismatch())),
            None => Err(error(open, format!("this `{bracket}` is never closed"))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::limits::MAX_TOKENS;
    use super::super::syntax::{Constant, Index, Operator};
    use super::*;

    fn terms(text: &str) -> Result<Vec<Term>, Finding> {
        let cell = Cell::new(
            text,
            Span {
                end: text.len(),
                ..Span::default()
            },
        );
        Ok(parse(&cell)?.into_iter().map(|item| item.term).collect())
    }

    fn text(value: &str) -> Vec<Term> {
        vec![Term::Constant(Constant::Text(value.into()))]
    }

    #[test]
    fn every_style_of_quote_gives_the_same_text() {
        for written in [
            "'a b'",
            "`a b'",
            "‘a b’",
            "“a b”",
            "\"a b\"",
            "'a\n   b'",
            "'a \\\nb'",
        ] {
            assert_eq!(terms(written).unwrap(), text("a b"), "{written}");
        }
        assert_eq!(
            terms("'it''s -- no comment'").unwrap(),
            text("it's -- no comment")
        );
        assert_eq!(terms("''").unwrap(), text(""));
    }

    #[test]
    fn an_index_is_told_from_a_bracket() {
        assert_eq!(
            terms("A.Items [i]->b.c[2] -- remark").unwrap(),
            [
                Term::Attribute(Some("a".into()), "items".into(), Some(Index::Any)),
                Term::Operator(Operator::Forward),
                Term::Attribute(Some("b".into()), "c".into(), Some(Index::Nth(2))),
            ]
        );
        assert!(matches!(&terms("a [b][c]").unwrap()[1], Term::AllOf(paths) if paths.len() == 2));
    }

    #[test]
    fn labels_work_with_and_without_brackets() {
        for written in ["#1: (a) #2, #3: (see NOTE 1)1)", "#1: a #2 #3: see NOTE 1"] {
            let [Term::OneOf(branches)] = &terms(written).unwrap()[..] else {
                panic!("{written}")
            };
            assert_eq!(branches[0].labels, ["1"]);
            assert_eq!(branches[1].labels, ["2", "3"]);
            assert_eq!(branches[1].path[0].term, Term::Footnote);
        }
    }

    #[test]
    fn faults_are_marked_where_they_stand() {
        for (written, start, message) in [
            ("a {b", 2, "never closed"),
            ("a (b}", 4, "expected `)`"),
            ("a b)", 3, "closes nothing"),
            ("a.x = 'b", 6, "no closing quote"),
            ("a; b", 1, "not path notation"),
        ] {
            let finding = terms(written).unwrap_err();
            assert_eq!(finding.span.start, start, "{written}");
            assert!(finding.message.contains(message), "{}", finding.message);
        }
    }

    #[test]
    fn an_unclosed_quote_is_marked_as_a_whole_character() {
        let span = terms("‘a").unwrap_err().span;
        assert_eq!(span.start..span.end, 0..'‘'.len_utf8());
    }

    #[test]
    fn limits_refuse_long_texts_and_high_indices() {
        let quoted = |length| format!("'{}'", "a".repeat(length));
        assert!(terms(&quoted(1_000)).is_ok() && terms("a.b[1000]").is_ok());
        for written in [&quoted(1_001), "a.b[1001]", "a[1001st]", "a.b[99999999999]"] {
            assert_eq!(terms(written).unwrap_err().code, "limit", "{written}");
        }
    }

    #[test]
    fn limits_refuse_deep_and_long_paths() {
        assert_eq!(terms(&"(".repeat(1_000)).unwrap_err().code, "limit");
        assert_eq!(
            terms(&"a ".repeat(MAX_TOKENS + 1)).unwrap_err().code,
            "limit"
        );
    }
}
