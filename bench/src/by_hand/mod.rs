//! Three mappings coded by hand on the public `Graph`, as a user without the generator would.
//!
//! The code goes over the referrers of an instance once for all fields, remembers what it shares,
//! and refuses a second value for a field. Unlike generated code, it does not undo a failed write.

mod appearance;
mod group;
mod text;
mod view;

use std::collections::HashMap;

use stepmap::{Graph, Id, Instance, Language, Value};

use crate::Result;

/// An object with hand-written code for both directions.
pub trait ByHand: Sized {
    fn read_all(graph: &Graph) -> Result<Vec<Self>>;
    fn write(&self, writer: &mut Writer<'_>) -> Result<Id>;
}

/// A graph, and the instances in it that objects share.
pub struct Writer<'g> {
    graph: &'g mut Graph,
    named: Vec<(&'static str, Id)>,
    languages: HashMap<Language, Id>,
}

impl<'g> Writer<'g> {
    pub fn new(graph: &'g mut Graph) -> Self {
        Self {
            graph,
            named: Vec::new(),
            languages: HashMap::new(),
        }
    }

    /// The one `entity` whose attributes have these texts. `key` stands for all of that.
    fn shared(&mut self, key: &'static str, entity: &str, texts: &[(&str, &str)]) -> Result<Value> {
        if let Some(&(_, id)) = self.named.iter().find(|(known, _)| *known == key) {
            return Ok(id.into());
        }
        let fits = |instance: &Instance<'_>| {
            texts
                .iter()
                .all(|(name, text)| has_text(*instance, name, text))
        };
        let found = self.graph.instances_of(entity).find(fits).map(Instance::id);
        let values = texts.iter().map(|&(name, text)| (name, text.into()));
        let id = found.map_or_else(|| self.graph.add(&[entity], values), Ok)?;
        self.named.push((key, id));
        Ok(id.into())
    }

    fn role(&mut self, entity: &str, name: &'static str) -> Result<Value> {
        self.shared(name, entity, &[("name", name)])
    }

    fn identify(&mut self, item: Id, id: Option<&str>) -> Result<()> {
        if let Some(id) = id {
            let values = [
                ("attribute_value", id.into()),
                ("identified_item", item.into()),
            ];
            self.graph.add(&["id_attribute"], values)?;
        }
        Ok(())
    }
}

fn string(instance: Instance<'_>, attribute: &str) -> Option<String> {
    match instance.get(attribute)? {
        Value::Text(text) => Some(text),
        Value::Typed(_, inner) => match *inner {
            Value::Text(text) => Some(text),
            _ => None,
        },
        _ => None,
    }
}

fn has_text(instance: Instance<'_>, attribute: &str, text: &str) -> bool {
    string(instance, attribute).is_some_and(|found| found == text)
}

fn target<'g>(graph: &'g Graph, instance: Instance<'_>, attribute: &str) -> Result<Instance<'g>> {
    match instance.get(attribute) {
        Some(Value::Ref(id)) => graph.instance(id),
        _ => None,
    }
    .ok_or_else(|| format!("{attribute} of {} refers to nothing", instance.id()).into())
}

fn members<'g>(
    graph: &'g Graph,
    instance: Instance<'_>,
    attribute: &str,
) -> impl Iterator<Item = Result<Instance<'g>>> {
    let members = match instance.get(attribute) {
        Some(Value::List(members)) => members,
        _ => Vec::new(),
    };
    members.into_iter().map(|member| {
        match member {
            Value::Ref(id) => graph.instance(id),
            _ => None,
        }
        .ok_or_else(|| format!("there is no {member}").into())
    })
}

fn once<T>(field: &mut Option<T>, value: T) -> Result<()> {
    field
        .replace(value)
        .map_or(Ok(()), |_| Err("two values where one is allowed".into()))
}
