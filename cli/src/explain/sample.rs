//! Plays the write plan of an object, with placeholders for the values of its fields.
//!
//! It takes the steps in the order in which generated code does: the rows, then the conditions
//! that no row has met, then the defaults, and last what the schema demands.

use stepmap_codegen::view::Count;
use stepmap_codegen::view::{Condition, Edge, Hop, Literal, Part, Pattern, Place, Schema};
use stepmap_codegen::view::{Field, FieldPath, Origin, Step, Storage, ValueType, Write};
use stepmap_schema::{AttributeId, EntityId, Named, Type};

use super::Subject;
use super::notation::{self, placeholder};

/// Defaults can call for each other without end, which a real write refuses.
const MAX_INSTANCES: usize = 2000;

/// What stands in an attribute, or in one member of it.
#[derive(Clone, PartialEq)]
pub enum Content {
    Literal(Literal),
    Instance(usize),
    Placeholder(String),
}

/// One instance of the sample. The first is the object's own.
#[derive(Default)]
pub struct Instance {
    /// Its entities, and for a given one all else that is known of it.
    pub pattern: Pattern,
    pub contents: Vec<(Place, Content)>,
    /// The placeholder for it, if the caller gives it and the write does not make it.
    pub given_as: Option<String>,
    /// Whether the graph has it once for all who need it.
    pub is_shared: bool,
    /// Whether the explained field has a part in it.
    pub is_involved: bool,
    /// The instance and the slot under which rows share it.
    slot: Option<(usize, u16)>,
}

/// The way of writing that a sample is to show.
#[derive(Clone, Copy)]
pub struct Case<'a> {
    pub field: &'a Field,
    pub write: &'a Write,
    /// Which value, where the write has steps for each.
    pub option: usize,
}

/// The instances that a write leaves.
pub struct Sample<'a> {
    subject: Subject<'a>,
    schema: Schema<'a>,
    pub instances: Vec<Instance>,
    /// Conditions to look at after all rows: where, what, how, and whether the field's own.
    postponed: Vec<(usize, &'a Pattern, &'a [Step], bool)>,
    is_involved: bool,
}

/// The value that is being written.
#[derive(Default)]
struct Current {
    placeholder: String,
    /// What the target is known to be.
    target: Pattern,
    option: usize,
}

impl<'a> Sample<'a> {
    /// With a case, the smallest object that has it. Without, one with a value in every field.
    pub fn new(subject: Subject<'a>, case: Option<Case<'a>>) -> Self {
        let object = subject.object;
        let mut sample = Self {
            subject,
            schema: subject.schema(),
            instances: vec![Instance {
                pattern: types_of(&subject.pattern()),
                is_involved: true,
                ..Instance::default()
            }],
            postponed: Vec::new(),
            is_involved: case.is_none(),
        };
        let create = object.create.as_deref().unwrap_or_default();
        sample.play(0, create, &mut Current::default());

        let is_wanted = |field: &&Field| {
            case.is_none_or(|case| {
                let mut lenders = case.field.paths.iter().flat_map(|path| &path.start);
                field.name == case.field.name
                    || is_mandatory(subject, field)
                    || lenders.any(|start| start.field == field.name)
            })
        };
        let in_order = object
            .write_order()
            .into_iter()
            .map(|at| &object.fields[at]);
        let mut fields: Vec<&Field> = in_order.chain(&object.copies).filter(is_wanted).collect();
        fields.sort_by_key(|field| field.origin != Origin::Kind);
        for field in fields {
            if !matches!(field.origin, Origin::InnerAttribute(_)) {
                sample.write(0, field, case);
            }
        }
        sample.meet_conditions();
        for field in &object.fields {
            if let Origin::InnerAttribute(attribute) = field.origin {
                for at in 1..sample.instances.len() {
                    if sample.lacks(at, attribute) {
                        sample.write(at, field, case);
                    }
                }
            }
        }
        sample.share_blanks();
        sample
    }

    fn write(&mut self, at: usize, field: &'a Field, case: Option<Case<'a>>) {
        let own = case.filter(|case| std::ptr::eq(case.field, field));
        let is_possible =
            |write: &&Write| refusal(&write.steps).is_none() && self.satisfies(0, &write.guard);
        let write = own.map(|case| case.write);
        let Some(write) = write.or_else(|| field.writes.iter().find(is_possible)) else {
            return;
        };
        let option = own.map_or_else(|| self.fitting_option(field, case), |case| case.option);
        let mut current = Current {
            placeholder: placeholder(&field.name),
            target: self.target(write),
            option,
        };
        if own.is_some() {
            self.schema
                .merge(&mut self.instances[0].pattern, &types_of(&write.guard));
        }
        self.is_involved = case.is_none_or(|case| case.field.name == field.name);
        self.instances[at].is_involved |= self.is_involved;
        self.play(at, &write.steps, &mut current);
    }

    /// The first item of a choice that makes the object one to which the case applies.
    fn fitting_option(&self, field: &Field, case: Option<Case<'_>>) -> usize {
        let Some(path) = field.paths.first() else {
            return 0;
        };
        let (Storage::Choice(options), ValueType::Enumeration(items)) =
            (&path.storage, &field.variants[path.variant].ty)
        else {
            return 0;
        };
        // The options are in the order of testing, and the items in that of the table.
        let option_of = |(item, _): &(String, _)| {
            options
                .iter()
                .position(|(chosen, _)| notation::chosen(chosen) == *item)
        };
        let is_fit = |&option: &usize| {
            let kind = self
                .schema
                .both(&self.subject.pattern(), &options[option].1);
            case.is_none_or(|case| self.schema.implies(&kind, &case.write.guard))
        };
        items.iter().filter_map(option_of).find(is_fit).unwrap_or(0)
    }

    fn target(&self, write: &Write) -> Pattern {
        let Some(stepmap_codegen::view::TargetTest {
            pattern: asked,
            object: table,
        }) = &write.accepts
        else {
            return Pattern::default();
        };
        let mut objects = self.subject.compilation.plan.objects.iter();
        let object = objects.find(|object| Some(&object.name) == table.as_ref());
        let pattern = object.and_then(|object| object.pattern.as_ref());
        pattern.map_or_else(|| asked.clone(), |pattern| self.schema.both(asked, pattern))
    }

    fn play(&mut self, mut at: usize, steps: &'a [Step], current: &mut Current) {
        for step in steps {
            match step {
                Step::TakeOver(_) | Step::Fork | Step::Rejoin(_) | Step::RejoinAtTarget(_) => {}
                Step::Is(entity) => self
                    .schema
                    .add_entities(&mut self.instances[at].pattern, &[*entity]),
                Step::Set(place, literal) => {
                    self.put(at, *place, Content::Literal(literal.clone()))
                }
                Step::Go(edge, entity, slot) => {
                    at = self.go(at, edge, *entity, slot.as_ref().map(|slot| slot.number))
                }
                Step::Number(place) => {
                    self.put(at, *place, Content::Placeholder(placeholder("position")));
                }
                Step::Ensure(pattern, steps) => {
                    self.postponed.push((at, pattern, steps, self.is_involved))
                }
                Step::Constant(place, entity, pattern, steps) => {
                    let shared = self.constant(*entity, pattern, steps);
                    self.put(at, *place, Content::Instance(shared));
                }
                Step::IfUnset(place, steps) if self.content(at, *place).next().is_none() => {
                    self.play(at, steps, current);
                }
                Step::FollowField(hops, lender) => at = self.borrow(at, hops, lender),
                Step::Retarget(hops, field) => {
                    let target = current.placeholder.trim_matches(['<', '>']);
                    current.placeholder = placeholder(&format!("{target}.{field}"));
                    current.target = hops
                        .last()
                        .map(|hop| hop.pattern.clone())
                        .unwrap_or_default();
                }
                Step::Link(edge) => self.link(at, edge, current),
                Step::Claim(place, _) => self.link(at, &Edge::Backward(*place), current),
                Step::Adopt => {
                    let own = &mut self.instances[at];
                    self.schema
                        .merge(&mut own.pattern, &types_of(&current.target));
                    own.given_as = Some(current.placeholder.clone());
                }
                Step::Put(terminal) => self.store(at, terminal, &current.placeholder),
                Step::Choose(options) => {
                    if let Some((_, steps)) = options.get(current.option) {
                        self.play(at, steps, current);
                    }
                }
                Step::IfUnset(..) | Step::Require(_) | Step::Refuse(_) => {}
            }
        }
    }

    fn add(&mut self, instance: Instance) -> usize {
        self.instances.push(Instance {
            is_involved: self.is_involved,
            ..instance
        });
        self.instances.len() - 1
    }

    fn put(&mut self, at: usize, place: Place, content: Content) {
        let instance = &mut self.instances[at];
        instance.is_involved |= self.is_involved;
        let is_replaced = |(known, old): &(Place, Content)| {
            known.is_same_single(place) || *known == place && *old == content
        };
        instance.contents.retain(|known| !is_replaced(known));
        instance.contents.push((place, content));
    }

    fn join(&mut self, from: usize, edge: &Edge, to: usize) {
        match edge {
            Edge::Forward(place) => self.put(from, *place, Content::Instance(to)),
            Edge::Backward(place) | Edge::Backing(place) => {
                self.put(to, *place, Content::Instance(from));
            }
            // A write plan has trees unrolled.
            Edge::Tree(_) => {}
        }
    }

    fn go(&mut self, from: usize, edge: &Edge, entity: EntityId, slot: Option<u16>) -> usize {
        let slot = slot.map(|slot| (from, slot));
        let mut neighbours = self.neighbours(from, edge).into_iter();
        let known = neighbours
            .find(|&next| edge.is_single() || slot.is_some() && self.instances[next].slot == slot);
        let next = known.unwrap_or_else(|| {
            self.add(Instance {
                slot,
                ..Instance::default()
            })
        });
        self.join(from, edge, next);
        self.schema
            .add_entities(&mut self.instances[next].pattern, &[entity]);
        self.instances[next].is_involved |= self.is_involved;
        next
    }

    fn constant(&mut self, entity: EntityId, pattern: &Pattern, steps: &'a [Step]) -> usize {
        let is_it = |&at: &usize| self.instances[at].is_shared && self.satisfies(at, pattern);
        (0..self.instances.len()).find(is_it).unwrap_or_else(|| {
            let shared = self.add(Instance {
                pattern: Pattern::of(&[entity]),
                is_shared: true,
                ..Instance::default()
            });
            self.play(shared, steps, &mut Current::default());
            shared
        })
    }

    fn borrow(&mut self, mut at: usize, hops: &[Hop], lender: &str) -> usize {
        for hop in hops {
            let known = self.neighbours(at, &hop.edge).first().copied();
            let next = known.unwrap_or_else(|| {
                self.add(Instance {
                    pattern: hop.pattern.clone(),
                    given_as: Some(placeholder(lender)),
                    ..Instance::default()
                })
            });
            self.join(at, &hop.edge, next);
            self.instances[next].is_involved |= self.is_involved;
            at = next;
        }
        at
    }

    fn link(&mut self, at: usize, edge: &Edge, current: &Current) {
        let mut pattern = current.target.clone();
        if let Edge::Backward(place) | Edge::Backing(place) = edge {
            let owner = self.schema.attribute(place.attribute).owner();
            self.schema.add_entities(&mut pattern, &[owner]);
        }
        let target = self.add(Instance {
            pattern,
            given_as: Some(current.placeholder.clone()),
            ..Instance::default()
        });
        self.join(at, edge, target);
    }

    fn store(&mut self, at: usize, terminal: &Storage, name: &str) {
        let content = match terminal {
            Storage::Text(_) | Storage::Translated(..) => {
                Content::Literal(Literal::Text(name.to_owned()))
            }
            _ => Content::Placeholder(name.to_owned()),
        };
        if let Some(place) = terminal.place() {
            self.put(at, place, content);
        } else if let Some(measure) = self.schema.entity_named("measure_with_unit")
            && *terminal == Storage::Measure
        {
            for (slot, part) in self.schema.slots(&[measure]).iter().zip(["value", "unit"]) {
                let name = placeholder(&format!("{}.{part}", name.trim_matches(['<', '>'])));
                self.put(at, Place::whole(slot.attribute), Content::Placeholder(name));
            }
        }
    }

    fn meet_conditions(&mut self) {
        let mut defaulted = 0;
        while self.instances.len() < MAX_INSTANCES {
            while !self.postponed.is_empty() {
                for (at, pattern, steps, is_involved) in std::mem::take(&mut self.postponed) {
                    self.is_involved = is_involved;
                    if !self.satisfies(at, pattern) {
                        self.play(at, steps, &mut Current::default());
                    }
                }
            }
            let new = defaulted..self.instances.len();
            if new.is_empty() {
                return;
            }
            defaulted = new.end;
            for at in new {
                for (entity, steps) in &self.subject.object.defaults {
                    let instance = &self.instances[at];
                    if instance.given_as.is_none()
                        && self.schema.includes(&instance.pattern.entities, *entity)
                    {
                        self.is_involved = instance.is_involved;
                        self.play(at, steps, &mut Current::default());
                    }
                }
            }
        }
    }

    /// A mandatory reference to an entity that is all text gets the graph's blank instance.
    fn share_blanks(&mut self) {
        let schema = self.schema;
        self.is_involved = false;
        for at in 0..self.instances.len() {
            for slot in schema.slots(&self.instances[at].pattern.entities) {
                if let Type::Named(Named::Entity(entity)) = *schema.underlying(&slot.types[0])
                    && !slot.optional
                    && !slot.derived
                    && schema.is_all_text(entity)
                    && self.lacks(at, slot.attribute)
                {
                    let is_blank = |other: &Instance| {
                        other.is_shared
                            && other.pattern.entities == [entity]
                            && other.contents.is_empty()
                    };
                    let blank = self.instances.iter().position(is_blank).unwrap_or_else(|| {
                        self.add(Instance {
                            pattern: Pattern::of(&[entity]),
                            is_shared: true,
                            ..Instance::default()
                        })
                    });
                    self.put(at, Place::whole(slot.attribute), Content::Instance(blank));
                }
            }
        }
    }

    /// Whether a new instance has the attribute, and nothing in it.
    fn lacks(&self, at: usize, attribute: AttributeId) -> bool {
        let (instance, owner) = (
            &self.instances[at],
            self.schema.attribute(attribute).owner(),
        );
        instance.given_as.is_none()
            && self.schema.includes(&instance.pattern.entities, owner)
            && self.content(at, Place::whole(attribute)).next().is_none()
    }

    fn content(&self, at: usize, place: Place) -> impl Iterator<Item = &Content> {
        let is_there = move |known: &Place| {
            known.attribute == place.attribute
                && (known.part == place.part || !matches!(place.part, Part::Nth(_)))
        };
        let contents = self.instances[at].contents.iter();
        contents.filter_map(move |(known, content)| is_there(known).then_some(content))
    }

    fn neighbours(&self, at: usize, edge: &Edge) -> Vec<usize> {
        let refers = |from: usize, place: &Place, to: usize| {
            self.content(from, *place)
                .any(|content| *content == Content::Instance(to))
        };
        let all = 0..self.instances.len();
        match edge {
            Edge::Forward(place) => all.filter(|&to| refers(at, place, to)).collect(),
            Edge::Backward(place) | Edge::Backing(place) => {
                all.filter(|&from| refers(from, place, at)).collect()
            }
            Edge::Tree(hops) => hops.iter().fold(vec![at], |reached, hop| {
                let next = reached.into_iter().map(|at| self.neighbours(at, &hop.edge));
                next.flatten().collect()
            }),
        }
    }

    fn satisfies(&self, at: usize, pattern: &Pattern) -> bool {
        let instance = &self.instances[at];
        let holds = |condition: &Condition| match condition {
            Condition::Equals(place, literal) => self
                .content(at, *place)
                .any(|content| matches!(content, Content::Literal(own) if own == literal)),
            Condition::Via(hop) => {
                let mut neighbours = self.neighbours(at, &hop.edge).into_iter();
                neighbours.any(|next| self.satisfies(next, &hop.pattern))
            }
            Condition::Any(alternatives) => alternatives
                .iter()
                .any(|one| self.satisfies(at, &one.pattern)),
            Condition::Not(pattern) => !self.satisfies(at, pattern),
            Condition::Exactly(entity) => instance.pattern.entities == [*entity],
            Condition::Typed(place) => instance.contents.iter().any(|(own, _)| own == place),
        };
        self.schema.implies(&instance.pattern, pattern)
            || self.schema.implies(&instance.pattern, &types_of(pattern))
                && pattern.conditions.iter().all(holds)
    }
}

/// Whether no object can do without the field, by its count or by the attribute that it fills.
fn is_mandatory(subject: Subject<'_>, field: &Field) -> bool {
    let fills_mandatory = |path: &FieldPath| {
        let place = match &path.route.hops[..] {
            [] => path.storage.place(),
            [
                Hop {
                    edge: Edge::Forward(place),
                    ..
                },
            ] if path.is_reference() => Some(*place),
            _ => None,
        };
        let schema = &subject.compilation.aim;
        place.is_some_and(|place| {
            let attribute = schema.attribute(place.attribute);
            let ty = schema.underlying(attribute.ty());
            !attribute.is_optional() && matches!(ty, Type::Aggregate(members) if members.lower > 0)
        })
    };
    field.count == Count::One && field.absent.is_none() || field.paths.iter().any(fills_mandatory)
}

fn types_of(pattern: &Pattern) -> Pattern {
    Pattern::of(&pattern.entities)
}

/// Why these steps write nothing, if so.
pub fn refusal(steps: &[Step]) -> Option<&str> {
    match steps {
        [Step::Refuse(reason)] => Some(reason),
        _ => None,
    }
}
