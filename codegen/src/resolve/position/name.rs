//! What the name of an entity or type does to a position.
//!
//! ```text
//! path: group => class                                      narrows the instance
//! path: action.chosen_method action_method                  goes through the open attribute
//! path: measure_with_unit.value_component length_measure    narrows the value to a select's member
//! ```

use stepmap_schema::{EntityId, Named, Type};

use super::Position;
use super::attribute::part_at;
use crate::diagnostic::{Finding, suggestion};
use crate::path::{Index, Operator};
use crate::pattern::{Condition, Part, Pattern, Schema};
use crate::source::Span;

impl Position {
    pub fn name(
        &mut self,
        schema: Schema<'_>,
        named: Named,
        index: Option<Index>,
        span: Span,
    ) -> Result<(), Finding> {
        if self.awaits(Operator::Backward) {
            if self.reference(schema).is_none() {
                return Ok(());
            }
            self.warn(
                "reversed-operator",
                span,
                "`<-` stands after the attribute that refers on; read as `->`",
                "write `->`",
            );
            self.operator = None;
            self.operator(schema, Operator::Forward, span)?;
        }
        match named {
            Named::Entity(entity) if self.awaits(Operator::Differs) => {
                self.enter_through_open(schema, entity, span)?;
                schema.add(self.route.end_mut(), Condition::Not(Pattern::of(&[entity])));
            }
            Named::Entity(entity) => {
                if index.is_some() {
                    let message = format!(
                        "`{}` is an entity and has no members; the index is ignored",
                        schema.name_of(named)
                    );
                    self.warn("misplaced-index", span, &message, "remove the index");
                }
                self.check_direction(schema, entity, span);
                self.enter(schema, entity, span)?;
            }
            Named::Type(_) => self.narrow(schema, named, index, span)?,
        }
        self.operator = None;
        self.last_name = Some(named);
        Ok(())
    }

    fn check_direction(&mut self, schema: Schema<'_>, right: EntityId, span: Span) {
        let (Some(Named::Entity(left)), Some((operator, at))) = (self.last_name, self.operator)
        else {
            return;
        };
        let (sub, sup, meant) = match operator {
            Operator::SubtypeOf => (left, right, "=>"),
            Operator::SupertypeOf => (right, left, "<="),
            _ => return,
        };
        if sub != sup && schema.is_a(sup, sub) && at.file == span.file {
            let (sub, sup) = (schema.entity(sub).name(), schema.entity(sup).name());
            self.warn(
                "reversed-operator",
                at,
                &format!("`{sup}` is a subtype of `{sub}`; read as `{meant}`"),
                &format!("write `{meant}`"),
            );
        }
    }

    /// Leaves the open attribute: forwards if `entity` is what it refers to.
    fn enter_through_open(
        &mut self,
        schema: Schema<'_>,
        entity: EntityId,
        span: Span,
    ) -> Result<(), Finding> {
        let goes_through = self.reference(schema).is_some_and(|open| {
            open.followed || schema.is_in_line(&schema.referable(&open.ty), entity)
        });
        if goes_through {
            self.follow(schema);
        } else if let Some(open) = self.open.take() {
            if open.followed && !open.tested && !schema.is_in_line(self.entities(), entity) {
                let attribute = schema.attribute_name(open.written);
                let message = format!(
                    "`{attribute}` holds a value, not {}",
                    schema.describe_entities(&[entity])
                );
                return Err(Finding::error("no-reference", span, message)
                    .or_help("end the path at the attribute"));
            }
            if open.place.wrapper.is_some() && !open.tested {
                schema.add(self.route.end_mut(), Condition::Typed(open.place));
            }
        }
        Ok(())
    }

    /// The instance, or the one that the open attribute refers to, is an `entity`.
    pub fn enter(
        &mut self,
        schema: Schema<'_>,
        entity: EntityId,
        span: Span,
    ) -> Result<(), Finding> {
        self.enter_through_open(schema, entity, span)?;
        if !schema.can_be(self.entities(), entity) {
            let message = format!(
                "the path stands at {}, which cannot be a `{}`",
                schema.describe_entities(self.entities()),
                schema.entity(entity).name()
            );
            return Err(
                Finding::error("unrelated-entity", span, message).or_help(super::MISSING_STEP)
            );
        }
        schema.add_entities(self.route.end_mut(), &[entity]);
        Ok(())
    }

    /// A defined type: a select on the way, or the member of a select that holds a value.
    fn narrow(
        &mut self,
        schema: Schema<'_>,
        named: Named,
        index: Option<Index>,
        span: Span,
    ) -> Result<(), Finding> {
        let (schema, ty) = (schema, Type::Named(named));
        let name = schema.name_of(named);
        self.route.is_ordered |= index == Some(Index::Ordered);
        let members = schema.members(&ty);
        if !members.is_empty() {
            let Some(open) = self.open.as_mut().filter(|open| !open.tested) else {
                return Ok(());
            };
            let known = schema.members(&open.ty);
            if members.iter().any(|member| known.contains(member)) {
                open.followed = true;
                if members.iter().all(|member| known.contains(member)) {
                    open.ty = ty;
                }
            }
            return Ok(());
        }
        let Some(open) = &mut self.open else {
            return Err(Finding::error(
                "no-attribute",
                span,
                format!("`{name}` is the type of a value, but no attribute comes before it"),
            )
            .or_help("write `entity.attribute ->` before it"));
        };
        let options = schema.members(&open.ty);
        if let (Named::Type(wrapper), true) = (named, options.contains(&named)) {
            open.place.wrapper = Some(wrapper);
            open.ty = ty;
        } else if !options.is_empty() && open.place.wrapper.map(Named::Type) != Some(named) {
            let message = format!(
                "`{}` cannot hold a `{name}`",
                schema.attribute_name(open.written)
            );
            let names = options.iter().map(|&option| schema.name_of(option));
            return Err(
                Finding::error("not-a-member", span, message).with_help(suggestion(name, names))
            );
        }
        if let Type::Aggregate(aggregate) = schema.underlying(&open.ty).clone()
            && open.place.part == Part::Whole
        {
            open.ty = aggregate.member.clone();
            open.place.part = Part::Each;
        }
        if let (Some(_), Type::Aggregate(aggregate)) =
            (index, schema.underlying(&Type::Named(named)))
        {
            open.place.part = part_at(aggregate, index);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::routes;

    #[test]
    fn a_name_narrows_the_instance() {
        assert_eq!(
            routes("group", "group => class group.name"),
            ["class .name"]
        );
    }
}
