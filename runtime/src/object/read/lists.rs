//! Reads the rows of an aggregate of aggregates, each as one value.

use super::harvest::Yield;
use super::walk::{Link, Walk};
use crate::graph::ValueRef;
use crate::object::datum::{Datum, Scalar};
use crate::object::object_type::{Read, Shape};
use crate::object::program::ReadProgram;
use crate::object::symbol::Attribute;

impl<'g> Walk<'g> {
    /// Each member of an attribute is a list of this shape, whose references pass the test.
    pub fn lists(
        &mut self,
        attribute: &'static Attribute,
        shape: Shape,
        members: Read,
    ) -> &mut Self {
        self.lists_by(attribute, shape, members.into())
    }

    pub(crate) fn lists_by(
        &mut self,
        attribute: &'static Attribute,
        shape: Shape,
        members: ReadProgram,
    ) -> &mut Self {
        self.plain(attribute, |walk, _, row| {
            walk.member(row, shape, members)
                .map_or(Yield::Expected("a list of the table's type"), Yield::Value)
        })
    }

    fn member(&mut self, value: ValueRef<'g>, shape: Shape, test: ReadProgram) -> Option<Scalar> {
        let value = value.untyped();
        Some(match shape {
            Shape::List(inner) => {
                let mut members = Vec::new();
                for member in value.members()? {
                    members.push(Datum::new(self.member(member, *inner, test)?));
                }
                Scalar::List(members)
            }
            Shape::Handle => {
                let id = value.as_id().filter(|&id| self.graph.contains(id))?;
                self.links.push(Link::origin(id));
                let fits = self.probe(self.links.len() - 1, test, false);
                self.links.pop();
                fits.then_some(Scalar::Handle(id))?
            }
            Shape::Integer => Scalar::Integer(value.as_integer()?),
            Shape::Real => Scalar::Real(value.as_real()?),
            _ => Scalar::Text(value.as_text()?.into_owned()),
        })
    }
}
