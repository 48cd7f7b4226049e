//! The application protocols whose dictionaries are compiled in, so that a user downloads nothing.

use std::sync::{Arc, OnceLock};

use crate::Dictionary;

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
}

impl Builtin {
    /// Every built-in protocol.
    pub const ALL: &[Builtin] = &[Self::Ap203, Self::Ap203e2, Self::Ap214, Self::Ap242];

    /// The short name, such as `ap214`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ap203 => "ap203",
            Self::Ap203e2 => "ap203e2",
            Self::Ap214 => "ap214",
            Self::Ap242 => "ap242",
        }
    }

    /// The protocol with this short name or schema name, in any case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|builtin| {
            name.eq_ignore_ascii_case(builtin.name())
                || name.eq_ignore_ascii_case(schema_name(builtin.file_schema()))
        })
    }

    /// The protocol that an entry of a file's `FILE_SCHEMA` names. An object identifier,
    /// a conformance class such as `_CC2`, case and stray punctuation make no difference.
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
        by_prefix
            .map(|&(_, builtin)| builtin)
            .or_else(|| Self::from_name(&name))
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
        }
    }

    /// The dictionary. It is loaded on first use and then shared.
    pub fn dictionary(self) -> Arc<Dictionary> {
        static LOADED: [OnceLock<Arc<Dictionary>>; Builtin::ALL.len()] =
            [const { OnceLock::new() }; Builtin::ALL.len()];
        let text = match self {
            Self::Ap203 => include_str!("../dictionaries/ap203.txt"),
            Self::Ap203e2 => include_str!("../dictionaries/ap203e2.txt"),
            Self::Ap214 => include_str!("../dictionaries/ap214.txt"),
            Self::Ap242 => include_str!("../dictionaries/ap242.txt"),
        };
        let load =
            || Dictionary::from_compact(text).expect("the tests load every built-in dictionary");
        Arc::clone(LOADED[self as usize].get_or_init(|| Arc::new(load())))
    }
}

fn schema_name(entry: &str) -> &str {
    let mut words = entry.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    words.find(|word| !word.is_empty()).unwrap_or_default()
}
