//! What the compiler works out about types: their shapes, which selects hold them, and which
//! of them have rules.

use stepmap_schema::syntax::TypeSyntax;
use stepmap_schema::{Definition, Named, Type, TypeId};

use super::{Compiler, Declared};
use crate::rules::program::{Shape, defined_type_in};

impl<'s> Compiler<'s> {
    pub(super) fn index_types(&mut self) {
        let dictionary = self.dictionary;
        for id in dictionary.types() {
            let held = match dictionary.defined_type(id).definition() {
                Definition::Enumeration(items) => {
                    for item in items {
                        self.items
                            .entry(item)
                            .and_modify(|ty| *ty = None)
                            .or_insert(Some(id));
                    }
                    continue;
                }
                Definition::Select(members) => &members[..],
                Definition::Alias(target) if self.is_select(id) => std::slice::from_ref(target),
                _ => continue,
            };
            for member in held {
                if let Type::Named(named) = member {
                    self.program.holders.entry(*named).or_default().push(id);
                }
            }
        }
    }

    pub(super) fn shape_attributes(&mut self) {
        let dictionary = self.dictionary;
        let mut shapes = vec![Shape::Any; dictionary.attribute_count()];
        for &id in dictionary
            .entities()
            .flat_map(|id| dictionary.entity(id).attributes())
        {
            shapes[id.index()] = self.unbounded_shape(dictionary.attribute(id).ty());
        }
        self.program.attribute_shapes = shapes;
    }

    pub(super) fn unbounded_shape(&self, ty: &Type) -> Shape {
        match ty {
            Type::Named(Named::Entity(id)) => Shape::Entity(*id),
            Type::Named(Named::Type(id)) if !self.is_select(*id) => Shape::Defined(*id),
            Type::Aggregate(aggregate) => Shape::Aggregate(
                Some(aggregate.kind),
                None,
                Box::new(self.unbounded_shape(&aggregate.member)),
            ),
            _ => Shape::Any,
        }
    }

    pub(super) fn is_select(&self, id: TypeId) -> bool {
        let Type::Named(Named::Type(id)) =
            *self.dictionary.underlying(&Type::Named(Named::Type(id)))
        else {
            return false;
        };
        matches!(
            self.dictionary.defined_type(id).definition(),
            Definition::Select(_)
        )
    }

    pub(super) fn mark_constrained_types(&mut self) {
        let mut wholes = vec![Vec::new(); self.program.types.len()];
        for id in self.dictionary.types() {
            let parts = match self.dictionary.defined_type(id).definition() {
                Definition::Alias(target) => std::slice::from_ref(target),
                Definition::Select(members) => members,
                _ => &[],
            };
            parts
                .iter()
                .filter_map(defined_type_in)
                .for_each(|part| wholes[part.index()].push(id));
        }
        let types = &mut self.program.types;
        let mut pending: Vec<_> = self
            .dictionary
            .types()
            .filter(|id| !types[id.index()].clauses.is_empty())
            .collect();
        while let Some(id) = pending.pop() {
            types[id.index()].is_constrained = true;
            pending.append(&mut wholes[id.index()]);
        }
    }

    pub(super) fn shape(&mut self, ty: &'s TypeSyntax) -> Shape {
        match ty {
            TypeSyntax::Other => Shape::Any,
            TypeSyntax::Named(name) => self.dictionary.lookup(name).map_or(Shape::Any, |named| {
                self.unbounded_shape(&Type::Named(named))
            }),
            TypeSyntax::Aggregate(kind, bounds, member) => {
                let bounds = bounds
                    .as_ref()
                    .map(|bounds| Box::new(bounds.each_ref().map(|b| self.expr(b))));
                Shape::Aggregate(*kind, bounds, Box::new(self.shape(member)))
            }
        }
    }

    pub(super) fn declared(&self, ty: &TypeSyntax) -> Declared {
        match ty {
            TypeSyntax::Other => None,
            TypeSyntax::Named(name) => self.innermost(&Type::Named(self.dictionary.lookup(name)?)),
            TypeSyntax::Aggregate(_, _, member) => self.declared(member),
        }
    }

    pub(super) fn innermost(&self, ty: &Type) -> Declared {
        let mut ty = self.dictionary.underlying(ty);
        while let Type::Aggregate(aggregate) = ty {
            ty = self.dictionary.underlying(&aggregate.member);
        }
        if let Type::Named(named) = ty {
            Some(*named)
        } else {
            None
        }
    }
}
