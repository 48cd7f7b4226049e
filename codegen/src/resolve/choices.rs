//! Sorts a table's labelled alternatives into independent choices.
//!
//! ```text
//! element: #1: (group) #2: (class)
//! path:    #1: (group) #2: (class <= group) #3: (group.name) #4: (group.description)
//! ```
//!
//! Four brackets in a row may be one choice of four, or two choices of two. The AIM element shows
//! that #1 and #2 belong together, so this path is #1 or #2, and then #3 or #4.

use super::Resolver;
use super::nested::{branches_of, items_in};
use crate::diagnostic::Finding;
use crate::path::{Branch, Item, Operator, Path, Term};
use crate::pattern::CaseText;
use crate::table::Case;
use crate::vectors::Slices;

/// The choices of one row.
#[derive(Clone, Default)]
pub struct Choices {
    /// Sets of labels of which one applies.
    groups: Vec<Vec<String>>,
    /// The labels of each run of alternatives in the path.
    runs: Vec<Vec<String>>,
    cases: Vec<Case>,
}

/// The labels of these alternatives themselves.
pub fn labels(branches: &[Branch]) -> Vec<String> {
    let mut found = Vec::new();
    for branch in branches {
        found.extend_from_slice(&branch.labels);
    }
    found
}

/// The labels, at any depth, for which a path has more than a footnote.
pub fn labels_in(path: &Path) -> Vec<String> {
    let mut found = Vec::new();
    for branch in items_in(path).into_iter().flat_map(branches_of) {
        if branch.path.iter().all(|item| item.term != Term::Footnote) {
            found.extend_from_slice(&branch.labels);
        }
    }
    found
}

/// The term for a choice between some alternatives.
pub fn one_of(branches: Vec<Branch>) -> Item {
    let (span, term) = (branches[0].span, Term::OneOf(branches));
    Item { term, span }
}

fn ends_in_step(branch: &Branch) -> bool {
    let last = branch.path.last().map(|item| &item.term);
    matches!(
        last,
        Some(Term::Operator(Operator::Forward | Operator::Backward))
    )
}

impl Choices {
    /// Learns a row's cases, which hide earlier ones of the same label, and the choices of its AIM
    /// element.
    pub fn learn(&mut self, cases: &[Case], element: &[Item]) {
        self.cases.extend_from_slice(cases);
        for item in items_in(element) {
            if let Term::OneOf(branches) = &item.term {
                self.groups.push(labels(branches));
            }
        }
    }

    pub fn case(&self, label: &str) -> CaseText {
        let case = self.cases.iter().rfind(|case| case.label == label);
        let case = case.cloned().unwrap_or_default();
        CaseText {
            label: label.to_owned(),
            text: case.text,
            name: case.name,
            meaning: case.meaning,
        }
    }

    /// Whether `label` can apply together with the cases chosen so far.
    pub fn allows(&self, chosen: &[CaseText], label: &String) -> bool {
        chosen.iter().all(|case| {
            let has_both = |group: &Vec<_>| group.contains(label) && group.contains(&case.label);
            case.label == *label || !self.groups.iter().chain(&self.runs).any(has_both)
        })
    }

    /// Whether the path chooses this case in more than one place.
    pub fn recurs(&self, label: &String) -> bool {
        self.runs.count_if(|run| run.contains(label)) > 1
    }

    fn group_of(&self, label: &String) -> Option<&Vec<String>> {
        self.groups.iter().find(|group| group.contains(label))
    }

    /// Rewrites a path so that each run of alternatives is one whole choice.
    pub(super) fn separate(&mut self, path: &mut Path, resolver: &Resolver<'_>) {
        let stands_alone = path.len() == 1;
        for mut item in std::mem::take(path) {
            match &mut item.term {
                Term::Condition(inner) | Term::Negation(inner) | Term::Tree(inner) => {
                    self.separate(inner, resolver)
                }
                Term::AllOf(paths) => paths.iter_mut().for_each(|it| self.separate(it, resolver)),
                Term::OneOf(branches) => {
                    let runs = self.split(std::mem::take(branches));
                    let is_whole_path = stands_alone && runs.len() == 1;
                    for mut run in runs {
                        self.complete(&mut run, is_whole_path, resolver);
                        self.runs.push(labels(&run));
                        for branch in &mut run {
                            self.separate(&mut branch.path, resolver);
                        }
                        path.push(one_of(run));
                    }
                    continue;
                }
                _ => {}
            }
            path.push(item);
        }
    }

    fn split(&self, branches: Vec<Branch>) -> Vec<Vec<Branch>> {
        let mut runs: Vec<Vec<Branch>> = Vec::new();
        for branch in branches {
            match runs.last_mut() {
                Some(run) if self.continues(run, &branch) => run.push(branch),
                _ => runs.push(vec![branch]),
            }
        }
        runs
    }

    fn continues(&self, run: &[Branch], next: &Branch) -> bool {
        let known = labels(run);
        if let (Some(first), Some(label)) = (known.first(), next.labels.first()) {
            let (group, next_group) = (self.group_of(first), self.group_of(label));
            if known.contains(label) {
                // A repeated label starts the choice anew, unless it only adds an alternative to its case.
                return run.last().is_some_and(|last| last.labels == next.labels);
            } else if group.is_some() || next_group.is_some() {
                return group == next_group;
            }
        }
        ends_in_step(next) || !run.iter().all(ends_in_step)
    }

    /// Labels the one alternative that lacks a label, and lets a lone step apply in its case only.
    fn complete(&self, run: &mut Vec<Branch>, is_whole_path: bool, resolver: &Resolver<'_>) {
        let known = labels(run);
        let group = known.first().and_then(|label| self.group_of(label));
        let mut missing = group.cloned().unwrap_or_default();
        missing.retain(|label| !known.contains(label));
        let mut unlabelled = run.iter_mut().filter(|branch| branch.labels.is_empty());
        if let ([label], Some(branch), None) = (&missing[..], unlabelled.next(), unlabelled.next())
        {
            let message =
                format!("this alternative has no label; read as `#{label}`, the one case left");
            let help = format!("write `#{label}:` before it");
            let warning = Finding::warning("missing-label", branch.span, message);
            resolver.report(warning.with_help(help));
            branch.labels = missing;
        } else if run.len() == 1 && !is_whole_path && !missing.is_empty() {
            let (labels, path, span) = (missing, Path::new(), run[0].span);
            run.push(Branch { labels, path, span });
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::routes;

    #[test]
    fn labels_that_the_element_does_not_have_are_a_second_choice() {
        let path = "#1: (group) #2: (class <= group) #3: (group.name) #4: (group.description)";
        let expected = [
            "group .name",
            "group .description",
            "class .name",
            "class .description",
        ];
        assert_eq!(routes("#1: (group) #2: (class)", path), expected);
    }
}
