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
mod end;
mod literal;
mod name;

use stepmap_schema::{AttributeId, Backing, EntityId, Named, Type};

use super::Result;
use crate::diagnostic::Finding;
use crate::path::{Item, Operator};
use crate::pattern::{Condition, Edge, Hop, Part, Pattern, Place, Route, Schema};
use crate::source::Span;
use crate::vectors::PushAll;

const MISSING_STEP: &str = "correct the name, or add the step that leads from one to the other";

/// One reading of a path so far. Alternatives make several.
#[derive(Clone)]
pub struct Position<'a> {
    schema: Schema<'a>,
    /// The term that it is taking, which its faults and warnings point to.
    pub span: Span,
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
#[derive(Clone)]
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
    tested: bool,
}

/// Which instance has the place of an open attribute.
#[derive(Clone, Copy)]
enum Access {
    /// This one.
    Explicit,
    /// The one that stores the derived attribute.
    Backed(Backing),
    /// The one that the inverse attribute leads to.
    Inverse,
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

    /// The hop to the instance that stores a derived attribute.
    fn backing_hop(&self) -> Option<Hop> {
        let Access::Backed(backing) = self.access else {
            return None;
        };
        let edge = Edge::Backing(Place::whole(backing.link));
        Some(Hop::new(edge, Pattern::of(&[backing.entity])))
    }
}

impl<'a> Position<'a> {
    /// The start of a path.
    pub fn new(schema: Schema<'a>) -> Self {
        Self {
            schema,
            span: Span::default(),
            route: Route::default(),
            open: None,
            operator: None,
            last_name: None,
            deferred: Vec::new(),
            taken: Vec::new(),
            footnote: None,
            is_truth: false,
            is_measure: false,
            is_aside: false,
            warnings: Vec::new(),
        }
    }

    /// The start of a bracket that is about the instance at `depth`.
    pub fn branch_off(&self, depth: usize) -> Self {
        let mut start = Self::new(self.schema);
        start.route.root = Pattern::of(&self.route.at(depth).entities);
        start.route.cases = self.route.cases.clone();
        start.taken = self.taken.clone();
        start.open = self.open.clone().filter(|_| depth == self.route.hops.len());
        start.is_aside = true;
        start
    }

    pub fn entities(&self) -> &[EntityId] {
        &self.route.end().entities
    }

    pub fn awaits(&self, operator: Operator) -> bool {
        matches!(self.operator, Some((pending, _)) if pending == operator)
    }

    /// The open attribute, unless it was compared with a value.
    pub fn untested(&self) -> Option<&Open> {
        self.open.as_ref().filter(|open| !open.tested)
    }

    /// The open attribute, if the path can still go through it to an instance.
    pub fn reference(&self) -> Option<&Open> {
        let open = self.untested()?;
        let is_value = open.place.wrapper.is_some() && open.place.part == Part::Whole;
        (!is_value && !self.schema.referable(&open.ty).is_empty()).then_some(open)
    }

    /// Whether a reference is open, and `->` has said that the path goes through it.
    fn is_leaving(&self) -> bool {
        self.reference().is_some_and(|open| open.followed)
    }

    /// Goes through the open attribute, if it is a reference, to the instance that it refers to.
    pub fn follow(&mut self) {
        let Some(open) = self.reference() else { return };
        let edge = match open.access {
            Access::Inverse => Edge::Backward(open.place),
            _ => Edge::Forward(open.place),
        };
        let hop = Hop::new(edge, self.schema.declared_pattern(&open.ty));
        self.route.hops.push_all(open.backing_hop());
        self.route.hops.push(hop);
        self.open = None;
    }

    /// Asks all that a pattern does of the last instance.
    pub fn require(&mut self, pattern: &Pattern) {
        self.schema.merge(self.route.end_mut(), pattern);
    }

    /// Adds a condition on the last instance.
    pub fn add(&mut self, condition: Condition) {
        self.schema.add(self.route.end_mut(), condition);
    }

    /// A condition on the open attribute's value, as one on the last instance.
    fn on_value(&self, condition: Condition) -> Condition {
        let Some(mut hop) = self.open.as_ref().and_then(Open::backing_hop) else {
            return condition;
        };
        hop.pattern.conditions.push(condition);
        Condition::Via(hop)
    }

    /// Refuses the term that it is taking.
    pub fn fail<T>(&self, code: &'static str, message: &str, help: &str) -> Result<T> {
        Err(Finding::error(code, self.span, message).or_help(help))
    }

    /// Warns of the term that it is taking.
    pub fn warn(&mut self, code: &'static str, message: &str, help: &str) {
        let warning = Finding::warning(code, self.span, message);
        self.warnings.push(warning.or_help(help));
    }

    pub fn operator(&mut self, operator: Operator) {
        if self.awaits(Operator::Backward) {
            // `a <- b <= c c.x`: the steps between only say what will refer.
            return;
        }
        if operator == Operator::Backward && self.is_leaving() {
            self.follow();
        } else if let (Operator::Forward, Some(open)) = (operator, &mut self.open)
            && !open.tested
        {
            open.followed = true;
            open.enter_nested(self.schema);
        }
        self.operator = Some((operator, self.span));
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
