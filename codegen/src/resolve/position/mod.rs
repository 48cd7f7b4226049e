//! Where a path stands after some of its terms, and what operators and values do to that.
//!
//! Tables leave out restatements and supertype steps and put conditions anywhere, so an
//! attribute stays "open" until a later term shows whether the path goes through it.

mod attribute;
mod name;

use stepmap_schema::{AttributeId, Backing, EntityId, Named, Type, closest};

use super::logic::Logic;
use super::pattern::{Alternative, CaseText, Condition, Edge, Hop, Member, Node, Place, Route};
use super::types;
use crate::diagnostic::Finding;
use crate::path::{Constant, Item, Operator};
use crate::source::Span;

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
    /// Whether it is inside a bracket that does not lead to the value.
    pub is_aside: bool,
    /// Slips that have only one meaning.
    pub slips: Vec<Finding>,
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

#[derive(Clone, Copy, Debug)]
enum Access {
    Explicit,
    Backed(Backing),
    Inverse(EntityId),
}

fn backing_hop(backing: Backing) -> Hop {
    Hop {
        edge: Edge::Backing(Place::whole(backing.link)),
        node: Node::of(backing.entity),
    }
}

pub fn fault(code: &'static str, span: Span, message: String) -> Finding {
    Finding::error(code, span, message)
}

impl Position {
    /// A position on the same instance, from which a bracket starts.
    pub fn branch_off(&self, depth: usize) -> Self {
        let root = Node {
            types: self.route.node(depth).types.clone(),
            conditions: Vec::new(),
        };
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

    pub fn types(&self) -> &[EntityId] {
        &self.route.end().types
    }

    pub fn awaits(&self, operator: Operator) -> bool {
        self.operator
            .is_some_and(|(pending, _)| pending == operator)
    }

    /// The open attribute, if the path can still go through it to an instance.
    pub fn reference(&self, logic: Logic<'_>) -> Option<&Open> {
        self.open
            .as_ref()
            .filter(|open| {
                !open.tested
                    && open
                        .place
                        .wrapper
                        .is_none_or(|_| open.place.member != Member::Whole)
            })
            .filter(|open| !types::entities(logic.0, &open.ty).is_empty())
    }

    /// Goes through the open attribute to the instance that it refers to.
    pub fn follow(&mut self, logic: Logic<'_>) {
        let Some(open) = self.open.take() else { return };
        let (edge, node) = match open.access {
            Access::Inverse(entity) => (Edge::Backward(open.place), Node::of(entity)),
            _ => (
                Edge::Forward(open.place),
                types::declared_node(logic.0, &open.ty),
            ),
        };
        if let Access::Backed(backing) = open.access {
            self.route.hops.push(backing_hop(backing));
        }
        self.route.hops.push(Hop { edge, node });
    }

    /// Follows the open attribute; a select that the path narrowed it to still limits the target.
    pub fn follow_to_end(&mut self, logic: Logic<'_>) {
        let schema = logic.0;
        let Some(open) = self.open.clone() else {
            return;
        };
        let declared = types::place_type(schema, self.types(), open.place);
        self.follow(logic);
        let is_forward = matches!(
            self.route.hops.last(),
            Some(Hop {
                edge: Edge::Forward(_),
                ..
            })
        );
        if is_forward
            && types::members(schema, &open.ty).len() < types::members(schema, &declared).len()
        {
            let as_alternative = |entity| Alternative {
                node: Node::of(entity),
                cases: Vec::new(),
            };
            let members: Vec<Alternative> = types::entities(schema, &open.ty)
                .into_iter()
                .map(as_alternative)
                .collect();
            logic.merge(self.route.end_mut(), &logic.any_of(&members));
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
    pub fn require_of_value(&mut self, logic: Logic<'_>, condition: Condition, negated: bool) {
        let mut condition = condition;
        if let Some(Open {
            access: Access::Backed(backing),
            ..
        }) = self.open
        {
            let mut hop = backing_hop(backing);
            hop.node.conditions.push(condition);
            condition = Condition::Via(hop);
        }
        if negated {
            condition = Condition::Not(Node::with(condition));
        }
        logic.add(self.route.end_mut(), condition);
    }

    fn slip(&mut self, code: &'static str, span: Span, message: String) {
        self.slips.push(Finding::warning(code, span, message));
    }

    pub fn operator(
        &mut self,
        logic: Logic<'_>,
        operator: Operator,
        span: Span,
    ) -> Result<(), Finding> {
        if self.awaits(Operator::Backward) {
            // `a <- b <= c c.x`: the steps between only say what will refer.
            return Ok(());
        }
        let has_reference = self.reference(logic).is_some();
        match (operator, &mut self.open) {
            (Operator::Forward, Some(open)) if !open.tested => open.followed = true,
            (Operator::Backward, Some(open)) if has_reference && open.followed => {
                self.follow(logic)
            }
            _ => {}
        }
        self.operator = Some((operator, span));
        Ok(())
    }

    /// Whether a name here is a truth value or an enumeration's item, written without its dots.
    pub fn awaits_item(&self, logic: Logic<'_>, name: &str) -> bool {
        let Some(open) = self.open.as_ref().filter(|open| !open.tested) else {
            return false;
        };
        let schema = logic.0;
        let is_unknown = schema.lookup(name).is_none();
        let is_item = match types::items(schema, &open.ty) {
            Some(items) => is_unknown || items.iter().any(|item| item == name),
            None => {
                is_unknown && matches!(schema.underlying(&open.ty), Type::Boolean | Type::Logical)
            }
        };
        is_item && (self.awaits(Operator::Equals) || self.awaits(Operator::Differs))
    }

    pub fn constant(
        &mut self,
        logic: Logic<'_>,
        constant: &Constant,
        span: Span,
    ) -> Result<(), Finding> {
        if let (Constant::Enumeration(truth), None, false) =
            (constant, self.operator, self.taken.is_empty())
            && matches!(truth.as_str(), "true" | "false")
        {
            // `(a .TRUE.) (b .FALSE.)` says which value each alternative stands for.
            self.route.cases.push(CaseText {
                label: String::new(),
                text: truth.clone(),
                name: None,
            });
            self.is_truth = true;
            return Ok(());
        }
        let negated = self.awaits(Operator::Differs);
        let Some(open) = self
            .open
            .as_mut()
            .filter(|_| negated || matches!(self.operator, Some((Operator::Equals, _))))
        else {
            return Err(fault(
                "no-attribute",
                span,
                "a value must follow `entity.attribute =`".into(),
            ));
        };
        let condition = types::comparison(logic.0, open.place, &open.ty, constant, span)?;
        open.tested = true;
        self.require_of_value(logic, condition, negated);
        self.operator = None;
        Ok(())
    }
}

/// Help for a misspelt name.
pub fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    closest(name, known).map(|similar| format!("did you mean `{similar}`?"))
}
