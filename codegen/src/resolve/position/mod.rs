//! Where a path stands after some of its terms, and what an operator does to that.
//!
//! ```text
//! action.chosen_method       the attribute is open; it may be the value
//! action_method.name         now it is clear that the path goes through it
//! ```
//!
//! Tables leave out `->`, restatements and supertype steps, and put conditions anywhere. So an
//! attribute stays *open* until a later term shows whether the path goes through it.

mod attribute;
mod literal;
mod name;

use stepmap_schema::{AttributeId, Backing, EntityId, Named, Type};

use crate::diagnostic::Finding;
use crate::path::{Item, Operator};
use crate::pattern::{Alternative, Condition, Edge, Hop, Part, Pattern, Place, Route, Schema};
use crate::source::Span;

const MISSING_STEP: &str = "correct the name, or add the step that leads from one to the other";

/// One reading of a path so far. Alternatives make several.
#[derive(Clone, Debug, Default)]
pub struct Position {
    pub route: Route,
    /// An attribute of the last instance that was named and not yet left.
    pub open: Option<Open>,
    /// An operator that waits for its right operand.
    pub operator: Option<(Operator, Span)>,
    /// The name before the operator.
    pub last_name: Option<Named>,
    /// Conditions that stand between `<-` and the instance that they are about.
    pub deferred: Vec<Item>,
    /// The alternatives taken, by where they open.
    pub taken: Vec<Span>,
    /// A footnote that stands where the rest of the path should.
    pub footnote: Option<Span>,
    /// Whether the reading says which truth value it stands for.
    pub is_truth: bool,
    /// Whether required branches have made a number and its unit one value.
    pub is_measure: bool,
    /// Whether it is inside a bracket that does not lead to the value.
    pub is_aside: bool,
    /// Loose forms that have only one meaning.
    pub warnings: Vec<Finding>,
}

/// An attribute that a path has named.
#[derive(Clone, Debug)]
pub struct Open {
    /// The attribute as written, which may be derived or inverse.
    pub written: AttributeId,
    access: Access,
    pub place: Place,
    /// The type of the value, or of a member if it is an aggregate.
    pub ty: Type,
    /// Whether `->` came after it.
    pub followed: bool,
    /// Whether it was compared with a value.
    pub tested: bool,
}

impl Open {
    /// Looks into an aggregate of aggregates of references, once the path goes through it.
    fn enter_nested(&mut self, schema: Schema<'_>) {
        if let (member, 2..) = schema.innermost(&self.ty)
            && !schema.referable(&member).is_empty()
        {
            (self.place.part, self.ty) = (Part::Nested, member);
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum Access {
    Explicit,
    Backed(Backing),
    Inverse(EntityId),
}

fn backing_hop(backing: Backing) -> Hop {
    Hop {
        edge: Edge::Backing(Place::whole(backing.link)),
        pattern: Pattern::of(&[backing.entity]),
    }
}

impl Position {
    /// A position on the same instance, from which a bracket starts.
    pub fn branch_off(&self, depth: usize) -> Self {
        let root = Pattern::of(&self.route.at(depth).entities);
        Self {
            route: Route {
                root,
                cases: self.route.cases.clone(),
                ..Route::default()
            },
            open: self.open.clone().filter(|_| depth == self.route.hops.len()),
            is_aside: true,
            ..Self::default()
        }
    }

    pub fn entities(&self) -> &[EntityId] {
        &self.route.end().entities
    }

    pub fn awaits(&self, operator: Operator) -> bool {
        self.operator
            .is_some_and(|(pending, _)| pending == operator)
    }

    /// The open attribute, if the path can still go through it to an instance.
    pub fn reference(&self, schema: Schema<'_>) -> Option<&Open> {
        self.open
            .as_ref()
            .filter(|open| {
                !open.tested
                    && open
                        .place
                        .wrapper
                        .is_none_or(|_| open.place.part != Part::Whole)
            })
            .filter(|open| !schema.referable(&open.ty).is_empty())
    }

    /// Goes through the open attribute to the instance that it refers to.
    pub fn follow(&mut self, schema: Schema<'_>) {
        let Some(open) = self.open.take() else { return };
        let (edge, pattern) = match open.access {
            Access::Inverse(entity) => (Edge::Backward(open.place), Pattern::of(&[entity])),
            _ => (Edge::Forward(open.place), schema.declared_pattern(&open.ty)),
        };
        if let Access::Backed(backing) = open.access {
            self.route.hops.push(backing_hop(backing));
        }
        self.route.hops.push(Hop { edge, pattern });
    }

    /// Follows the open attribute; a select that the path narrowed it to still limits the target.
    pub fn follow_to_end(&mut self, schema: Schema<'_>) {
        let Some(open) = self.open.clone() else {
            return;
        };
        let declared = schema.place_type(self.entities(), open.place);
        self.follow(schema);
        let is_forward = matches!(
            self.route.hops.last(),
            Some(Hop {
                edge: Edge::Forward(_),
                ..
            })
        );
        if is_forward && schema.members(&open.ty).len() < schema.members(&declared).len() {
            let as_alternative = |entity| Pattern::of(&[entity]).into();
            let members: Vec<Alternative> = schema
                .referable(&open.ty)
                .into_iter()
                .map(as_alternative)
                .collect();
            schema.merge(self.route.end_mut(), &schema.any_of(&members));
        }
    }

    /// Ends the route at the open attribute's value.
    pub fn take_value(&mut self) {
        let Some(open) = self.open.take() else { return };
        if let Access::Backed(backing) = open.access {
            self.route.hops.push(backing_hop(backing));
        }
        self.route.value = Some(open.place);
    }

    /// Adds a condition on the open attribute's value.
    pub fn require_of_value(&mut self, schema: Schema<'_>, condition: Condition, negated: bool) {
        let mut condition = condition;
        if let Some(Open {
            access: Access::Backed(backing),
            ..
        }) = self.open
        {
            let mut hop = backing_hop(backing);
            hop.pattern.conditions.push(condition);
            condition = Condition::Via(hop);
        }
        if negated {
            condition = Condition::Not(Pattern::from(condition));
        }
        schema.add(self.route.end_mut(), condition);
    }

    fn warn(&mut self, code: &'static str, span: Span, message: &str, help: &str) {
        self.warnings
            .push(Finding::warning(code, span, message).or_help(help));
    }

    pub fn operator(
        &mut self,
        schema: Schema<'_>,
        operator: Operator,
        span: Span,
    ) -> Result<(), Finding> {
        if self.awaits(Operator::Backward) {
            // `a <- b <= c c.x`: the steps between only say what will refer.
            return Ok(());
        }
        let has_reference = self.reference(schema).is_some();
        match (operator, &mut self.open) {
            (Operator::Forward, Some(open)) if !open.tested => {
                open.followed = true;
                open.enter_nested(schema);
            }
            (Operator::Backward, Some(open)) if has_reference && open.followed => {
                self.follow(schema)
            }
            _ => {}
        }
        self.operator = Some((operator, span));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::routes;

    #[test]
    fn a_later_term_shows_that_the_path_goes_through_an_attribute() {
        let path = "action.chosen_method action_method.name";
        assert_eq!(
            routes("action", path),
            ["action chosen_method -> action_method .name"]
        );
    }
}
