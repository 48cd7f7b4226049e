//! Sorts a table's labelled alternatives into independent choices.
//!
//! ```text
//! element: #1: (group) #2: (class)
//! path:    #1: (group) #2: (class <= group) #3: (group.name) #4: (group.description)
//! ```
//!
//! Four brackets in a row may be one choice of four, or two choices of two. The AIM element shows
//! that #1 and #2 belong together, so this path is #1 or #2, and then #3 or #4.

use crate::diagnostic::Finding;
use crate::path::{Branch, Item, Operator, Path, Term};
use crate::pattern::CaseText;
use crate::table::Case;

/// The choices of one row.
#[derive(Clone, Debug, Default)]
pub struct Choices {
    /// Sets of labels of which one applies.
    groups: Vec<Vec<String>>,
    /// The labels of each run of alternatives in the path.
    runs: Vec<Vec<String>>,
    cases: Vec<Case>,
}

fn labels(branches: &[Branch]) -> Vec<String> {
    branches
        .iter()
        .flat_map(|branch| branch.labels.clone())
        .collect()
}

/// The labels, at any depth, for which a path has more than a footnote.
pub fn labels_in(path: &Path) -> Vec<String> {
    let mut found = Vec::new();
    for item in path {
        if let Term::OneOf(branches) = &item.term {
            let has_steps =
                |branch: &&Branch| branch.path.iter().all(|item| item.term != Term::Footnote);
            found.extend(
                branches
                    .iter()
                    .filter(has_steps)
                    .flat_map(|branch| branch.labels.clone()),
            );
        }
        found.extend(item.children().into_iter().flat_map(labels_in));
    }
    found
}

fn ends_in_step(branch: &Branch) -> bool {
    matches!(
        branch.path.last(),
        Some(Item {
            term: Term::Operator(Operator::Forward | Operator::Backward),
            ..
        })
    )
}

impl Choices {
    /// Adds case descriptions; they hide earlier ones of the same label.
    pub fn describe(&mut self, cases: &[Case]) {
        self.cases.extend_from_slice(cases);
    }

    /// Learns the choices of an AIM element column.
    pub fn learn(&mut self, element: &Path) {
        for item in element {
            if let Term::OneOf(branches) = &item.term {
                self.groups.push(labels(branches));
            }
            item.children()
                .into_iter()
                .for_each(|path| self.learn(path));
        }
    }

    pub fn case(&self, label: &str) -> CaseText {
        let case = self.cases.iter().rfind(|case| case.label == label);
        let Case {
            text,
            name,
            meaning,
            ..
        } = case.cloned().unwrap_or_default();
        CaseText {
            label: label.to_owned(),
            text,
            name,
            meaning,
        }
    }

    /// Whether `label` can apply together with the cases chosen so far.
    pub fn allows(&self, chosen: &[CaseText], label: &String) -> bool {
        let mut groups = self
            .groups
            .iter()
            .chain(&self.runs)
            .filter(|group| group.contains(label));
        groups.all(|group| {
            chosen
                .iter()
                .all(|case| case.label == *label || !group.contains(&case.label))
        })
    }

    /// Whether the path chooses this case in more than one place.
    pub fn recurs(&self, label: &String) -> bool {
        self.runs.iter().filter(|run| run.contains(label)).count() > 1
    }

    fn group_of(&self, label: &String) -> Option<&Vec<String>> {
        self.groups.iter().find(|group| group.contains(label))
    }

    /// Rewrites a path so that each run of alternatives is one whole choice.
    pub fn separate(&mut self, path: Path, warnings: &mut Vec<Finding>) -> Path {
        let stands_alone = path.len() == 1;
        let mut result = Path::new();
        for Item { term, span } in path {
            let term = match term {
                Term::Condition(inner) => Term::Condition(self.separate(inner, warnings)),
                Term::Negation(inner) => Term::Negation(self.separate(inner, warnings)),
                Term::Tree(inner) => Term::Tree(self.separate(inner, warnings)),
                Term::AllOf(paths) => Term::AllOf(
                    paths
                        .into_iter()
                        .map(|inner| self.separate(inner, warnings))
                        .collect(),
                ),
                Term::OneOf(branches) => {
                    let runs = self.split(branches);
                    let is_whole_path = stands_alone && runs.len() == 1;
                    for mut run in runs {
                        self.complete(&mut run, is_whole_path, warnings);
                        self.runs.push(labels(&run));
                        for branch in &mut run {
                            branch.path = self.separate(std::mem::take(&mut branch.path), warnings);
                        }
                        result.push(Item {
                            span: run[0].span,
                            term: Term::OneOf(run),
                        });
                    }
                    continue;
                }
                plain => plain,
            };
            result.push(Item { term, span });
        }
        result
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
    fn complete(&self, run: &mut Vec<Branch>, is_whole_path: bool, warnings: &mut Vec<Finding>) {
        let known = labels(run);
        let Some(group) = known.first().and_then(|label| self.group_of(label)) else {
            return;
        };
        let missing: Vec<String> = group
            .iter()
            .filter(|label| !known.contains(label))
            .cloned()
            .collect();
        let mut unlabelled = run.iter_mut().filter(|branch| branch.labels.is_empty());
        if let ([label], Some(branch), None) = (&missing[..], unlabelled.next(), unlabelled.next())
        {
            let message =
                format!("this alternative has no label; read as `#{label}`, the one case left");
            let help = format!("write `#{label}:` before it");
            warnings.push(Finding::warning("missing-label", branch.span, message).with_help(help));
            branch.labels = missing;
        } else if run.len() == 1 && !is_whole_path && !missing.is_empty() {
            run.push(Branch {
                labels: missing,
                path: Path::new(),
                span: run[0].span,
            });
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
