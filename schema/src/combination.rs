//! Which entities one instance may combine: `ONEOF`, `AND`, `ANDOR`, `TOTAL_OVER`, `ABSTRACT`.

use crate::{CollectVec, Dictionary, EntityId, Order, PushAll};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    OneOf,
    And,
    AndOr,
    TotalOver,
}

/// A supertype expression over names, or over entities once it is linked.
#[derive(Debug)]
pub(crate) enum Constraint<T> {
    Subtype(T),
    Group(Operator, Vec<Constraint<T>>),
}

impl<T> Constraint<T> {
    /// The operands under `operator`, or a single one as it is.
    pub(crate) fn join(operator: Operator, mut operands: Vec<Self>) -> Self {
        match operands.len() {
            1 => operands.swap_remove(0),
            _ => Self::Group(operator, operands),
        }
    }

    /// How many groups lie inside one another.
    pub(crate) fn depth(&self) -> usize {
        let mut depth = 0;
        if let Self::Group(_, operands) = self {
            depth = 1;
            for operand in operands {
                depth = depth.max(1 + operand.depth());
            }
        }
        depth
    }
}

impl Constraint<EntityId> {
    /// The entities that this expression names, among the sorted `present` or all.
    fn named(&self, present: Option<&[EntityId]>) -> Vec<EntityId> {
        let mut found = Vec::new();
        let mut pending = vec![self];
        while let Some(constraint) = pending.pop() {
            match constraint {
                Self::Group(_, operands) => pending.push_all(operands),
                Self::Subtype(id) if present.is_none_or(|all| all.binary_search(id).is_ok()) => {
                    found.push(*id);
                }
                Self::Subtype(_) => {}
            }
        }
        found.order();
        found.dedup();
        found
    }

    /// The innermost group that `present` breaks. A group binds once any entity in it is present.
    fn broken_by(&self, present: &[EntityId], judge_missing: bool) -> Option<(Operator, &Self)> {
        let Self::Group(operator, operands) = self else {
            return None;
        };
        let count = |constraint: &Self| constraint.named(Some(present)).len();
        let inner = |operand| Self::broken_by(operand, present, judge_missing);
        let this = Some((*operator, self));
        match (operator, count(self)) {
            (Operator::TotalOver, 0) if judge_missing => this,
            (_, 0) => None,
            (Operator::And, _) if judge_missing && operands.iter().any(|o| count(o) == 0) => this,
            (Operator::OneOf, total) => {
                // An entity may stand in several choices; one of them must account for all.
                let mut broken = this;
                for choice in operands.iter().filter(|choice| count(choice) == total) {
                    broken = Some(inner(choice)?);
                }
                broken
            }
            _ => operands.iter().find_map(inner),
        }
    }
}

impl Dictionary {
    /// Whether one instance can be exactly `leaves` and their supertypes.
    ///
    /// # Errors
    /// The reason why not: the entities are unrelated, one is abstract and has no subtype among
    /// them, or a supertype constraint forbids the combination.
    pub fn check_combination(&self, leaves: &[EntityId]) -> Result<(), String> {
        self.check_connected(leaves)?;
        let present = self.closure(leaves);
        for &id in &present {
            let entity = self.entity(id);
            let name = entity.name();
            if entity.is_abstract && !present.iter().any(|&sub| sub != id && self.is_a(sub, id)) {
                return Err(format!(
                    "`{name}` is abstract: an instance needs one of its subtypes"
                ));
            }
            let mut constraints = entity.constraints.iter();
            let Some((operator, group)) = constraints.find_map(|c| c.broken_by(&present, true))
            else {
                continue;
            };
            let names = |present| self.quoted_names(&group.named(present));
            return Err(match operator {
                Operator::TotalOver => format!("every `{name}` must be one of {}", names(None)),
                Operator::And => format!(
                    "`{name}` allows {} only together with more of {}",
                    names(Some(&present)),
                    names(None)
                ),
                _ => format!("`{name}` allows only one of {}", names(Some(&present))),
            });
        }
        Ok(())
    }

    /// Whether a `ONEOF` forbids any instance to be both `a` and `b`.
    #[doc(hidden)]
    pub fn excludes(&self, a: EntityId, b: EntityId) -> bool {
        if self.is_a(a, b) || self.is_a(b, a) {
            return false;
        }
        let present = self.closure(&[a, b]);
        self.ancestors(a).iter().any(|&id| {
            let mut constraints = self.entity(id).constraints.iter();
            self.is_a(b, id) && constraints.any(|it| it.broken_by(&present, false).is_some())
        })
    }

    fn check_connected(&self, leaves: &[EntityId]) -> Result<(), String> {
        let Some((&first, rest)) = leaves.split_first() else {
            return Err("an instance needs at least one entity".to_owned());
        };
        let mut apart = rest.to_vec();
        let mut joined = vec![first];
        while let Some(leaf) = joined.pop() {
            apart.retain(|&other| {
                let is_related = self.ancestors(leaf).iter().any(|&id| self.is_a(other, id));
                if is_related {
                    joined.push(other);
                }
                !is_related
            });
        }
        match apart.first() {
            Some(&other) => Err(format!(
                "{} share no supertype",
                self.quoted_names(&[first, other])
            )),
            None => Ok(()),
        }
    }

    fn quoted_names(&self, entities: &[EntityId]) -> String {
        let names = entities
            .iter()
            .map(|&id| format!("`{}`", self.entity(id).name()))
            .collect_vec();
        names.join(", ")
    }
}
