//! The one entry point of the derive macro: rows and a struct's description in, code out.

use proc_macro2::TokenStream;
use quote::quote;

pub use crate::aim::Schemas;
pub use crate::emit::{Conversion, RustField};
pub use crate::plan::{Binding, BoundCount, BoundField, BoundType};
pub use crate::resolve::DeclaredType;

use crate::compilation::{Compilation, Request};
use crate::emit::{self, Mapping};
use crate::plan::Object;
use crate::table::Input;
use crate::vectors::CollectVec;

/// Plans the object of a struct. It has the struct's fields and no others.
pub fn compile(input: Input, schemas: Schemas, binding: &Binding) -> Compilation {
    let request = Request {
        objects: Default::default(),
        external: binding.fields.iter().map(BoundField::target).collect(),
        binding: Some(binding),
        is_strict: true,
    };
    Compilation::new(input, schemas, &request)
}

/// A struct, as the code needs it.
pub struct RustStruct {
    /// Its name.
    pub name: TokenStream,
    /// The fields that hold attributes, in the order of the plan.
    pub fields: Vec<RustField>,
    /// The initialisers of its other fields.
    pub rest: Vec<TokenStream>,
    /// For the [`target`](BoundField::target) of each field, the type that checks it.
    pub targets: Vec<(String, TokenStream)>,
}

/// The code for a struct.
pub struct Code {
    /// The items of a module `stepmap_mapping`.
    pub mapping: TokenStream,
    /// The `impl` blocks, which stand beside that module.
    pub implementation: TokenStream,
    /// The body of a function that returns the dictionary.
    pub schema: TokenStream,
}

/// The code for the object that [`compile`] has planned.
pub fn expand(compilation: &Compilation, object: &Object, rust: RustStruct) -> Code {
    let targets = rust.targets.iter().cloned().collect();
    let (mut mapping, mut items) = (Mapping::new(compilation, &targets), TokenStream::new());
    let (name, object_type, rest) = (&rust.name, mapping.object_name(&object.name), &rust.rest);
    let readers = emit::readers(&rust.fields);
    let description = emit::description(compilation.schema(), object, &rust.fields);
    let implementation = quote! {
        impl #name { ::stepmap::rt::object_methods!(); ::stepmap::rt::prelude::#readers }
        ::stepmap::rt::prelude::arm_object! { #name => stepmap_mapping::#object_type; #description rest: #(#rest),*; }
    };
    mapping.add(object, &mut |added| items.extend(added));
    // Other objects are only recognised, as targets or subtypes, and may mention more in turn.
    let mut others = compilation.plan.objects.iter().collect_vec();
    others.retain(|it| it.name != object.name);
    while let Some(index) = others.iter().position(|it| mapping.mentions(&it.name)) {
        items.extend(mapping.describe(others.remove(index), &[], TokenStream::new()));
    }
    mapping.finish(&mut |added| items.extend(added));
    Code {
        mapping: items,
        implementation,
        schema: emit::schema(&compilation.aim, compilation.builtin),
    }
}
