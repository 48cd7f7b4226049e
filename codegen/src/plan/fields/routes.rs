//! Joins the routes of a field that differ in one instance, so that a choice becomes a condition.
//!
//! ```text
//! path: action.chosen_method -> ({action_method.purpose = 'a'}) ({action_method.purpose = 'b'})
//!   action_method.name
//! ```
//!
//! These two routes become one, through an `action_method` whose purpose is 'a' or 'b'.

use stepmap_schema::Order;

use crate::pattern::{Alternative, Condition, Pattern, Route};
use crate::plan::context::Scope;
use crate::plan::model::RowId;
use crate::vectors::{CollectVec, PushAll};

/// A route before its value has a type.
#[derive(Clone, Default)]
pub struct Candidate {
    pub route: Route,
    /// The object that the row says it ends at.
    pub target: Option<String>,
    /// For a text with languages, how their assignments name it.
    pub language: Option<String>,
    pub rows: Vec<RowId>,
}

impl Candidate {
    /// A route that no row states as its path.
    pub fn new(route: Route, target: Option<&String>) -> Self {
        Self {
            route,
            target: target.cloned(),
            ..Self::default()
        }
    }
}

/// The joined routes, without what the object's own row says.
///
/// In a discrete value, a choice of last instance is kept even where one alternative covers all.
pub fn join(scope: Scope<'_>, mut candidates: Vec<Candidate>, is_discrete: bool) -> Vec<Candidate> {
    let mut longest = 0;
    for Candidate { route, .. } in &mut candidates {
        longest = longest.max(route.hops.len());
        route.root = scope.extra_demands(&route.root);
    }
    for depth in 0..=longest {
        let groups = Group::find(candidates, depth).into_iter();
        candidates = groups
            .map(|it| it.join(scope, depth, is_discrete))
            .collect_vec();
    }
    candidates.iter_mut().for_each(|it| it.route.cases.clear());
    candidates
}

/// Routes that are alike but for the instance at one depth.
struct Group {
    /// What they have in common, with nothing at that depth.
    common: Candidate,
    /// What each has there.
    instances: Vec<Alternative>,
}

impl Group {
    fn find(candidates: Vec<Candidate>, depth: usize) -> Vec<Self> {
        let mut groups: Vec<Self> = Vec::new();
        for mut next in candidates {
            let route = &mut next.route;
            let pattern = (depth <= route.hops.len()).then(|| std::mem::take(route.at_mut(depth)));
            let own = Alternative::new(pattern.unwrap_or_default(), route.cases.clone());
            match groups.iter_mut().find(|it| it.admits(&next, &own, depth)) {
                Some(Self { common, instances }) => {
                    common.route.cases.retain(|case| own.cases.contains(case));
                    common.rows.push_all(next.rows);
                    common.rows.order();
                    common.rows.dedup();
                    instances.push(own);
                }
                None => groups.push(Self {
                    common: next,
                    instances: vec![own],
                }),
            }
        }
        groups
    }

    fn admits(&self, candidate: &Candidate, own: &Alternative, depth: usize) -> bool {
        let (route, common, first) = (&candidate.route, &self.common, &self.instances[0]);
        let is_alike = (&candidate.target, &candidate.language)
            == (&common.target, &common.language)
            && (route.value, &route.root) == (common.route.value, &common.route.root)
            && (&route.hops, &route.branches) == (&common.route.hops, &common.route.branches);
        // Labelled targets stay apart: each case of a group's elements gets an assignment of its own.
        let is_other_target = depth == route.hops.len()
            && candidate.target.is_some()
            && !own.cases.is_empty()
            && first.cases != own.cases
            && first.pattern != own.pattern;
        // Joined, a route that only excludes would hold of a new instance as it is, and the one
        // before it would never be written.
        let would_hide_first = only_excludes(&own.pattern) && !only_excludes(&first.pattern);
        is_alike && (depth == 0 || !(is_other_target || would_hide_first))
    }

    fn join(self, scope: Scope<'_>, depth: usize, is_discrete: bool) -> Candidate {
        let (schema, mut common) = (scope.schema, self.common);
        let (route, is_untargeted) = (&mut common.route, common.target.is_none());
        if depth > route.hops.len() {
            return common;
        }
        let (mut shared, rests) = schema.factor(&self.instances);
        let is_value = is_discrete && is_untargeted && depth == route.hops.len();
        let would_vanish = depth == 0 || rests.iter().any(|rest| rest.pattern.is_empty());
        if is_value && route.value.is_none() && rests.len() > 1 && would_vanish {
            schema.add(&mut shared, Condition::Any(rests));
        } else if depth == 0 {
            shared = schema.difference(&schema.any_of(&self.instances), scope.own);
        } else {
            shared = schema.any_of(&self.instances);
        }
        *route.at_mut(depth) = shared;
        common
    }
}

fn only_excludes(Pattern { conditions, .. }: &Pattern) -> bool {
    !conditions.is_empty() && conditions.iter().all(|it| matches!(it, Condition::Not(_)))
}

#[cfg(test)]
mod tests {
    use crate::testing::{ap214, field};

    #[test]
    fn routes_that_differ_in_one_instance_become_one() {
        let path = "action.chosen_method -> ({action_method.purpose = 'a'}) ({action_method.purpose = 'b'}) action_method.name";
        let [only] = &field("action", path).paths[..] else {
            panic!("several paths")
        };
        assert_eq!(
            ap214().spell(only.route.end()),
            "action_method ({purpose = 'a'} | {purpose = 'b'})"
        );
    }
}
