//! What the name of an entity or type does to a position: it narrows the instance or the value, or
//! shows that the path goes through the open attribute.

use stepmap_schema::{EntityId, Named, Type};

use super::{Position, fault, suggestion};
use crate::diagnostic::Finding;
use crate::path::{Index, Operator};
use crate::resolve::logic::Logic;
use crate::resolve::pattern::{Condition, Member, Node};
use crate::resolve::types;
use crate::source::Span;

impl Position {
    pub fn name(
        &mut self,
        logic: Logic<'_>,
        named: Named,
        index: Option<Index>,
        span: Span,
    ) -> Result<(), Finding> {
        let schema = logic.0;
        if self.awaits(Operator::Backward) {
            if self.reference(logic).is_none() {
                return Ok(());
            }
            self.slip(
                "reversed-operator",
                span,
                "`<-` stands after an attribute; read as `->`".into(),
            );
            self.operator = None;
            self.operator(logic, Operator::Forward, span)?;
        }
        match named {
            Named::Entity(entity) if self.awaits(Operator::Differs) => {
                self.enter_through_open(logic, entity, span)?;
                logic.add(self.route.end_mut(), Condition::Not(Node::of(entity)));
            }
            Named::Entity(entity) => {
                if index.is_some() {
                    let message = format!(
                        "`{}` is an entity and has no members; the index is ignored",
                        schema.name_of(named)
                    );
                    self.slip("misplaced-index", span, message);
                }
                self.check_direction(logic, entity, span);
                self.enter(logic, entity, span)?;
            }
            Named::Type(_) => self.narrow(logic, named, index, span)?,
        }
        self.operator = None;
        self.last_name = Some(named);
        Ok(())
    }

    fn check_direction(&mut self, logic: Logic<'_>, right: EntityId, span: Span) {
        let (Some(Named::Entity(left)), Some((operator, at))) = (self.last_name, self.operator)
        else {
            return;
        };
        let (sub, sup, meant) = match operator {
            Operator::SubtypeOf => (left, right, "=>"),
            Operator::SupertypeOf => (right, left, "<="),
            _ => return,
        };
        if sub != sup && logic.0.is_a(sup, sub) && at.file == span.file {
            let (sub, sup) = (logic.0.entity(sub).name(), logic.0.entity(sup).name());
            self.slip(
                "reversed-operator",
                at,
                format!("`{sup}` is a subtype of `{sub}`; read as `{meant}`"),
            );
        }
    }

    /// Leaves the open attribute: forwards if `entity` is what it refers to.
    fn enter_through_open(
        &mut self,
        logic: Logic<'_>,
        entity: EntityId,
        span: Span,
    ) -> Result<(), Finding> {
        let goes_through = self
            .reference(logic)
            .is_some_and(|open| open.followed || types::may_hold(logic, &open.ty, entity));
        if goes_through {
            self.follow(logic);
        } else if let Some(open) = self.open.take() {
            if open.followed && !open.tested && !logic.is_in_line(self.types(), entity) {
                let attribute = types::attribute_name(logic.0, open.written);
                let message = match logic.0.underlying(&open.ty) {
                    Type::Aggregate(_) => format!(
                        "`{attribute}` is an aggregate of aggregates, which no path can go through"
                    ),
                    _ => format!(
                        "`{attribute}` holds a value, not a `{}`",
                        logic.0.entity(entity).name()
                    ),
                };
                return Err(fault("no-reference", span, message));
            }
            if open.place.wrapper.is_some() && !open.tested {
                logic.add(self.route.end_mut(), Condition::Typed(open.place));
            }
        }
        Ok(())
    }

    /// The instance, or the one that the open attribute refers to, is an `entity`.
    pub fn enter(&mut self, logic: Logic<'_>, entity: EntityId, span: Span) -> Result<(), Finding> {
        self.enter_through_open(logic, entity, span)?;
        if !logic.can_be(self.types(), entity) {
            let message = format!(
                "the path stands at {}, which cannot be a `{}`",
                types::entity_names(logic.0, self.types()),
                logic.0.entity(entity).name()
            );
            return Err(fault("unrelated-entity", span, message));
        }
        logic.add_type(self.route.end_mut(), entity);
        Ok(())
    }

    /// A defined type: a select on the way, or the member of a select that holds a value.
    fn narrow(
        &mut self,
        logic: Logic<'_>,
        named: Named,
        index: Option<Index>,
        span: Span,
    ) -> Result<(), Finding> {
        let (schema, ty) = (logic.0, Type::Named(named));
        let name = schema.name_of(named);
        let members = types::members(schema, &ty);
        if !members.is_empty() {
            let Some(open) = self.open.as_mut().filter(|open| !open.tested) else {
                return Ok(());
            };
            let known = types::members(schema, &open.ty);
            if members.iter().any(|member| known.contains(member)) {
                open.followed = true;
                if members.iter().all(|member| known.contains(member)) {
                    open.ty = ty;
                }
            }
            return Ok(());
        }
        let Some(open) = &mut self.open else {
            return Err(fault(
                "no-attribute",
                span,
                format!("`{name}` is the type of a value, but no attribute comes before it"),
            ));
        };
        let options = types::members(schema, &open.ty);
        if let (Named::Type(wrapper), true) = (named, options.contains(&named)) {
            open.place.wrapper = Some(wrapper);
            open.ty = ty;
        } else if !options.is_empty() && open.place.wrapper.map(Named::Type) != Some(named) {
            let message = format!(
                "`{}` cannot hold a `{name}`",
                types::attribute_name(schema, open.written)
            );
            let names = options.iter().map(|&option| schema.name_of(option));
            return Err(fault("not-a-member", span, message).with_help(suggestion(name, names)));
        }
        if let Type::Aggregate(aggregate) = schema.underlying(&open.ty).clone()
            && open.place.member == Member::Whole
        {
            open.ty = aggregate.member.clone();
            open.place.member = Member::Each;
        }
        if let (Some(_), Type::Aggregate(aggregate)) =
            (index, schema.underlying(&Type::Named(named)))
        {
            open.place.member = types::member(aggregate, index);
        }
        Ok(())
    }
}
