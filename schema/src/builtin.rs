//! The application protocols whose dictionaries are compiled in, so that a user downloads nothing.

use std::sync::{Arc, OnceLock};

use crate::{Dictionary, Edition, edition, packed};

/// An application protocol with a built-in dictionary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Builtin {
    /// AP203, first edition: `CONFIG_CONTROL_DESIGN`.
    Ap203,
    /// AP203, second edition.
    Ap203e2,
    /// AP214, third edition: `AUTOMOTIVE_DESIGN`.
    Ap214,
    /// AP242, first edition.
    Ap242,
    /// AP242, second edition.
    Ap242e2,
    /// AP242, third edition.
    Ap242e3,
    /// AP242, fourth edition.
    Ap242e4,
}

impl Builtin {
    /// Every built-in protocol.
    pub const ALL: &[Builtin] = &[
        Self::Ap203,
        Self::Ap203e2,
        Self::Ap214,
        Self::Ap242,
        Self::Ap242e2,
        Self::Ap242e3,
        Self::Ap242e4,
    ];

    /// The short name, such as `ap214`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ap203 => "ap203",
            Self::Ap203e2 => "ap203e2",
            Self::Ap214 => "ap214",
            Self::Ap242 => "ap242",
            Self::Ap242e2 => "ap242e2",
            Self::Ap242e3 => "ap242e3",
            Self::Ap242e4 => "ap242e4",
        }
    }

    /// The protocol with this short name or schema name, in any case. The editions of AP242 share
    /// their schema's name, which stands for the first.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|builtin| {
            name.eq_ignore_ascii_case(builtin.name())
                || name.eq_ignore_ascii_case(schema_name(builtin.file_schema()))
        })
    }

    /// The protocol that an entry of a file's `FILE_SCHEMA` names. The object identifier
    /// chooses the edition of AP242, which is the first if there is none. A conformance class
    /// such as `_CC2`, case and stray punctuation make no difference.
    ///
    /// ```
    /// use stepmap_schema::Builtin;
    ///
    /// let entry = "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF { 1 0 10303 442 3 1 4 }";
    /// assert_eq!(Builtin::for_file_schema(entry), Some(Builtin::Ap242e2));
    /// ```
    pub fn for_file_schema(entry: &str) -> Option<Self> {
        const PREFIXES: [(&str, Builtin); 6] = [
            ("config_control_design", Builtin::Ap203),
            ("ap203_configuration_controlled", Builtin::Ap203e2),
            ("automotive_design", Builtin::Ap214),
            ("ap214", Builtin::Ap214),
            ("ap242", Builtin::Ap242),
            ("ap203e2", Builtin::Ap203e2),
        ];
        let name = schema_name(entry).to_ascii_lowercase();
        let by_prefix = PREFIXES.iter().find(|(prefix, _)| name.starts_with(prefix));
        let builtin = Self::from_name(&name).or(by_prefix.map(|&(_, builtin)| builtin))?;
        Some(match (builtin, edition::version(entry)) {
            (Self::Ap242, Some(version)) => ap242_of_version(version),
            _ => builtin,
        })
    }

    /// The short names of the protocols that have an entity, as in `ap214, ap242`. Of the
    /// editions of one schema, the first that has it stands for all.
    #[doc(hidden)]
    pub fn names_with(entity: &str) -> Option<String> {
        let (mut names, mut last_schema) = (Vec::new(), String::new());
        for builtin in Self::ALL {
            let dictionary = builtin.dictionary();
            if dictionary.entity_named(entity).is_some() && dictionary.name() != last_schema {
                names.push(builtin.name());
                last_schema = dictionary.name().to_owned();
            }
        }
        (!names.is_empty()).then(|| names.join(", "))
    }

    /// What the `FILE_SCHEMA` of a new file says.
    pub fn file_schema(self) -> &'static str {
        match self {
            Self::Ap203 => "CONFIG_CONTROL_DESIGN",
            Self::Ap203e2 => {
                "AP203_CONFIGURATION_CONTROLLED_3D_DESIGN_OF_MECHANICAL_PARTS_AND_ASSEMBLIES_MIM_LF { 1 0 10303 403 2 1 2 }"
            }
            Self::Ap214 => "AUTOMOTIVE_DESIGN { 1 0 10303 214 3 1 1 }",
            Self::Ap242 => {
                "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF { 1 0 10303 442 1 1 4 }"
            }
            Self::Ap242e2 => {
                "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF { 1 0 10303 442 3 1 4 }"
            }
            Self::Ap242e3 => {
                "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF { 1 0 10303 442 4 1 4 }"
            }
            Self::Ap242e4 => {
                "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF { 1 0 10303 442 7 1 4 }"
            }
        }
    }

    /// The protocol's number and edition.
    pub(crate) fn edition(self) -> Edition {
        let (protocol, number) = match self {
            Self::Ap203 => (203, 1),
            Self::Ap203e2 => (203, 2),
            Self::Ap214 => (214, 3),
            Self::Ap242 => (242, 1),
            Self::Ap242e2 => (242, 2),
            Self::Ap242e3 => (242, 3),
            Self::Ap242e4 => (242, 4),
        };
        let number = Some(number);
        Edition { protocol, number }
    }

    /// The dictionary. It is shared, and each of its entities is loaded on first use.
    pub fn dictionary(self) -> Arc<Dictionary> {
        static LOADED: [OnceLock<Arc<Dictionary>>; Builtin::ALL.len()] =
            [const { OnceLock::new() }; Builtin::ALL.len()];
        let bytes: &[u8] = match self {
            Self::Ap203 => include_bytes!("../dictionaries/ap203.bin"),
            Self::Ap203e2 => include_bytes!("../dictionaries/ap203e2.bin"),
            Self::Ap214 => include_bytes!("../dictionaries/ap214.bin"),
            Self::Ap242 => include_bytes!("../dictionaries/ap242.bin"),
            Self::Ap242e2 => include_bytes!("../dictionaries/ap242e2.bin"),
            Self::Ap242e3 => include_bytes!("../dictionaries/ap242e3.bin"),
            Self::Ap242e4 => include_bytes!("../dictionaries/ap242e4.bin"),
        };
        Arc::clone(LOADED[self as usize].get_or_init(|| Arc::new(packed::dictionary(bytes))))
    }
}

/// The identifier counts the versions of the module ISO/TS 10303-442, of which there have been
/// more than editions of AP242. Drafts of the first have a date, such as 20130219.
fn ap242_of_version(version: i32) -> Builtin {
    match version {
        2 | 3 => Builtin::Ap242e2,
        4 => Builtin::Ap242e3,
        5..100 => Builtin::Ap242e4,
        _ => Builtin::Ap242,
    }
}

fn schema_name(entry: &str) -> &str {
    let mut words = entry.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    words.find(|word| !word.is_empty()).unwrap_or_default()
}
