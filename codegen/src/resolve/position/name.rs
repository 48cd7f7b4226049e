//! What the name of an entity or type does to a position.
//!
//! ```text
//! path: group => class                                      narrows the instance
//! path: action.chosen_method action_method                  goes through the open attribute
//! path: measure_with_unit.value_component length_measure    narrows the value to a select's member
//! ```

use stepmap_schema::{Builtin, EntityId, Named, Type};

use super::attribute::part_at;
use super::{MISSING_STEP, Position, Result};
use crate::diagnostic::{Finding, suggestion};
use crate::path::{Index, Operator};
use crate::pattern::{Condition, Part, Pattern};
use crate::vectors::{PushAll, Slices};

impl Position<'_> {
    /// The entity or type of this name.
    pub fn named(&self, name: &str) -> Result<Named> {
        let schema = self.schema;
        if let Some(named) = schema.lookup(name) {
            return Ok(named);
        }
        let mut known = Vec::new();
        known.push_all(schema.entities().map(|it| schema.entity(it).name()));
        known.push_all(schema.types().map(|it| schema.defined_type(it).name()));
        let mut help = suggestion(name, known);
        if let Some(builtins) = Builtin::names_with(name) {
            let similar = help.map(|it| format!("; or {it}")).unwrap_or_default();
            help = Some(format!(
                "it is in {builtins}: choose such a schema with `aim`, or add it with `also_aim`{similar}"
            ));
        }
        let message = format!("schema `{}` has no entity or type `{name}`", schema.name());
        Err(Finding::error("unknown-name", self.span, message).with_help(help))
    }

    /// The entity of this name.
    pub fn entity(&self, name: &str) -> Result<EntityId> {
        if let Named::Entity(entity) = self.named(name)? {
            return Ok(entity);
        }
        let message = format!("`{name}` is a type, and only an entity can stand here");
        let help = "name the entity that has the attribute";
        self.fail("no-entity", &message, help)
    }

    /// Whether the last instance can be an `entity` without a new supertype.
    pub fn fits(&self, entity: EntityId) -> bool {
        self.entities().is_empty() || self.schema.is_in_line(self.entities(), entity)
    }

    pub fn name(&mut self, named: Named, index: Option<Index>) -> Result<()> {
        if self.awaits(Operator::Backward) {
            if self.reference().is_none() {
                return Ok(());
            }
            let message = "`<-` stands after the attribute that refers on; read as `->`";
            self.warn("reversed-operator", message, "write `->`");
            self.operator = None;
            self.operator(Operator::Forward);
        }
        match named {
            Named::Entity(entity) if self.awaits(Operator::Differs) => {
                self.leave_open(entity)?;
                self.add(Condition::Not(Pattern::of(&[entity])));
            }
            Named::Entity(entity) => {
                if index.is_some() {
                    let name = self.schema.name_of(named);
                    let message =
                        format!("`{name}` is an entity and has no members; the index is ignored");
                    self.warn("misplaced-index", &message, "remove the index");
                }
                self.check_direction(entity);
                self.enter(entity)?;
            }
            Named::Type(_) => self.narrow(named, index)?,
        }
        (self.operator, self.last_name) = (None, Some(named));
        Ok(())
    }

    /// Warns of `group <= class`, where `class` is the subtype.
    fn check_direction(&mut self, right: EntityId) {
        let (Some(Named::Entity(left)), Some((operator, at))) = (self.last_name, self.operator)
        else {
            return;
        };
        let (sub, sup, meant) = match operator {
            Operator::SubtypeOf => (right, left, "=>"),
            Operator::SupertypeOf => (left, right, "<="),
            _ => return,
        };
        if sub != sup && self.schema.is_a(sub, sup) && at.file == self.span.file {
            let name = |entity| self.schema.entity(entity).name();
            let (sub, sup) = (name(sub), name(sup));
            let message = format!("`{sub}` is a subtype of `{sup}`; read as `{meant}`");
            let warning = Finding::warning("reversed-operator", at, message);
            let help = format!("write `{meant}`");
            self.warnings.push(warning.with_help(help));
        }
    }

    /// Leaves the open attribute: forwards if `entity` is what it refers to.
    fn leave_open(&mut self, entity: EntityId) -> Result<()> {
        let schema = self.schema;
        if let Some(open) = self.reference()
            && (open.followed || schema.is_in_line(&schema.referable(&open.ty), entity))
        {
            self.follow();
        } else if let Some(open) = self.open.take().filter(|open| !open.tested) {
            if open.followed && !schema.is_in_line(self.entities(), entity) {
                let attribute = schema.attribute_name(open.written);
                let entity = schema.describe_entities(&[entity]);
                let message = format!("`{attribute}` holds a value, not {entity}");
                return self.fail("no-reference", &message, "end the path at the attribute");
            }
            if open.place.wrapper.is_some() {
                self.add(Condition::Typed(open.place));
            }
        }
        Ok(())
    }

    /// The instance, or the one that the open attribute refers to, is an `entity`.
    pub fn enter(&mut self, entity: EntityId) -> Result<()> {
        self.leave_open(entity)?;
        if !self.schema.can_be(self.entities(), entity) {
            let found = self.schema.describe_entities(self.entities());
            let name = self.schema.entity(entity).name();
            let message = format!("the path stands at {found}, which cannot be a `{name}`");
            return self.fail("unrelated-entity", &message, MISSING_STEP);
        }
        self.schema.add_entities(self.route.end_mut(), &[entity]);
        Ok(())
    }

    /// A defined type: a select on the way, or the member of a select that holds a value.
    fn narrow(&mut self, named: Named, index: Option<Index>) -> Result<()> {
        let (schema, ty) = (self.schema, Type::Named(named));
        let (name, members) = (schema.name_of(named), schema.members(&ty));
        self.route.is_ordered |= index == Some(Index::Ordered);
        let Some(open) = &mut self.open else {
            if !members.is_empty() {
                return Ok(());
            }
            let message =
                format!("`{name}` is the type of a value, but no attribute comes before it");
            let help = "write `entity.attribute ->` before it";
            return self.fail("no-attribute", &message, help);
        };
        let options = schema.members(&open.ty);
        if !members.is_empty() {
            let shared = members.count_if(|it| options.contains(it));
            open.followed |= !open.tested && shared > 0;
            if !open.tested && shared == members.len() {
                open.ty = ty;
            }
            return Ok(());
        }
        if let (Named::Type(wrapper), true) = (named, options.contains(&named)) {
            (open.place.wrapper, open.ty) = (Some(wrapper), ty.clone());
        } else if !options.is_empty() && open.place.wrapper.map(Named::Type) != Some(named) {
            let attribute = schema.attribute_name(open.written);
            let message = format!("`{attribute}` cannot hold a `{name}`");
            let help = suggestion(name, options.iter().map(|&it| schema.name_of(it)));
            return Err(Finding::error("not-a-member", self.span, message).with_help(help));
        }
        if let (Part::Whole, Some(aggregate)) = (open.place.part, schema.aggregate(&open.ty)) {
            (open.place.part, open.ty) = (Part::Each, aggregate.member);
        }
        if let (Some(_), Some(aggregate)) = (index, schema.aggregate(&ty)) {
            open.place.part = part_at(&aggregate, index);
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
