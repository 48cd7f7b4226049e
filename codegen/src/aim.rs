//! The schemas of a run: built in, or from EXPRESS files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use stepmap_schema::{Builtin, Dictionary, SchemaPath};

use crate::Error;

/// The schema of the instances that the tables map to.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Aim {
    /// AP203 edition 1, built in.
    Ap203,
    /// AP203 edition 2, built in.
    Ap203e2,
    /// AP214 edition 3, built in.
    #[default]
    Ap214,
    /// AP242 edition 1, built in.
    Ap242,
    /// An EXPRESS file, or the name of a schema on the [schema path](crate::Config::schema_path).
    /// Its dictionary is embedded in the generated code.
    File(PathBuf),
    /// AP242 edition 2, built in.
    Ap242e2,
    /// AP242 edition 3, built in.
    Ap242e3,
    /// AP242 edition 4, built in.
    Ap242e4,
}

const BUILT_IN: [(Aim, Builtin); 7] = [
    (Aim::Ap203, Builtin::Ap203),
    (Aim::Ap203e2, Builtin::Ap203e2),
    (Aim::Ap214, Builtin::Ap214),
    (Aim::Ap242, Builtin::Ap242),
    (Aim::Ap242e2, Builtin::Ap242e2),
    (Aim::Ap242e3, Builtin::Ap242e3),
    (Aim::Ap242e4, Builtin::Ap242e4),
];

/// The name of a built-in schema, such as `ap242`, or else a file.
impl From<&str> for Aim {
    fn from(name: &str) -> Self {
        let builtin = Builtin::from_name(name);
        let named = BUILT_IN.into_iter().find(|(_, it)| builtin == Some(*it));
        named.map_or_else(|| Self::File(name.into()), |(aim, _)| aim)
    }
}

impl From<PathBuf> for Aim {
    fn from(path: PathBuf) -> Self {
        Self::File(path)
    }
}

impl From<&Path> for Aim {
    fn from(path: &Path) -> Self {
        Self::File(path.to_owned())
    }
}

/// The schemas that the options name.
#[derive(Clone, Debug, Default)]
pub struct SchemaOptions {
    pub aim: Aim,
    pub other_aims: Vec<Aim>,
    pub arm: Option<PathBuf>,
    pub path: Vec<PathBuf>,
}

/// The schemas of a run, loaded.
#[derive(Debug)]
pub struct Schemas {
    /// The AIM, with what only the other AIMs have.
    pub aim: Arc<Dictionary>,
    /// The AIM's name, if it is built in.
    pub builtin: Option<Builtin>,
    /// The ARM.
    pub arm: Option<Dictionary>,
}

impl SchemaOptions {
    /// Loads them, and tells `watch` of each file that they come from.
    pub fn load(&self, watch: &mut dyn FnMut(&Path)) -> Result<Schemas, Error> {
        let path = SchemaPath::new(&self.path).map_err(Error::new)?;
        let mut open = |file: &PathBuf| {
            if self.path.is_empty() {
                watch(file);
                return Dictionary::open(file).map_err(Error::new);
            }
            let linked = path.link(file).map_err(Error::new)?;
            linked.files.iter().for_each(|file| watch(file));
            Ok(linked.dictionary)
        };
        let builtin = |aim: &Aim| BUILT_IN.iter().find(|it| it.0 == *aim).map(|it| it.1);
        let mut load = |aim: &Aim| match aim {
            Aim::File(file) => open(file).map(Arc::new),
            _ => Ok(builtin(aim).unwrap_or(Builtin::Ap214).dictionary()),
        };
        let mut aim = load(&self.aim)?;
        for other in &self.other_aims {
            aim = Arc::new(aim.joined(&*load(other)?).map_err(Error::new)?);
        }
        Ok(Schemas {
            aim,
            builtin: builtin(&self.aim),
            arm: self.arm.as_ref().map(open).transpose()?,
        })
    }
}
