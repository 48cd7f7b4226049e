//! Plans the steps that belong to no field: those that make the object's own instance, and defaults.
//!
//! ```text
//! object hardening
//!   element: action {action.description = 'hardening'}       Is(action), Set(description)
//!   default: action.chosen_method.name = 'any'               IfUnset(chosen_method, ..)
//! ```

use stepmap_schema::EntityId;

use super::instance::{Surroundings, Writer};
use crate::pattern::Pattern;
use crate::plan::context::Scope;
use crate::plan::fields::literal_choice;
use crate::plan::model::{Origin, SeparatedPath, Step, Storage};
use crate::plan::separate::SeparatedField;
use crate::plan::tree::{InstanceTree, ROOT};
use crate::vectors::Slices;

impl Writer<'_> {
    /// The steps that make the object's instance, apart from what its fields choose.
    pub fn create(&mut self, fields: &[SeparatedField<'_>]) -> Result<Vec<Step>, String> {
        let own = self.scope.own;
        let chooses_entity = |it: &SeparatedField<'_>| {
            it.typed.origin == Origin::Kind && matches!(it.paths[0].storage, Storage::Choice(_))
        };
        if fields.iter().any(chooses_entity) {
            // The kind makes the instance; each of its cases is planned with the whole own row.
            return Ok(Vec::new());
        }
        let common = own.keeping(|it| !fields.iter().any(|field| field.typed.makes_choice(it)));
        // An abstract entity will do if a field makes it one of its subtypes, whichever way it goes.
        let is_abstract = self.schema.check_combination(&common.entities).is_err();
        let narrows = |it: &SeparatedPath| is_abstract && !it.route.root.entities.is_empty();
        let narrowing = fields.iter().find(|it| it.paths.iter().all(narrows));
        let subtype = narrowing.map_or(Pattern::default(), |it| it.paths[0].route.root.clone());
        let mut around = Surroundings::default();
        for place in own.choices().filter_map(literal_choice) {
            around.set.push(place.attribute);
        }
        let made = self.instance(&common, &subtype, &around)?;
        Ok(made.in_place(self.schema, &[]))
    }
}

/// The steps of a default, which makes each new `entity` like `pattern` where the rows have left
/// room for it.
pub fn default(
    scope: Scope<'_>,
    tree: &InstanceTree,
    entity: EntityId,
    pattern: &Pattern,
) -> Result<DefaultSteps, String> {
    let (schema, mut writer) = (scope.schema, Writer::new(scope, tree));
    let mut around = Surroundings::at(ROOT);
    (around.is_condition, around.is_default) = (true, true);
    let made = writer.instance(pattern, &Pattern::default(), &around)?;
    // The rows may fill the rest of the instance itself, but nothing else fills its neighbours.
    let own = schema.slots(&pattern.entities);
    for missing in &writer.missing {
        if !missing.asked.is_empty() || own.iter().all(|it| it.attribute != missing.attribute) {
            let name = schema.attribute_name(missing.attribute);
            return Err(format!("it gives no whole value for `{name}`"));
        }
    }
    let steps = made.in_place(schema, &[entity]).map_vec(|step| {
        let place = match step {
            Step::Set(place, _) | Step::Constant(place, ..) => Some(*place),
            Step::Ensure(_, steps) if let [Step::Go(edge, ..), ..] = &steps[..] => edge.forward(),
            _ => None,
        };
        place.map_or(step.clone(), |it| Step::IfUnset(it, vec![step.clone()]))
    });
    Ok((entity, steps))
}

/// An entity, and the steps that complete its new instances.
pub type DefaultSteps = (EntityId, Vec<Step>);

#[cfg(test)]
mod tests {
    use crate::plan::Step;
    use crate::testing::object;

    #[test]
    fn the_own_row_is_always_written_and_a_default_only_if_needed() {
        let map = "object hardening\n  element: action {action.description = 'hardening'}\n  default: action.chosen_method.name = 'any'";
        let object = object(map, "hardening");
        assert!(matches!(
            object.create.unwrap()[..],
            [Step::Is(_), Step::Set(..)]
        ));
        assert!(matches!(object.defaults[0].1[..], [Step::IfUnset(..)]));
    }
}
