//! Which objects `read` and `write` know: the built-in ones, or those of the user's tables.

use std::path::PathBuf;
use std::sync::LazyLock;

use stepmap::{ObjectType, OpenOptions, Schema};

use crate::failure::Outcome;
use crate::step_file::Aim;
use crate::tables::{Schemas, builtin_beside};

// The options that choose the objects and the schema.
#[derive(clap::Args)]
pub struct ObjectOptions {
    #[command(flatten)]
    aim: Aim,
    /// Use the objects of this table file or folder in place of the built-in ones; may be repeated.
    /// Its paths are in the schema of --aim, or else in AP214
    #[arg(long, value_name = "TABLE")]
    tables: Vec<PathBuf>,
    /// The ARM schema of the tables, as a file or a name
    #[arg(long, value_name = "SCHEMA", requires = "tables")]
    arm: Option<PathBuf>,
}

/// Object types, and the schema that they are used with.
pub struct Objects {
    /// The types of the user's tables, if there are any.
    own_types: Option<&'static [&'static ObjectType]>,
    /// The schema, if one is named.
    pub schema: Option<Schema>,
}

impl ObjectOptions {
    /// Reads the schemas and the tables.
    pub fn load(&self) -> Outcome<Objects> {
        if self.tables.is_empty() {
            return Ok(Objects {
                own_types: None,
                schema: self.aim.schema()?,
            });
        }
        let schemas = Schemas {
            aim: self.aim.aim.clone(),
            arm: self.arm.clone(),
            schema_path: self.aim.schema_path.clone(),
        };
        let tables = schemas.load(&schemas.config()?.tables(&self.tables))?;
        schemas.mention_warnings(tables.report());
        Ok(Objects {
            own_types: Some(tables.objects()),
            schema: match &schemas.aim {
                // A built-in schema also knows the header of a new file.
                Some(aim) => Some(match builtin_beside(&schemas.schema_path, aim)? {
                    Some(builtin) => builtin.into(),
                    None => tables.schema().into(),
                }),
                None => None,
            },
        })
    }

    /// All files and folders that are read.
    pub fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        self.tables.iter().chain(&self.aim.aim).chain(&self.arm)
    }
}

impl Objects {
    /// The types to read and write.
    pub fn types(&self) -> &[&'static ObjectType] {
        static BUILT_IN: LazyLock<Vec<&ObjectType>> =
            LazyLock::new(|| [stepmap_ap214::OBJECTS, stepmap_ap242::OBJECTS].concat());
        self.own_types.unwrap_or_else(|| &BUILT_IN)
    }

    /// The options that open a file for them.
    pub fn options(&self) -> OpenOptions {
        let schema = self.schema.iter().cloned();
        schema.fold(OpenOptions::new(), OpenOptions::schema)
    }
}
