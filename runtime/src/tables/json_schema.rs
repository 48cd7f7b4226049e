//! The JSON Schema of an object, with the words of its table.

use serde_json::{Map, Value as Json, json};
use stepmap_codegen::view::{Compilation, Field, Object, Origin, ValueType};

use super::Tables;
use super::targets::Targets;
use crate::json::schema;

impl Tables {
    /// A JSON Schema (2020-12) for one member of the array that [`json::read`](crate::json::read)
    /// gives and [`json::write`](crate::json::write) takes. `name` is an object, whose subtypes the
    /// schema allows too, or `object.attribute` for that value alone. It is `None` for any other name.
    ///
    /// The schema has names in lower case, although `write` takes any case. It does not say whether
    /// a target fits, or whether values go together.
    ///
    /// ```
    /// let table = "object team\n  element: group\n  attribute name\n    element: group.name";
    /// let tables = stepmap::Tables::load(&stepmap_codegen::Config::new().table_text("team.map", table))?;
    /// let schema = tables.json_schema("team").unwrap();
    /// assert_eq!(schema["properties"]["name"]["type"], "string");
    /// # Ok::<(), stepmap_codegen::Error>(())
    /// ```
    pub fn json_schema(&self, name: &str) -> Option<Json> {
        let title = name.to_lowercase();
        let (object, attribute) = match title.split_once('.') {
            Some((object, attribute)) => (object, Some(attribute)),
            None => (title.as_str(), None),
        };
        let own = self.objects.iter().position(|it| it.name() == object)?;
        let family = (0..self.objects.len()).filter(|&it| self.objects[it].is_a(object));
        let mut definitions = Map::new();
        let body = match (attribute, &family.collect::<Vec<_>>()[..]) {
            (Some(attribute), _) => self.object_schema(own)["properties"]
                .get(attribute)?
                .clone(),
            (None, [_]) => self.object_schema(own),
            (None, family) => {
                for &index in family {
                    definitions.insert(
                        self.objects[index].name().to_owned(),
                        self.object_schema(index),
                    );
                }
                let each = definitions
                    .keys()
                    .map(|it| json!({"$ref": format!("#/$defs/{it}")}));
                let body = json!({"type": "object", "oneOf": each.collect::<Json>()});
                schema::described(
                    definitions[object]["description"].as_str().unwrap_or(""),
                    body,
                )
            }
        };
        definitions.extend(schema::definitions_for(&json!([body, definitions])));
        let mut whole =
            json!({"$schema": "https://json-schema.org/draft/2020-12/schema", "title": title});
        whole.as_object_mut()?.extend(body.as_object()?.clone());
        if !definitions.is_empty() {
            whole["$defs"] = definitions.into();
        }
        Some(whole)
    }

    fn object_schema(&self, index: usize) -> Json {
        let compilation = self.compilation();
        let object = &compilation.plan.objects[index];
        let describe = |field: usize| description(compilation, object, &object.fields[field]);
        let doc = one_line(&compilation.tables.objects[object.table].doc);
        schema::described(&doc, schema::object(self.objects[index], describe))
    }
}

/// What the tables say of a field and of its items, and what it can refer to.
fn description(compilation: &Compilation, object: &Object, field: &Field) -> String {
    let tables = &compilation.tables.objects;
    let mut docs: Vec<&str> = match &field.origin {
        Origin::Rows(rows) => rows
            .iter()
            .map(|&(table, row)| &*tables[table].attribute_rows[row].doc)
            .collect(),
        _ => Vec::new(),
    };
    let lineage = [&object.name]
        .into_iter()
        .chain(object.supertypes.iter().rev());
    let lineage = lineage.filter_map(|name| tables.iter().find(|it| it.name == *name));
    let stated = lineage
        .flat_map(|it| &it.field_docs)
        .filter(|it| it.0 == field.name);
    docs.extend(stated.map(|it| &*it.1));
    let mut lines = Vec::from_iter(docs.into_iter().map(one_line).find(|it| !it.is_empty()));
    for (index, variant) in field.variants.iter().enumerate() {
        if let ValueType::Enumeration(items) = &variant.ty {
            let described = items.iter().filter(|(_, words)| !words.is_empty());
            lines.extend(described.map(|(item, words)| format!("{item:?}: {}", one_line(words))));
        }
        lines.extend(Targets::of(compilation, field, index).map(|targets| {
            match field.variant_name(index) {
                "" => format!("It refers to {targets}."),
                name => format!("As {name:?} it refers to {targets}."),
            }
        }));
    }
    lines.join("\n")
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
