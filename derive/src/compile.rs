//! Has the generator plan a struct, and holds the plan to the struct's fields.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use stepmap_codegen::derive::{self, Binding, Schemas};
use stepmap_codegen::view::{Compilation, Object};
use stepmap_schema::{Builtin, Dictionary};
use syn::{Error, LitStr};

use crate::errors::with_help;
use crate::faults::Faults;
use crate::fit;
use crate::input::{Field, Struct};
use crate::rows::{self, Rows};

pub struct Compiled {
    pub compilation: Compilation,
    /// The struct's plan. Its fields are the struct's, by their ARM names.
    pub object: Object,
    /// The files that were read.
    pub files: Vec<PathBuf>,
}

pub fn compile(input: &Struct, folder: &Path) -> syn::Result<Compiled> {
    let builtin = input
        .schema
        .as_ref()
        .map_or(Some(Builtin::Ap214), |it| Builtin::from_name(&it.value()));
    let schema_file = input.schema.as_ref().filter(|_| builtin.is_none());
    let aim = match schema_file {
        Some(literal) => Arc::new(open_aim(literal, folder)?),
        None => builtin.unwrap_or(Builtin::Ap214).dictionary(),
    };
    let arm = input
        .arm
        .as_ref()
        .map(|arm| open(arm, folder))
        .transpose()?;
    let Rows {
        input: rows,
        own,
        literals,
    } = Rows::new(input, folder)?;
    let binding = Binding {
        object: own,
        name: input.ident.to_string(),
        fields: input.fields.iter().map(Field::bound).collect(),
    };

    let compilation = derive::compile(rows, Schemas { aim, builtin, arm }, &binding);

    let object = compilation.plan.objects.iter().find(|it| it.table == own);
    let mut faults = Faults::find(input, &compilation, &literals, own);
    let Some(object) = object.filter(|_| !faults.is_about_object).cloned() else {
        return Err(faults.into_error());
    };
    for field in &input.fields {
        match object
            .fields
            .iter()
            .find(|it| it.name == field.attribute.text)
        {
            _ if faults.fields.contains(&field.attribute.text) => {}
            Some(planned) => {
                _ = faults
                    .errors
                    .ok(fit::check(compilation.schema(), field, planned))
            }
            None => faults.no_row(field, &object),
        }
    }
    faults.errors.finish()?;
    let named = input.tables.iter().chain(&input.arm).chain(schema_file);
    let files = named.map(|literal| folder.join(literal.value())).collect();
    Ok(Compiled {
        compilation,
        object,
        files,
    })
}

fn open(literal: &LitStr, folder: &Path) -> syn::Result<Dictionary> {
    Dictionary::open(rows::file(literal, folder)?)
        .map_err(|error| Error::new(literal.span(), error))
}

fn open_aim(literal: &LitStr, folder: &Path) -> syn::Result<Dictionary> {
    let name = literal.value();
    if name.contains(['.', '/']) || folder.join(&name).exists() {
        return open(literal, folder);
    }
    let names: Vec<&str> = Builtin::ALL.iter().map(|builtin| builtin.name()).collect();
    let message = format!("`{name}` is no built-in schema and no file");
    let help = format!("the built-in schemas are {}", names.join(", "));
    Err(Error::new(literal.span(), with_help(message, Some(help))))
}
