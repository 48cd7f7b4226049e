//! The derive macro of `stepmap`, which maps a struct of your own to the instances of a STEP
//! (ISO 10303) file. Use it as `stepmap::ArmObject`, with that crate's feature `derive`. The guide
//! is on the page of [`ArmObject`].
//!
//! It is a front end on the pipeline of `stepmap-codegen`. A struct is parsed (`input`,
//! `field_type`) and becomes rows (`rows`). `stepmap_codegen::derive` plans those (`compile`,
//! `faults`), the plan is held to the struct's fields (`fit`), and spelled as Rust (`expand`). An enum
//! only describes itself (`enums`).

mod compile;
mod enums;
mod errors;
mod expand;
mod faults;
mod field_type;
mod fit;
mod input;
mod rows;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use proc_macro2::TokenStream;
use syn::{Data, DeriveInput, Error};

/// Maps a struct to the instances of a STEP file, or makes an enum the type of such a field.
///
#[doc = include_str!("../README.md")]
#[proc_macro_derive(ArmObject, attributes(aim))]
pub fn derive_arm_object(item: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let item = syn::parse_macro_input!(item as DeriveInput);
    let folder = std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from);
    derive(&item, &folder.unwrap_or_default())
        .unwrap_or_else(Error::into_compile_error)
        .into()
}

/// The files that the attributes name are relative to `folder`.
fn derive(item: &DeriveInput, folder: &Path) -> syn::Result<TokenStream> {
    if !item.generics.params.is_empty() {
        let message = "an application object cannot be generic: its mapping depends on the types of its fields";
        return Err(Error::new_spanned(&item.generics, message));
    }
    match &item.data {
        Data::Struct(data) => {
            let input = input::Struct::parse(item, &data.fields)?;
            let compiled = compile::compile(&input, folder)?;
            Ok(expand::expand(&input, compiled))
        }
        Data::Enum(data) => enums::expand(item, data),
        Data::Union(data) => Err(Error::new(
            data.union_token.span,
            "only a struct or an enum can derive `ArmObject`",
        )),
    }
}
