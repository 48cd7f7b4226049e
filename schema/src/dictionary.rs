//! The dictionary of a schema, and the questions that it answers.

use std::borrow::Cow;
use std::fmt;
use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering};

use crate::model::{FlatSelect, Redeclaration};
use crate::packed::Table;
use crate::{
    Attribute, AttributeId, AttributeKind, Backing, CollectVec, DefinedType, Definition, Entity,
    EntityId, Error, Named, Order, PushAll, Set, Slot, Type, TypeId, compact, express, text,
};

/// The entities and types of a schema, without its rules and functions.
///
/// Names are stored in lower case and looked up in any case. An id belongs to the dictionary
/// that gave it out: with another one it means something else, or panics.
pub struct Dictionary {
    pub(crate) name: String,
    pub(crate) serial: u32,
    /// Sorted by name, as are `types`, so that lookups need no index to be built.
    pub(crate) entities: Table<Entity>,
    pub(crate) types: Table<DefinedType>,
    pub(crate) attributes: Table<Attribute>,
    pub(crate) backings: Vec<Backing>,
    pub(crate) missing_imports: Vec<String>,
}

impl Dictionary {
    pub(crate) fn empty() -> Self {
        static NEXT_SERIAL: AtomicU32 = AtomicU32::new(1);
        Self {
            name: String::new(),
            serial: NEXT_SERIAL.fetch_add(1, Ordering::Relaxed),
            entities: Table::new(),
            types: Table::new(),
            attributes: Table::new(),
            backings: Vec::new(),
            missing_imports: Vec::new(),
        }
    }

    /// Reads EXPRESS text; `file` names it in errors.
    ///
    /// The schemas of one text share a name space. If they import from a schema that is not
    /// among them, names that nothing declares become [`Type::Opaque`].
    /// [`SchemaPath`](crate::SchemaPath) finds such schemas.
    ///
    /// # Errors
    /// The first fault of syntax, unknown or repeated name, or cycle.
    pub fn from_express(file: &str, text: &str) -> Result<Self, Error> {
        let text = text::without_byte_order_mark(text);
        express::read(text).map_err(|fault| fault.locate(file, text))
    }

    /// Reads what [`to_compact`](Self::to_compact) wrote.
    ///
    /// # Errors
    /// If the text is damaged, or in another version of the format.
    pub fn from_compact(text: &str) -> Result<Self, Error> {
        Self::from_compact_file("<dictionary>", text)
    }

    fn from_compact_file(file: &str, text: &str) -> Result<Self, Error> {
        let text = text::without_byte_order_mark(text);
        compact::read(text).map_err(|fault| fault.locate(file, text))
    }

    /// Reads a file of EXPRESS or in the compact format, in UTF-8, UTF-16 or a one-byte encoding.
    ///
    /// # Errors
    /// If the file cannot be read, is larger than 64 MiB, or holds no valid schema.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let (file, text) = (path.display().to_string(), text::read(path)?);
        if compact::is_compact(&text) {
            Self::from_compact_file(&file, &text)
        } else {
            Self::from_express(&file, &text)
        }
    }

    /// The dictionary in the compact text format. Equal schemas give equal text.
    pub fn to_compact(&self) -> String {
        compact::write(self)
    }

    /// The name of the schema.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// If this was read from a short form without the schemas that it imports, a sentence that
    /// says so. Names from those schemas are then unknown, and one such message serves for all.
    pub fn short_form_note(&self) -> Option<String> {
        let imports = match &self.missing_imports[..] {
            [] => return None,
            few if few.len() <= 4 => few.join(", "),
            many => format!("{} and {} more", many[..3].join(", "), many.len() - 3),
        };
        Some(format!(
            "the schema {} is a short form, and was read without its imports: {imports}",
            self.name
        ))
    }

    /// A number, never 0, that no other dictionary of this process has: a key for caches.
    #[inline]
    #[doc(hidden)]
    pub fn serial(&self) -> u32 {
        self.serial
    }

    /// The entity or defined type of this name.
    pub fn lookup(&self, name: &str) -> Option<Named> {
        self.lookup_lower_case(&lower_case(name))
    }

    pub(crate) fn lookup_lower_case(&self, name: &str) -> Option<Named> {
        match self.entities.find(name) {
            Some(index) => Some(Named::Entity(EntityId(index as u32))),
            None => Some(Named::Type(TypeId(self.types.find(name)? as u32))),
        }
    }

    /// The entity of this name.
    pub fn entity_named(&self, name: &str) -> Option<EntityId> {
        match self.lookup(name)? {
            Named::Entity(id) => Some(id),
            Named::Type(_) => None,
        }
    }

    /// The name of an entity or defined type.
    pub fn name_of(&self, named: Named) -> &str {
        match named {
            Named::Entity(id) => self.entity(id).name(),
            Named::Type(id) => self.defined_type(id).name(),
        }
    }

    /// Every entity, in the order of their names.
    pub fn entities(&self) -> impl ExactSizeIterator<Item = EntityId> + use<> {
        (0..self.entities.len() as u32).map(EntityId)
    }

    /// Every defined type, in the order of their names.
    pub fn types(&self) -> impl ExactSizeIterator<Item = TypeId> + use<> {
        (0..self.types.len() as u32).map(TypeId)
    }

    /// The number of attributes: one more than the greatest [`AttributeId::index`].
    #[doc(hidden)]
    pub fn attribute_count(&self) -> usize {
        self.attributes.len()
    }

    /// The declaration of an entity.
    #[inline]
    pub fn entity(&self, id: EntityId) -> &Entity {
        &self.entities[id.index()]
    }

    /// The declaration of a defined type.
    #[inline]
    pub fn defined_type(&self, id: TypeId) -> &DefinedType {
        &self.types[id.index()]
    }

    /// The first declaration of an attribute.
    #[inline]
    pub fn attribute(&self, id: AttributeId) -> &Attribute {
        &self.attributes[id.index()]
    }

    /// All supertypes and then the entity itself, in the order in which a file has their attributes.
    #[inline]
    pub fn ancestors(&self, id: EntityId) -> &[EntityId] {
        &self.entity(id).ancestors
    }

    /// Whether `sub` is `sup` or inherits from it.
    #[inline]
    pub fn is_a(&self, sub: EntityId, sup: EntityId) -> bool {
        self.ancestors(sub).contains(&sup)
    }

    /// The attributes of any kind that `name` can mean in this entity. A subtype's hides its
    /// supertype's; there are several if unrelated supertypes each have one.
    pub fn attributes_named(&self, entity: EntityId, name: &str) -> Vec<AttributeId> {
        let name = &*lower_case(name);
        let mut found: Vec<(EntityId, AttributeId)> = Vec::new();
        for &ancestor in self.ancestors(entity) {
            let Entity {
                attributes,
                redeclarations,
                ..
            } = self.entity(ancestor);
            let mut add = |id: AttributeId| {
                found.retain(|&(owner, other)| {
                    other != id && (owner == ancestor || !self.is_a(ancestor, owner))
                });
                found.push((ancestor, id));
            };
            for &id in attributes {
                if self.attribute(id).name == name {
                    add(id);
                }
            }
            for restated in redeclarations {
                let first_name = &self.attribute(restated.attribute).name;
                if restated.renamed.as_ref().unwrap_or(first_name) == name {
                    add(restated.attribute);
                }
            }
        }
        found.iter().map(|&(_, id)| id).collect_vec()
    }

    /// An attribute of any kind, as an instance of all of `leaves` has it.
    pub fn slot(&self, leaves: &[EntityId], attribute: AttributeId) -> Slot {
        self.slot_in(&self.closure(leaves), attribute)
    }

    /// The explicit attributes in the order of a Part 21 file: for one leaf as a simple instance,
    /// for several as a complex one, whose partial entities are sorted by their upper-case names.
    pub fn slots(&self, leaves: &[EntityId]) -> Vec<Slot> {
        let closure = self.closure(leaves);
        let order = if let [leaf] = leaves {
            self.ancestors(*leaf).to_vec()
        } else {
            let mut order = closure.clone();
            order.order_by_key(|&id| self.entity(id).name.to_ascii_uppercase());
            order
        };
        let mut slots = Vec::new();
        for &entity in &order {
            for &id in &self.entity(entity).attributes {
                if self.attribute(id).kind == AttributeKind::Explicit {
                    slots.push(self.slot_in(&closure, id));
                }
            }
        }
        slots
    }

    fn slot_in(&self, closure: &[EntityId], attribute: AttributeId) -> Slot {
        let declared = self.attribute(attribute);
        let mut restated: Vec<(EntityId, &Redeclaration)> = Vec::new();
        for &id in closure {
            for redeclaration in &self.entity(id).redeclarations {
                if redeclaration.attribute == attribute {
                    restated.push((id, redeclaration));
                }
            }
        }
        let mut slot = Slot {
            attribute,
            types: Vec::new(),
            optional: declared.optional,
            derived: matches!(declared.kind, AttributeKind::Derived(_)),
        };
        for &(owner, redeclaration) in &restated {
            slot.optional &= redeclaration.optional;
            slot.derived |= redeclaration.derived;
            let narrowed = restated
                .iter()
                .any(|&(sub, _)| sub != owner && self.is_a(sub, owner));
            if !narrowed && !slot.types.contains(&redeclaration.ty) {
                slot.types.push(redeclaration.ty.clone());
            }
        }
        if slot.types.is_empty() {
            slot.types.push(declared.ty.clone());
        }
        slot
    }

    /// Whether an instance of `leaves` derives an attribute as itself, by `:= SELF`. An
    /// `assembly_component` is its own shape in that way.
    #[doc(hidden)]
    pub fn derives_as_self(&self, leaves: &[EntityId], attribute: AttributeId) -> bool {
        self.closure(leaves).iter().any(|&id| {
            let mut restated = self.entity(id).redeclarations.iter();
            restated.any(|r| r.is_self && r.attribute == attribute)
        })
    }

    /// `leaves` and all their supertypes, sorted.
    #[doc(hidden)]
    pub fn closure(&self, leaves: &[EntityId]) -> Vec<EntityId> {
        let mut all = Vec::new();
        for &leaf in leaves {
            all.extend_from_slice(self.ancestors(leaf));
        }
        all.order();
        all.dedup();
        all
    }

    /// `named`, and then each name in terms of which the one before is defined.
    #[doc(hidden)]
    pub fn aliases(&self, named: Named) -> impl Iterator<Item = Named> {
        std::iter::successors(Some(named), |named| match named {
            Named::Type(id) => match self.defined_type(*id).definition {
                Definition::Alias(Type::Named(target)) => Some(target),
                _ => None,
            },
            Named::Entity(_) => None,
        })
    }

    /// The type behind any aliases. An entity, select or enumeration stands for itself.
    pub fn underlying<'a>(&'a self, mut ty: &'a Type) -> &'a Type {
        while let Type::Named(Named::Type(id)) = ty
            && let Definition::Alias(target) = &self.defined_type(*id).definition
        {
            ty = target;
        }
        ty
    }

    /// The entities and defined types that a select can hold, with nested selects dissolved.
    /// It is empty for a type that is neither a select nor an alias of one.
    pub fn select_members(&self, id: TypeId) -> &[Named] {
        &self.flat_select(id).members
    }

    /// Whether a value of this type can be an instance of `entity`. An aggregate never is.
    pub fn admits(&self, ty: &Type, entity: EntityId) -> bool {
        let ancestors = self.ancestors(entity);
        let inherits_opaque = |name: &String| {
            ancestors
                .iter()
                .any(|&id| self.entity(id).opaque_supertypes.contains(name))
        };
        match self.underlying(ty) {
            Type::Named(Named::Entity(id)) => ancestors.contains(id),
            Type::Named(Named::Type(id)) => {
                let select = self.flat_select(*id);
                ancestors
                    .iter()
                    .any(|id| select.sorted_entities.binary_search(id).is_ok())
                    || select.opaque.iter().any(inherits_opaque)
            }
            Type::Opaque(name) => {
                matches!(&**name, "generic" | "generic_entity") || inherits_opaque(name)
            }
            _ => false,
        }
    }

    /// Whether an instance of just this entity can be written with nothing but empty texts.
    #[doc(hidden)]
    pub fn is_all_text(&self, entity: EntityId) -> bool {
        *self.entity(entity).all_text.get_or_init(|| {
            let is_text =
                |slot: &Slot| slot.optional || *self.underlying(&slot.types[0]) == Type::String;
            self.check_combination(&[entity]).is_ok() && self.slots(&[entity]).iter().all(is_text)
        })
    }

    /// Every distinct way in which another instance stores a derived attribute.
    pub fn backings(&self) -> &[Backing] {
        &self.backings
    }

    fn flat_select(&self, id: TypeId) -> &FlatSelect {
        self.defined_type(id).flattened.get_or_init(|| {
            let mut flat = FlatSelect::default();
            let root = Type::Named(Named::Type(id));
            let mut pending: Vec<&Type> = Vec::new();
            pending.push_all(self.direct_members(&root).unwrap_or(&[]).iter().rev());
            let mut seen = Set::default();
            while let Some(member) = pending.pop() {
                match member {
                    Type::Named(named) if seen.insert(*named) => {
                        match self.direct_members(member) {
                            Some(nested) => pending.push_all(nested.iter().rev()),
                            None => flat.members.push(*named),
                        }
                    }
                    Type::Opaque(name) => flat.opaque.push(name.clone()),
                    _ => {}
                }
                if let Type::Named(Named::Entity(entity)) = self.underlying(member) {
                    flat.sorted_entities.push(*entity);
                }
            }
            flat.sorted_entities.order();
            flat
        })
    }

    fn direct_members(&self, ty: &Type) -> Option<&[Type]> {
        let Type::Named(Named::Type(id)) = *self.underlying(ty) else {
            return None;
        };
        match &self.defined_type(id).definition {
            Definition::Select(members) => Some(members),
            _ => None,
        }
    }
}

impl fmt::Debug for Dictionary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dictionary")
            .field("name", &self.name)
            .field("entities", &self.entities.len())
            .field("types", &self.types.len())
            .finish_non_exhaustive()
    }
}

fn lower_case(name: &str) -> Cow<'_, str> {
    if name.bytes().any(|byte| byte.is_ascii_uppercase()) {
        Cow::Owned(name.to_ascii_lowercase())
    } else {
        Cow::Borrowed(name)
    }
}
