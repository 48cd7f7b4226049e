//! Where a path stands after some of its terms, and what each plain term does to that.
//!
//! Tables leave out restatements and supertype steps and put conditions anywhere, so an
//! attribute stays "open" until a later term shows whether the path goes through it.

use stepmap_schema::{AttributeId, AttributeKind, Backing, EntityId, Named, Type, closest};

use super::logic::Logic;
use super::pattern::{Alternative, CaseText, Condition, Edge, Hop, Member, Node, Place, Route};
use super::types;
use crate::diagnostic::Finding;
use crate::path::{Constant, Index, Item, Operator};
use crate::source::Span;

/// How many instances a route may pass. The published tables stay below 20.
const MAX_HOPS: usize = 64;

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
        if self.route.hops.len() > MAX_HOPS {
            return Err(fault(
                "limit",
                span,
                format!("the path passes more than {MAX_HOPS} instances"),
            ));
        }
        Ok(())
    }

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
                let message = format!(
                    "`{attribute}` holds a value, not a `{}`",
                    logic.0.entity(entity).name()
                );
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
        if !types::members(schema, &ty).is_empty() {
            let members = types::members(schema, &ty);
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

    pub fn attribute(
        &mut self,
        logic: Logic<'_>,
        entity: Option<EntityId>,
        name: &str,
        index: Option<Index>,
        span: Span,
    ) -> Result<(), Finding> {
        let entity = match (entity, self.reference(logic)) {
            (Some(entity), _) => entity,
            (None, Some(open)) if types::members(logic.0, &open.ty).is_empty() => {
                types::entities(logic.0, &open.ty)[0]
            }
            (None, _) => {
                return Err(fault(
                    "no-reference",
                    span,
                    format!("`.{name}` does not follow a reference to an entity"),
                ));
            }
        };
        let reversed = self.awaits(Operator::Forward)
            && self.open.is_none()
            && !logic.is_in_line(self.types(), entity);
        if reversed && !self.types().is_empty() {
            self.slip(
                "reversed-operator",
                span,
                "`->` stands before an attribute; read as `<-`".into(),
            );
        }
        if self.awaits(Operator::Backward) || reversed && !self.types().is_empty() {
            return self.step_back(logic, entity, name, index, span);
        }
        let restated = self.open.as_ref().is_some_and(|open| {
            !open.followed
                && logic
                    .0
                    .attributes_named(entity, name)
                    .contains(&open.written)
        });
        if restated {
            self.open = None;
        }
        self.enter(logic, entity, span)?;
        let leaves = self.types().to_vec();
        self.open = Some(self.look_up(logic, entity, &leaves, name, index, span)?);
        self.operator = None;
        self.last_name = None;
        Ok(())
    }

    fn step_back(
        &mut self,
        logic: Logic<'_>,
        entity: EntityId,
        name: &str,
        index: Option<Index>,
        span: Span,
    ) -> Result<(), Finding> {
        let schema = logic.0;
        if self.reference(logic).is_some() {
            self.follow(logic);
        }
        self.open = None;
        let open = self.look_up(logic, entity, &[entity], name, index, span)?;
        let (place, referred) = types::reference_inside(schema, open.place, &open.ty);
        let attribute = types::attribute_name(schema, open.written);
        if types::entities(schema, &referred).is_empty() {
            return Err(fault(
                "no-reference",
                span,
                format!("`{attribute}` holds a value and refers to nothing"),
            ));
        }
        for declared in types::declared_node(schema, &referred).types {
            if !logic.can_be(self.types(), declared) {
                let (declared, found) = (
                    schema.entity(declared).name(),
                    types::entity_names(schema, self.types()),
                );
                return Err(fault(
                    "unrelated-entity",
                    span,
                    format!(
                        "`{attribute}` refers to a `{declared}`, but the path stands at {found}"
                    ),
                ));
            }
            logic.add_type(self.route.end_mut(), declared);
        }
        let node = Node::of(entity);
        let hops = match open.access {
            Access::Explicit => {
                let backs = schema
                    .backings()
                    .iter()
                    .any(|backing| backing.link == place.attribute);
                vec![Hop {
                    edge: if backs {
                        Edge::Backing(place)
                    } else {
                        Edge::Backward(place)
                    },
                    node,
                }]
            }
            Access::Inverse(_) => vec![Hop {
                edge: Edge::Forward(place),
                node,
            }],
            Access::Backed(backing) => vec![
                Hop {
                    edge: Edge::Backward(place),
                    node: Node::of(backing.entity),
                },
                Hop {
                    edge: Edge::Forward(Place::whole(backing.link)),
                    node,
                },
            ],
        };
        self.route.hops.extend(hops);
        self.operator = None;
        self.last_name = Some(Named::Entity(entity));
        Ok(())
    }

    fn look_up(
        &mut self,
        logic: Logic<'_>,
        entity: EntityId,
        leaves: &[EntityId],
        name: &str,
        index: Option<Index>,
        span: Span,
    ) -> Result<Open, Finding> {
        let schema = logic.0;
        let written = types::find_attribute(schema, entity, leaves, name, span)?;
        let full_name = types::attribute_name(schema, written);
        let (access, attribute, holder) = match schema.attribute(written).kind() {
            AttributeKind::Explicit => (Access::Explicit, written, leaves.to_vec()),
            AttributeKind::Derived(Some(backing)) => {
                (Access::Backed(backing), backing.value, vec![backing.entity])
            }
            AttributeKind::Inverse(Some((source, attribute))) => {
                (Access::Inverse(source), attribute, vec![source])
            }
            _ => {
                let message =
                    format!("`{full_name}` is computed by the schema, and no instance stores it");
                return Err(fault("derived-attribute", span, message));
            }
        };
        let mut place = Place::whole(attribute);
        let mut ty = types::value_type(schema, &holder, attribute);
        match schema.underlying(&ty).clone() {
            Type::Aggregate(aggregate)
                if !matches!(schema.underlying(&aggregate.member), Type::Aggregate(_)) =>
            {
                place.member = types::member(
                    &aggregate,
                    index.filter(|_| matches!(access, Access::Explicit)),
                );
                ty = aggregate.member.clone();
            }
            _ if index.is_some() && !matches!(access, Access::Inverse(_)) => {
                (place, ty) = types::reference_inside(schema, place, &ty);
                if place.member == Member::Whole {
                    self.slip(
                        "misplaced-index",
                        span,
                        format!("`{full_name}` is no plain aggregate; the index is ignored"),
                    );
                }
            }
            _ => {}
        }
        if let Access::Inverse(source) = access {
            ty = Type::Named(Named::Entity(source));
        }
        Ok(Open {
            written,
            access,
            place,
            ty,
            followed: false,
            tested: false,
        })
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
