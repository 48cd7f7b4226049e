//! For each object its type, and for each field its row. Subtypes share the rows that they inherit
//! unchanged.

use std::sync::OnceLock;

use foldhash::HashMap;
use stepmap_codegen::view::{self, Calls, Compilation, Field, Object, Pattern, ValueType};

use super::symbols::{Symbols, chosen, leak, slice, text};
use crate::ObjectType;
use crate::object::program::{Defaults, ReadProgram};
use crate::rt::{Count, Row, Shape};

/// Where an object's type will be. Objects refer to each other in circles, so a row takes the cell,
/// and looks into it when it runs.
pub type Cell = &'static OnceLock<&'static ObjectType>;

/// Makes the object types of one set of plans.
pub struct Mapping<'a> {
    pub(super) symbols: Symbols<'a>,
    pub(super) calls: Calls<'a>,
    /// The schema's name, unless it is built in.
    own_schema: Option<&'static str>,
    pub(super) objects: HashMap<&'a str, (&'a Object, Cell)>,
    rows: HashMap<&'a Field, &'static Row>,
    /// The engine knows a constant instance by its test, so equal tests must be one.
    pub(super) tests: HashMap<Pattern, ReadProgram>,
}

impl<'a> Mapping<'a> {
    pub fn new(compilation: &'a Compilation) -> Self {
        let (schema, objects) = (compilation.schema(), compilation.plan.objects.iter());
        let is_own = compilation.builtin.is_none();
        Self {
            symbols: Symbols::new(schema),
            calls: Calls::new(schema),
            own_schema: is_own.then(|| text(compilation.aim.name())),
            objects: objects
                .map(|it| (it.name.as_str(), (it, leak(OnceLock::new()))))
                .collect(),
            rows: HashMap::default(),
            tests: HashMap::default(),
        }
    }

    /// The type of an object. None may be run before all are made.
    pub fn object(&mut self, name: &str) -> &'static ObjectType {
        let (object, cell) = self.objects[name];
        cell.get_or_init(|| {
            let fields = object.fields.iter().chain(&object.copies);
            let rows = slice(fields.map(|it| self.shared_row(it)));
            self.describe(object, rows)
        })
    }

    /// The type of an object with these rows for its fields and copies.
    pub fn describe(
        &mut self,
        object: &Object,
        rows: &'static [&'static Row],
    ) -> &'static ObjectType {
        let subtypes = object.differing_subtypes.iter();
        let mut ty = ObjectType::new(text(&object.name), rows)
            .subtype_of(slice(object.supertypes.iter().map(|it| text(it))))
            .or_as(slice(subtypes.map(|it| self.object(it))))
            .with_copies(slice(object.copied_fields()));
        if let Some(pattern) = &object.pattern {
            let entities = pattern.covering_entities().into_iter();
            let entities = slice(entities.map(|it| self.symbols.entity(it)));
            let test = self.reading(&self.calls.test(pattern, &object.given));
            ty = ty.recognised_by_program(entities, test);
        }
        if let Some(evidence) = &object.evidence {
            let subtypes = evidence
                .subtypes
                .iter()
                .filter(|it| self.objects.contains_key(it.as_str()));
            let subtypes: Vec<&String> = subtypes.collect();
            ty = ty
                .claimed_with_all(slice(evidence.all.clone()))
                .or_claimed_as(slice(subtypes.into_iter().map(|it| self.object(it))));
            ty = evidence
                .any
                .iter()
                .fold(ty, |ty, any| ty.claimed_with_any(slice(any.clone())));
        }
        let ty = self.creation(ty, object);
        leak(self.own_schema.into_iter().fold(ty, ObjectType::in_schema))
    }

    fn creation(&mut self, ty: ObjectType, object: &Object) -> ObjectType {
        let create = match &object.create {
            Ok(steps) => self.writing(steps),
            Err(reason) => return ty.read_only(text(reason)),
        };
        let defaults = object.defaults.iter();
        let defaults =
            defaults.map(|(entity, steps)| (self.symbols.entity(*entity), self.writing(steps)));
        let mut ty = ty
            .created_by_program(create)
            .with_default_programs(Defaults::Calls(slice(defaults)));
        if !object.write_order().is_sorted() {
            ty = ty.written_in_order(slice(object.write_order()));
        }
        if object.is_read_back {
            ty = ty.read_back();
        }
        ty
    }

    pub fn shared_row(&mut self, field: &'a Field) -> &'static Row {
        if let Some(row) = self.rows.get(field) {
            return row;
        }
        let row = self.row(field);
        self.rows.insert(field, row);
        row
    }

    pub fn row(&mut self, field: &Field) -> &'static Row {
        let variants = field.variants.iter().enumerate();
        let mut row = Row::of_programs(
            text(&field.name),
            count(field.count),
            slice(variants.map(|(index, it)| (text(field.variant_name(index)), shape(&it.ty)))),
            self.reader(&self.calls.read(field)),
            self.write(field),
        );
        if field.is_identity() {
            row = row.identity();
        }
        if let Some(place) = field.inner_place() {
            row = row.inner(self.symbols.place(place));
        }
        if let Some(absent) = &field.absent {
            row = row.when_absent(chosen(absent));
        }
        if let Some(kinds) = &field.required_in {
            row = row.required_in_by(self.test(kinds));
        }
        leak(row)
    }
}

fn count(count: view::Count) -> Count {
    match count {
        view::Count::One => Count::One,
        view::Count::Optional => Count::Optional,
        view::Count::Set => Count::Set,
        view::Count::List => Count::List,
    }
}

pub fn shape(ty: &ValueType) -> Shape {
    match ty {
        ValueType::Text => Shape::Text,
        ValueType::Translated => Shape::Translated,
        ValueType::Real => Shape::Real,
        ValueType::Integer => Shape::Integer,
        ValueType::Boolean => Shape::Boolean,
        ValueType::Measure => Shape::Measure,
        ValueType::Raw => Shape::Raw,
        ValueType::List(inner) => Shape::List(leak(shape(inner))),
        ValueType::Reference(_) => Shape::Handle,
        ValueType::Enumeration(items) => {
            Shape::Items(slice(items.iter().map(|(item, _)| text(item))))
        }
    }
}
