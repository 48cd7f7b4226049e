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
use crate::plan::model::{Origin, Storage};
use crate::plan::separate::SeparatedField;
use crate::plan::step::Step;
use crate::plan::tree::InstanceTree;
use crate::resolve::WriteDefault;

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
        let narrowing = fields
            .iter()
            .find(|it| is_abstract && it.paths.iter().all(|it| !it.route.root.entities.is_empty()));
        let subtype = narrowing
            .map(|field| field.paths[0].route.root.clone())
            .unwrap_or_default();
        let set = own
            .choices()
            .filter_map(literal_choice)
            .map(|place| place.attribute)
            .collect();
        let made = self.instance(
            &common,
            &subtype,
            &Surroundings {
                set,
                ..Surroundings::default()
            },
        )?;
        Ok(made.in_place(self.schema, &[]))
    }
}

/// The steps of a write default. Each applies only where the rows have left room for it.
pub fn default(
    scope: Scope<'_>,
    tree: &InstanceTree,
    default: &WriteDefault,
) -> Result<(EntityId, Vec<Step>), String> {
    let (schema, mut writer) = (scope.schema, Writer::new(scope, tree));
    let around = Surroundings {
        is_condition: true,
        is_default: true,
        ..Surroundings::default()
    };
    let made = writer.instance(&default.pattern, &Pattern::default(), &around)?;
    // The rows may fill the rest of the instance itself, but nothing else fills its neighbours.
    let own = schema.slots(&default.pattern.entities);
    let lacking = writer
        .missing
        .iter()
        .find(|it| !it.asked.is_empty() || own.iter().all(|own| own.attribute != it.attribute));
    if let Some(lacking) = lacking {
        return Err(format!(
            "it gives no whole value for `{}`",
            schema.attribute_name(lacking.attribute)
        ));
    }
    let if_unset = |step: Step| {
        let place = match &step {
            Step::Set(place, _) | Step::Constant(place, ..) => Some(*place),
            Step::Ensure(_, steps) if let Some(Step::Go(edge, ..)) = steps.first() => {
                edge.forward()
            }
            _ => None,
        };
        place.map_or(step.clone(), |place| Step::IfUnset(place, vec![step]))
    };
    Ok((
        default.entity,
        made.in_place(schema, &[default.entity])
            .into_iter()
            .map(if_unset)
            .collect(),
    ))
}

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
