//! What the tests of the stages share: small `.map` files on AP214, and words for their results.

use std::sync::{Arc, LazyLock};

use stepmap_schema::{Builtin, Dictionary};

use crate::compilation::Compilation;
use crate::pattern::{Pattern, Schema};
use crate::plan::{Field, Object};
use crate::resolve::{Mapping, Resolved};
use crate::{Config, table};

pub fn ap214() -> Schema<'static> {
    static AP214: LazyLock<Arc<Dictionary>> = LazyLock::new(|| Builtin::Ap214.dictionary());
    Schema::new(&AP214)
}

/// Resolves a table without faults, and looks at the result.
pub fn resolve<T>(map: &str, look: impl FnOnce(Schema<'_>, &Resolved<'_>) -> T) -> T {
    let mut loader = table::Loader::default();
    loader.add_text("test.map", map);
    let table::Input {
        tables,
        mut findings,
        ..
    } = loader.finish();
    let resolved = crate::resolve::resolve(&tables, ap214(), None, &mut findings);
    assert_eq!(findings, []);
    look(ap214(), &resolved)
}

fn own_pattern(keys: &str) -> Pattern {
    resolve(
        &format!("object thing\n  {keys}"),
        |_, resolved| match &resolved.objects[0].mapping {
            Mapping::Stated(pattern) => pattern.clone(),
            other => panic!("{other:?}"),
        },
    )
}

/// The pattern of an object with this AIM element.
pub fn pattern(element: &str) -> Pattern {
    own_pattern(&format!("element: {element}"))
}

/// The pattern of an object with these keys, spelt.
pub fn pattern_of(keys: &str) -> String {
    ap214().spell(&own_pattern(keys))
}

fn with_row(element: &str, path: &str) -> String {
    format!("object thing\n  element: {element}\n  attribute value\n    path: {path}")
}

/// The routes of a path, spelt, with ` .name` for a value in an attribute.
pub fn routes(element: &str, path: &str) -> Vec<String> {
    resolve(&with_row(element, path), |schema, resolved| {
        let spell = |route: &crate::pattern::Route| {
            let hops = route.hops.iter().map(|it| {
                format!(
                    " {} {}",
                    schema.spell_edge(&it.edge),
                    schema.spell(&it.pattern)
                )
            });
            let value = route
                .value
                .map(|place| format!(" .{}", schema.spell_place(place)));
            schema.spell(&route.root) + &hops.chain(value).collect::<String>()
        };
        resolved.objects[0].rows[0]
            .routes
            .iter()
            .map(spell)
            .collect()
    })
}

pub fn compile(map: &str) -> Compilation {
    Config::new()
        .table_text("test.map", map)
        .compilation()
        .unwrap()
}

/// What is said about a table.
pub fn messages(map: &str) -> Vec<String> {
    compile(map)
        .findings
        .into_iter()
        .map(|finding| finding.message)
        .collect()
}

pub fn object(map: &str, name: &str) -> Object {
    compile(map)
        .plan
        .objects
        .into_iter()
        .find(|object| object.name == name)
        .unwrap()
}

/// The field that a path gives.
pub fn field(element: &str, path: &str) -> Field {
    let fields = object(&with_row(element, path), "thing").fields;
    fields
        .into_iter()
        .find(|field| field.name == "value")
        .unwrap()
}

/// The fields of an object, as `name: Count type`.
pub fn fields(map: &str, name: &str) -> Vec<String> {
    let spell = |field: &Field| {
        let types: Vec<&str> = field.variants.iter().map(|it| it.ty.name()).collect();
        format!("{}: {:?} {}", field.name, field.count, types.join(" or "))
    };
    object(map, name).fields.iter().map(spell).collect()
}
