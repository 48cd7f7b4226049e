//! Expressions, by the precedence of ISO 10303-11.

use super::{Expression, Operator, Parser, Qualifier, owned_name};
use crate::error::{Fault, Parsed};
use crate::express::cursor::Cursor;
use crate::express::lexer::{Kind, Token};

/// The levels of binary operators, from relations (0) to `**`.
const LEVELS: usize = 4;

fn operator(text: &str) -> Option<(Operator, usize)> {
    Some(match text {
        "<" => (Operator::Less, 0),
        "<=" => (Operator::LessOrEqual, 0),
        ">" => (Operator::Greater, 0),
        ">=" => (Operator::GreaterOrEqual, 0),
        "=" => (Operator::Equal, 0),
        "<>" => (Operator::NotEqual, 0),
        ":=:" => (Operator::Same, 0),
        ":<>:" => (Operator::NotSame, 0),
        "in" => (Operator::In, 0),
        "like" => (Operator::Like, 0),
        "+" => (Operator::Add, 1),
        "-" => (Operator::Subtract, 1),
        "or" => (Operator::Or, 1),
        "xor" => (Operator::Xor, 1),
        "*" => (Operator::Multiply, 2),
        "/" => (Operator::Divide, 2),
        "div" => (Operator::Div, 2),
        "mod" => (Operator::Mod, 2),
        "and" => (Operator::And, 2),
        "||" => (Operator::Combine, 2),
        "**" => (Operator::Power, 3),
        _ => return None,
    })
}

impl Parser<'_> {
    pub(super) fn expression(self, cursor: &mut Cursor<'_, '_>) -> Parsed<Expression> {
        cursor.nested(|cursor| self.chain(cursor, 0))
    }

    fn chain(self, cursor: &mut Cursor<'_, '_>, level: usize) -> Parsed<Expression> {
        let operand = |cursor: &mut Cursor<'_, '_>| {
            if level + 1 == LEVELS {
                self.unary(cursor)
            } else {
                self.chain(cursor, level + 1)
            }
        };
        let first = operand(cursor)?;
        let mut rest = Vec::new();
        while let Some((operator, _)) =
            operator(cursor.peek().text).filter(|found| found.1 == level)
        {
            cursor.advance();
            rest.push((operator, operand(cursor)?));
        }
        Ok(if rest.is_empty() {
            first
        } else {
            Expression::Chain(Box::new(first), rest)
        })
    }

    fn unary(self, cursor: &mut Cursor<'_, '_>) -> Parsed<Expression> {
        if !cursor.at_any(&["not", "-", "+"]) {
            return self.qualified(cursor);
        }
        let sign = cursor.advance().text;
        let operand = cursor.nested(|cursor| self.unary(cursor))?;
        Ok(match sign {
            "not" => Expression::Not(Box::new(operand)),
            "-" => Expression::Negate(Box::new(operand)),
            _ => operand,
        })
    }

    pub(super) fn qualified(self, cursor: &mut Cursor<'_, '_>) -> Parsed<Expression> {
        let base = self.primary(cursor)?;
        let mut qualifiers = Vec::new();
        while cursor.at_any(&[".", "\\", "["]) {
            qualifiers.push(self.qualifier(cursor)?);
        }
        Ok(if qualifiers.is_empty() {
            base
        } else {
            Expression::Qualified(Box::new(base), qualifiers)
        })
    }

    fn qualifier(self, cursor: &mut Cursor<'_, '_>) -> Parsed<Qualifier> {
        match cursor.advance().text {
            "." => Ok(Qualifier::Attribute(owned_name(cursor)?)),
            "\\" => Ok(Qualifier::Group(owned_name(cursor)?)),
            _ => {
                let (first, last) = (
                    self.expression(cursor)?,
                    self.expression_after(cursor, ":")?,
                );
                cursor.expect("]")?;
                Ok(match last {
                    Some(last) => Qualifier::Range(first, last),
                    None => Qualifier::Index(first),
                })
            }
        }
    }

    /// The expression after `marker`, if that comes next.
    pub(super) fn expression_after(
        self,
        cursor: &mut Cursor<'_, '_>,
        marker: &str,
    ) -> Parsed<Option<Expression>> {
        cursor
            .eat(marker)
            .then(|| self.expression(cursor))
            .transpose()
    }

    fn primary(self, cursor: &mut Cursor<'_, '_>) -> Parsed<Expression> {
        match (cursor.peek().kind, cursor.peek().text) {
            (Kind::Number, _) => number(cursor.advance()),
            (Kind::Quoted, _) => self.quoted(cursor.advance()),
            (_, "?") => cursor.expect("?").map(|()| Expression::Indeterminate),
            (_, "(") => {
                cursor.advance();
                let inner = self.expression(cursor)?;
                cursor.expect(")").map(|()| inner)
            }
            (_, "[") => self.aggregate(cursor),
            (_, "{") => cursor.nested(|cursor| self.interval(cursor)),
            (_, "query") => self.query(cursor),
            (Kind::Word, word) if operator(word).is_none() => {
                let name = owned_name(cursor)?;
                if cursor.at("(") {
                    Ok(Expression::Call(name, self.arguments(cursor)?))
                } else {
                    Ok(Expression::Name(name))
                }
            }
            _ => Err(cursor.unexpected("an expression")),
        }
    }

    fn arguments(self, cursor: &mut Cursor<'_, '_>) -> Parsed<Vec<Expression>> {
        cursor.expect("(")?;
        if cursor.eat(")") {
            return Ok(Vec::new());
        }
        let arguments = cursor.separated(",", |cursor| self.expression(cursor))?;
        cursor.expect(")").map(|()| arguments)
    }

    fn aggregate(self, cursor: &mut Cursor<'_, '_>) -> Parsed<Expression> {
        cursor.expect("[")?;
        if cursor.eat("]") {
            return Ok(Expression::Aggregate(Vec::new()));
        }
        let members = cursor.separated(",", |cursor| {
            Ok((
                self.expression(cursor)?,
                self.expression_after(cursor, ":")?,
            ))
        })?;
        cursor.expect("]").map(|()| Expression::Aggregate(members))
    }

    fn interval(self, cursor: &mut Cursor<'_, '_>) -> Parsed<Expression> {
        let relation = |cursor: &mut Cursor<'_, '_>| {
            if cursor.eat("<=") {
                Ok(Operator::LessOrEqual)
            } else {
                cursor.expect("<").map(|()| Operator::Less)
            }
        };
        cursor.expect("{")?;
        let (low, first) = (self.chain(cursor, 1)?, relation(cursor)?);
        let (item, second) = (self.chain(cursor, 1)?, relation(cursor)?);
        let high = self.chain(cursor, 1)?;
        cursor.expect("}")?;
        Ok(Expression::Interval(
            Box::new([low, item, high]),
            [first, second],
        ))
    }

    fn query(self, cursor: &mut Cursor<'_, '_>) -> Parsed<Expression> {
        cursor.expect("query")?;
        cursor.expect("(")?;
        let variable = owned_name(cursor)?;
        cursor.expect("<*")?;
        let source = self.expression(cursor)?;
        cursor.expect("|")?;
        let condition = self.expression(cursor)?;
        cursor.expect(")")?;
        Ok(Expression::Query(
            variable,
            Box::new(source),
            Box::new(condition),
        ))
    }

    fn quoted(self, token: Token<'_>) -> Parsed<Expression> {
        if let Some(text) = self.rewritten.get(&token.at) {
            return Ok(Expression::String(text.clone()));
        }
        let text = &self.original[token.at..token.at + token.text.len()];
        if let Some(digits) = text.strip_prefix('%') {
            if digits.contains(|digit| digit > '1') {
                return Err(Fault::new(
                    token.at,
                    "a binary literal has only the digits 0 and 1",
                ));
            }
            return Ok(Expression::Binary(digits.to_owned()));
        }
        let inside = &text[1..text.len() - 1];
        if text.starts_with('\'') {
            return Ok(Expression::String(inside.replace("''", "'")));
        }
        let character = |at| char::from_u32(u32::from_str_radix(inside.get(at..at + 8)?, 16).ok()?);
        match (0..inside.len()).step_by(8).map(character).collect() {
            Some(decoded) => Ok(Expression::String(decoded)),
            None => Err(Fault::new(
                token.at,
                "an encoded string has eight hexadecimal digits for each character",
            )),
        }
    }
}

/// An integer too large for 64 bits becomes a real.
fn number(token: Token<'_>) -> Parsed<Expression> {
    match (token.text.parse(), token.text.parse::<f64>()) {
        (Ok(integer), _) => Ok(Expression::Integer(integer)),
        (_, Ok(real)) if real.is_finite() => Ok(Expression::Real(real)),
        _ => Err(Fault::new(token.at, "this number is out of range")),
    }
}
