//! Plans: for each object its fields, and for each field where its values are.
//!
//! ```text
//! attribute method
//!   path: action.chosen_method -> action_method.name
//! ```
//!
//! This is a [`Field`] with one [`Variant`], a text, and one path: a hop, then [`Storage::Text`].

mod path;
mod step;
mod value;

use stepmap_schema::{AttributeId, EntityId, Order, Set};

pub use path::{FieldPath, Junction, RowId, SeparatedPath, Slot, ValuePath, is_same_single};
pub use step::{Step, Write, refusal};
pub use value::{Chosen, Storage, Target, TargetTest, ValueType, Variant};

use crate::pattern::{Hop, Pattern};
use crate::table::Count;
use crate::vectors::{CollectVec, PushAll, Slices};

/// The plans of all objects.
#[derive(Debug, Default)]
pub struct Plan {
    /// The objects that the run needs and that have a usable mapping, in the order of their tables.
    pub objects: Vec<Object>,
    /// For each table, its index and those of the tables that it inherits from.
    pub lineages: Vec<Vec<usize>>,
    /// The objects and targets of the tables that the run does not need.
    pub unneeded: Set<String>,
    /// How many rows have code.
    pub rows: RowCounts,
}

/// One application object, with all that it inherits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Object {
    /// Its ARM name.
    pub name: String,
    /// The index of its table.
    pub table: usize,
    /// All its supertypes that have a plan.
    pub supertypes: Vec<String>,
    /// What its instance is; `None` if it is only what its subtypes are.
    pub pattern: Option<Pattern>,
    /// The subtypes whose instances do not fit `pattern`.
    pub differing_subtypes: Vec<String>,
    /// What else must hold for a search to take an instance for this object.
    pub evidence: Option<Evidence>,
    /// How to make its instance, or why that cannot be done.
    pub create: Result<Vec<Step>, String>,
    /// The conditions of `pattern` that a write checks but does not make true.
    pub given: Vec<Hop>,
    /// Its fields, in the order of the struct.
    pub fields: Vec<Field>,
    /// Second places for the values of fields: written, never read, and not in the struct.
    pub copies: Vec<Field>,
    /// What completes new instances of an entity.
    pub defaults: Vec<(EntityId, Vec<Step>)>,
    /// Whether rows may see each other's instances, so that a write must be read back.
    pub is_read_back: bool,
}

/// One field of an object.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    /// Its ARM name.
    pub name: String,
    /// The object whose table has it.
    pub owner: String,
    /// Why it exists.
    pub origin: Origin,
    /// How many values it has.
    pub count: Count,
    /// The types of its values; several make an enum.
    pub variants: Vec<Variant>,
    /// The read plan: the paths to a value, the most specific target first.
    pub paths: Vec<FieldPath>,
    /// The write plan: the first entry that takes a value writes it.
    pub writes: Vec<Write>,
    /// The conditions on its paths that a write checks but does not make true.
    pub given: Vec<Hop>,
    /// The kinds of object in which an optional field must have a value.
    pub required_in: Option<Pattern>,
    /// The value that the absence of its instances stands for.
    pub absent: Option<Chosen>,
    /// In a user's struct, the external object that stands for the Rust type of its targets.
    pub bound_target: Option<String>,
}

/// Why a field exists.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// These rows map it.
    Rows(Vec<RowId>),
    /// It repeats the value of the field of the same name, by the `copy:` of this row.
    Copy(RowId),
    /// It chooses among the cases of the object's own row.
    Kind,
    /// The object's instance must have this attribute, and no row mentions it.
    OwnAttribute(Vec<AttributeId>),
    /// Other instances that the object writes must have this attribute, and no row mentions it.
    InnerAttribute(AttributeId),
}

/// What a search asks beyond the object's own row. Fields are given by index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Evidence {
    /// Each of these has a value.
    pub all: Vec<usize>,
    /// One of these has a value. If there are none, no instance is claimed.
    pub any: Option<Vec<usize>>,
    /// An instance that is claimed as one of these subtypes is such an object in any case.
    pub subtypes: Vec<String>,
}

/// How many rows there are, the objects' own included, and how many have code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RowCounts {
    /// All rows.
    pub all: usize,
    /// Those with code to read.
    pub read: usize,
    /// Those with code to write.
    pub written: usize,
}

impl Object {
    /// The indices of the fields in the order of writing: first one that gives the object its
    /// instance, and each that starts at another field's value after that field.
    pub fn write_order(&self) -> Vec<usize> {
        let keys = self.fields.map_vec(|field| {
            let starts = field.paths.iter().map(|it| it.start_depth());
            (!field.is_identity(), starts.max())
        });
        let mut order: Vec<usize> = (0..keys.len()).collect_vec();
        order.order_by_key(|&it| keys[it]);
        order
    }
}

impl Origin {
    /// Whether rows map the field.
    pub(crate) fn is_rows(&self) -> bool {
        matches!(self, Self::Rows(_))
    }

    /// The attributes that the field fills because the schema demands them.
    pub(crate) fn demanded(&self) -> &[AttributeId] {
        match self {
            Self::OwnAttribute(attributes) => attributes,
            Self::InnerAttribute(attribute) => std::slice::from_ref(attribute),
            _ => &[],
        }
    }
}

impl Field {
    /// The objects that its values refer to, with or without a table.
    pub fn targets(&self) -> Vec<&String> {
        let mut targets = Vec::new();
        for variant in &self.variants {
            if let ValueType::Reference(Target::Object(name) | Target::Marker(name)) =
                variant.ty.innermost()
            {
                targets.push(name);
            }
        }
        targets.push_all(self.paths.iter().filter_map(|it| it.table.as_ref()));
        targets
    }

    /// Whether it can have several values.
    pub fn is_many(&self) -> bool {
        matches!(self.count, Count::Set | Count::List)
    }

    /// Whether its target is the object's own instance.
    pub fn is_identity(&self) -> bool {
        self.paths.iter().any(|path| path.is_identity())
    }

    /// Whether some value can be written.
    pub fn is_writable(&self) -> bool {
        self.writes
            .iter()
            .any(|write| refusal(&write.steps).is_none())
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::object;

    #[test]
    fn the_field_that_is_the_objects_own_instance_is_written_first() {
        let map = "object note\n  element: product\n  attribute text\n    element: product.description\n  \
               attribute subject to part\n    element: IDENTICAL MAPPING";
        let note = object(map, "note");
        assert_eq!(note.write_order()[..2], [1, 0]);
        assert_eq!(note.fields[1].targets(), ["part"]);
    }
}
