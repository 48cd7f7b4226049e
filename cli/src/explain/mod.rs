//! `stepmap explain`: rows of a mapping table, shown as the instances that they read and write.
//!
//! All comes from the generator's plans. `text` shows them beside samples that the library
//! writes by them. `merge` joins the read plans into one tree, which `picture` puts into
//! words, for `dot` and for `svg` with its `layout`.

mod dot;
mod layout;
mod merge;
mod notation;
mod picture;
mod svg;
mod text;

use std::path::PathBuf;

use stepmap::Tables;
use stepmap::samples::Illustrator;
use stepmap_codegen::Config;
use stepmap_codegen::view::Compilation;
use stepmap_codegen::view::{Field, Object, Origin, Storage};
use stepmap_codegen::view::{Pattern, Schema};
use stepmap_schema::closest;

use crate::failure::{Failure, Outcome};
use crate::output::{self};
use crate::tables::Schemas;

const EXAMPLES: &str = "\
Examples:
  stepmap explain view.layout
  stepmap explain view --format svg > view.svg
  stepmap explain item --format json-schema
  stepmap explain activity --aim ap242 mapping.xml";

// The arguments of `stepmap explain`.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// An application object, or one of its attributes
    #[arg(value_name = "OBJECT[.ATTRIBUTE]")]
    name: String,
    /// Text with sample Part 21 lines, a picture, or a schema for the JSON of `read` and `write`
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    schemas: Schemas,
    /// Table files or folders; the default is the tables of `stepmap read` and `stepmap write`
    #[arg(value_name = "TABLE")]
    tables: Vec<PathBuf>,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Dot,
    Svg,
    JsonSchema,
}

/// What is explained.
#[derive(Clone, Copy)]
struct Subject<'a> {
    compilation: &'a Compilation,
    object: &'a Object,
    /// One of its fields, or `None` for all.
    field: Option<&'a Field>,
}

/// Runs the command.
pub fn run(arguments: &Arguments) -> Outcome {
    let config = arguments.schemas.config()?;
    let config = match arguments.tables.is_empty() {
        true if is_of_ap242(&arguments.name) => with_ap242_tables(config, &arguments.schemas),
        true => with_built_in_tables(config),
        false => config.tables(&arguments.tables),
    };
    let tables = arguments.schemas.load(&config)?;
    let subject = Subject::find(tables.compilation(), &arguments.name)?;
    output::print(&subject.render(&tables, arguments.format))?;
    if !arguments.tables.is_empty() {
        arguments.schemas.mention_warnings(tables.report());
    }
    Ok(())
}

fn with_built_in_tables(config: Config) -> Config {
    stepmap_ap214::TABLES.iter().fold(
        config.also_aim(stepmap_ap214::ALSO_AIM),
        |config, (name, text)| config.table_text(*name, *text),
    )
}

/// Whether the built-in object of this name, or else of the nearest name, is one of AP242's.
fn is_of_ap242(name: &str) -> bool {
    let name = name.split('.').next().unwrap_or(name).trim().to_lowercase();
    let objects = stepmap_ap214::OBJECTS.iter().chain(stepmap_ap242::OBJECTS);
    let names = objects.map(|object| object.name());
    let exact = names.clone().find(|known| *known == name);
    let meant = exact.or_else(|| closest(&name, names));
    stepmap_ap242::OBJECTS
        .iter()
        .any(|it| Some(it.name()) == meant)
}

/// They refer to objects of AP214, so those tables come first.
fn with_ap242_tables(config: Config, schemas: &Schemas) -> Config {
    let config = match schemas.aim {
        Some(_) => config.also_aim("ap242e4"),
        None => config.aim("ap242e4"),
    };
    stepmap_ap242::TABLES.iter().fold(
        with_built_in_tables(config.also_aim("ap214")),
        |config, (name, text)| config.table_text(*name, *text),
    )
}

impl<'a> Subject<'a> {
    fn find(compilation: &'a Compilation, name: &str) -> Outcome<Self> {
        let name = name.trim().to_lowercase();
        let (object_name, field_name) = match name.split_once('.') {
            Some((object, field)) => (object, Some(field)),
            None => (name.as_str(), None),
        };
        let left_out = || {
            Failure::Input(format!(
                "`{name}` is in the tables, but has no usable mapping; `stepmap check` says why"
            ))
        };
        let (objects, tables) = (&compilation.plan.objects, &compilation.tables.objects);
        let Some(object) = objects.iter().find(|object| object.name == object_name) else {
            if tables.iter().any(|table| table.name == object_name) {
                return Err(left_out());
            }
            let names = objects.iter().map(|object| object.name.as_str());
            return Err(unknown("the tables have no object", object_name, names));
        };
        let field = field_name.map(|wanted| {
            let found = object.fields.iter().find(|field| field.name == wanted);
            found.ok_or_else(|| {
                let rows = &tables[object.table].attribute_rows;
                if rows.iter().any(|row| row.attribute == wanted) {
                    return left_out();
                }
                let names = object.fields.iter().map(|field| field.name.as_str());
                unknown(&format!("{object_name} has no attribute"), wanted, names)
            })
        });
        Ok(Self {
            compilation,
            object,
            field: field.transpose()?,
        })
    }

    fn render(self, tables: &'a Tables, format: Format) -> String {
        match format {
            Format::JsonSchema => format!(
                "{:#}\n",
                tables.json_schema(&self.name()).unwrap_or_default()
            ),
            Format::Text => {
                output::printable(&text::render(self, &mut Illustrator::new(tables))).into_owned()
            }
            Format::Dot => dot::render(&picture::Picture::of(self)),
            Format::Svg => svg::render(&picture::Picture::of(self)),
        }
    }

    fn name(self) -> String {
        match self.field {
            Some(field) => format!("{}.{}", self.object.name, field.name),
            None => self.object.name.clone(),
        }
    }

    fn schema(self) -> Schema<'a> {
        self.compilation.schema()
    }

    /// What the object's own instance is.
    fn pattern(self) -> Pattern {
        self.object.pattern.clone().unwrap_or_default()
    }

    /// Which objects are like `guard`: their kinds by name, or else what it asks. `None` for all.
    fn restriction(self, guard: &Pattern) -> Option<String> {
        let (schema, pattern) = (self.schema(), self.pattern());
        let mut rest = schema.difference(guard, &pattern);
        let kinds = self
            .object
            .fields
            .iter()
            .filter(|field| field.origin == Origin::Kind);
        let mut names = Vec::new();
        for path in kinds.flat_map(|field| &field.paths) {
            if let Storage::Choice(options) = &path.storage {
                let fitting = options
                    .iter()
                    .filter(|(_, kind)| schema.implies(&schema.both(&pattern, kind), &rest));
                names.extend(fitting.map(|(chosen, _)| notation::chosen(chosen)));
            }
        }
        rest.conditions.retain(|own| !merge::has_neighbour(own));
        (!rest.is_empty()).then(|| match names.is_empty() {
            true => schema.spell(&rest),
            false => names.join(" or "),
        })
    }

    fn includes(self, field: &Field) -> bool {
        self.field.is_none_or(|own| own.name == field.name)
    }
}

fn unknown<'a>(lack: &str, name: &str, known: impl Iterator<Item = &'a str> + Clone) -> Failure {
    /// A whole protocol has hundreds of names, which would bury the message.
    const LISTED: usize = 80;
    let mut names: Vec<&str> = known.clone().collect();
    names.sort_unstable();
    let advice = match closest(name, known) {
        Some(nearest) => format!("; did you mean `{nearest}`?"),
        None if names.is_empty() || names.len() > LISTED => String::new(),
        None => format!("; there are {}", names.join(", ")),
    };
    Failure::Usage(format!("{lack} `{name}`{advice}"))
}

#[cfg(test)]
mod tests;
