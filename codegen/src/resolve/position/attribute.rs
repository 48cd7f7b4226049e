//! What `entity.attribute` does to a position: it opens the attribute, or ends a step backwards.

use stepmap_schema::{AttributeKind, EntityId, Named, Type};

use super::{Access, Open, Position, fault};
use crate::diagnostic::Finding;
use crate::path::{Index, Operator};
use crate::resolve::logic::Logic;
use crate::resolve::pattern::{Edge, Hop, Member, Node, Place};
use crate::resolve::types;
use crate::source::Span;

impl Position {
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
            && !self.types().is_empty()
            && !logic.is_in_line(self.types(), entity);
        if reversed {
            self.slip(
                "reversed-operator",
                span,
                "`->` stands before an attribute; read as `<-`".into(),
            );
        }
        if self.awaits(Operator::Backward) || reversed {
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
}
