//! Plans the end of a path to a reference: what the target must be, and how it is joined.
//!
//! ```text
//! path: action.chosen_method -> action_method          the object refers to the target
//! path: product <- product_related_product_category.products[i]
//!                                                      the object is added to the target's set
//! ```

use super::entities::{Referrer, check_stored};
use super::instance::Writer;
use crate::pattern::{Edge, Hop, Literal, Part, Pattern};
use crate::plan::model::{SeparatedPath, Step, Target, ValueType, Write};
use crate::plan::separate::SeparatedField;
use crate::vectors::{CollectVec, Slices};

impl Writer<'_> {
    /// A write without steps, which takes the values of the path at `index`.
    pub(super) fn for_target(&self, field: &SeparatedField<'_>, index: usize) -> Write {
        let path = &field.paths[index];
        let mut write = Write {
            variant: Some(path.variant),
            ..Write::default()
        };
        if !path.is_reference() {
            return write;
        }
        let is_rival = |&other: &usize| {
            let other = &field.paths[other];
            other.variant != path.variant
                && other.is_reference()
                && other.runs_with(path)
                && !self.schema.conflicts(&other.known_end, &path.known_end)
        };
        write.accepts = Some(path.target_test());
        write.rivals = (0..index).filter(is_rival).collect_vec();
        // A target without a table has nothing else to give it the name that the path asks for.
        let ty = &field.typed.variants[path.variant].ty;
        let has_table = matches!(ty, ValueType::Reference(Target::Object(_)));
        let alike = field.paths.count_if(|it| it.variant == path.variant);
        let may_complete = !has_table && alike == 1 && !path.is_identity();
        for (place, literal) in path.route.end().literals() {
            if may_complete && place.part == Part::Whole && matches!(literal, Literal::Text(_)) {
                write.completes.push((place, literal.clone()));
            }
        }
        write
    }

    /// The step that joins an instance like `holder` to the target, which `hop` leads to.
    pub(super) fn link(
        &self,
        path: &SeparatedPath,
        hop: &Hop,
        holder: &Pattern,
    ) -> Result<Step, String> {
        let schema = self.schema;
        if let Edge::Forward(place) = hop.edge {
            check_stored(schema, holder, place)?;
            Referrer::new(schema, holder, place).check_given(&hop.pattern.entities)?;
        }
        let Some(place) = hop.edge.backward().filter(|place| place.is_single()) else {
            return Ok(Step::Link(hop.edge.clone()));
        };
        check_stored(schema, &hop.pattern, place)?;
        let back = path.route.reversed(0, path.written_depth());
        let mut back = back.ok_or("a target that refers to a tree has no one owner")?;
        if let Some(root) = back.last_mut() {
            schema.merge(&mut root.pattern, self.scope.own);
        }
        let declared = schema.declared_pattern(&schema.place_type(&hop.pattern.entities, place));
        if back.len() == 1
            && schema.is_mandatory(&hop.pattern, place)
            && schema.implies(&declared, self.scope.own)
        {
            // Every target belongs to such an object already, so there is none to claim.
            return Ok(Step::TakeOver(place));
        }
        Ok(Step::Claim(place, schema.chain(&back)))
    }
}

#[cfg(test)]
mod tests {
    use crate::pattern::Edge;
    use crate::plan::Step;
    use crate::testing::field;

    #[test]
    fn the_link_is_stored_in_whichever_instance_has_the_attribute() {
        let steps = |entity, path| field(entity, path).writes.remove(0).steps;
        assert!(matches!(
            steps("action", "action.chosen_method -> action_method")[..],
            [Step::Link(Edge::Forward(_))]
        ));
        let category = "product <- product_related_product_category.products[i]";
        assert!(matches!(
            steps("product", category)[..],
            [Step::Link(Edge::Backward(_))]
        ));
    }
}
