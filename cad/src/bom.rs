//! The bill of materials as a list of lines. Each assembly is taken apart once, so there are no
//! more lines than roots and components, and nothing here recurses.

use std::collections::{HashMap, HashSet};

use stepmap_ap214::MakeFromRelationship;

use crate::source::Lookup;
use crate::{Component, Model, Part, Unit};

/// How many members of a cycle are named.
const NAMED_IN_CYCLE: usize = 12;

/// A line of [`Model::bom`]: a root, or all uses of one part in one assembly that have one unit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BomLine<'m> {
    /// A root is at 0.
    pub level: usize,
    /// The part that is needed.
    pub part: Part<'m>,
    /// Its uses; none for a root.
    pub components: Vec<Component<'m>>,
    /// How much is in one of the assembly.
    pub quantity: f64,
    /// How much this line adds to one of each root, over all uses of the assembly.
    pub total: f64,
    /// The unit of both; none for a number of pieces.
    pub unit: Option<Unit>,
    /// Whether the part's own components follow.
    pub visit: Visit,
}

/// Whether a [`BomLine`] is the first of its part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Visit {
    /// Its components follow.
    First,
    /// An earlier line has its components.
    Again,
    /// It contains the line's assembly, which is a problem.
    Cycle,
}

#[derive(Clone, Copy)]
enum State {
    Unseen,
    /// On the way from the root, at this level.
    Open(usize),
    Done,
}

/// The parts, and for each the lines of its components with the positions of their parts.
struct Tree<'m> {
    parts: Vec<Part<'m>>,
    lines: Vec<Vec<(usize, BomLine<'m>)>>,
}

struct Walk<'t, 'm> {
    tree: &'t Tree<'m>,
    states: Vec<State>,
    /// Each part after its components.
    finished: Vec<usize>,
    /// Each with the positions of its assembly and its part.
    lines: Vec<(Option<usize>, usize, BomLine<'m>)>,
    reports_cycles: bool,
}

impl Model {
    /// The assemblies that nothing uses, and the parts that are in no assembly. A raw material is
    /// no root. Of assemblies that only contain each other, the first is one.
    pub fn roots(&self) -> Vec<Part<'_>> {
        let roots = self.bom().into_iter().filter(|line| line.level == 0);
        roots.map(|line| line.part).collect()
    }

    /// The bill of materials, depth first. An assembly that is used in several places is taken
    /// apart at the first.
    pub fn bom(&self) -> Vec<BomLine<'_>> {
        let tree = Tree::of(self);
        let mut walk = Walk::new(&tree, true);
        tree.roots().for_each(|root| walk.descend(root));

        // An assembly that is left is in a cycle or below one. In this order, the cycles come first.
        let mut rest = Walk::new(&tree, false);
        rest.states.clone_from(&walk.states);
        let assemblies = (0..tree.parts.len()).filter(|&part| !tree.lines[part].is_empty());
        assemblies.for_each(|assembly| rest.descend(assembly));
        for &root in rest.finished.iter().rev() {
            walk.descend(root);
        }
        walk.with_totals()
    }
}

impl<'m> BomLine<'m> {
    fn of(part: Part<'m>, quantity: f64, unit: Option<Unit>) -> Self {
        Self {
            level: 0,
            part,
            components: Vec::new(),
            quantity,
            total: quantity,
            unit,
            visit: Visit::First,
        }
    }
}

impl<'m> Tree<'m> {
    #[allow(
        clippy::mutable_key_type,
        reason = "a part is hashed by its instance alone"
    )]
    fn of(model: &'m Model) -> Self {
        let parts = model.parts();
        let positions: HashMap<Part<'m>, usize> = parts.iter().copied().zip(0..).collect();
        let mut lines: Vec<Vec<(usize, BomLine<'m>)>> = vec![Vec::new(); parts.len()];
        let mut groups = HashMap::new();
        for component in model.components() {
            let ends = [component.assembly(), component.part()];
            let [Some(&assembly), Some(&part)] = ends.map(|end| positions.get(&end)) else {
                continue;
            };
            let (quantity, unit) = component.quantity();
            let siblings = &mut lines[assembly];
            let key = (assembly, part, unit.as_ref().map(|it| it.name().to_owned()));
            let group = *groups.entry(key).or_insert_with(|| {
                siblings.push((part, BomLine::of(parts[part], 0.0, unit)));
                siblings.len() - 1
            });
            let (_, line) = &mut siblings[group];
            line.components.push(component);
            line.quantity += quantity;
        }
        Self { parts, lines }
    }

    fn roots(&self) -> impl Iterator<Item = usize> {
        let item = |part: usize| (self.parts[part].file, self.parts[part].item_id());
        let mut is_used = vec![false; self.parts.len()];
        let mut in_assemblies = HashSet::new();
        for (assembly, lines) in self.lines.iter().enumerate() {
            for &(part, _) in lines {
                is_used[part] = true;
                in_assemblies.extend([item(assembly), item(part)]);
            }
        }
        (0..is_used.len()).filter(move |&part| match self.lines[part].is_empty() {
            false => !is_used[part],
            true => !in_assemblies.contains(&item(part)) && !is_stock(self.parts[part]),
        })
    }
}

/// Whether another part is made from this one.
pub(crate) fn is_stock(part: Part<'_>) -> bool {
    let source = part.source();
    let mut relationships = source.referring::<MakeFromRelationship>(part.id());
    relationships.any(|id| {
        let made = source.get(id, MakeFromRelationship::read_relating);
        made.is_some_and(|made| made.id() != part.id())
    })
}

/// `members` start with the component's part, and each contains the next.
pub(crate) fn report_cycle<'m>(
    component: Component<'m>,
    members: impl ExactSizeIterator<Item = Part<'m>>,
) {
    let label = |part: Part<'_>| match part.title() {
        title if title.is_empty() => part.item_id().to_string(),
        title => title,
    };
    let length = members.len();
    let mut steps: Vec<String> = members.take(NAMED_IN_CYCLE).map(label).collect();
    if length > steps.len() {
        steps.push(format!("{} more", length - steps.len()));
    }
    steps.push(label(component.part()));
    let (id, steps) = (component.id(), steps.join(" contains "));
    let message = format_args!("the usage {id} closes a cycle: {steps}");
    component.source().error(id, message);
}

impl<'t, 'm> Walk<'t, 'm> {
    fn new(tree: &'t Tree<'m>, reports_cycles: bool) -> Self {
        Self {
            tree,
            states: vec![State::Unseen; tree.parts.len()],
            finished: Vec::new(),
            lines: Vec::new(),
            reports_cycles,
        }
    }

    /// Adds the lines of a root, unless it has one already.
    fn descend(&mut self, root: usize) {
        let (State::Unseen, tree) = (self.states[root], self.tree) else {
            return;
        };
        let line = BomLine::of(tree.parts[root], 1.0, None);
        self.lines.push((None, root, line));
        self.states[root] = State::Open(0);
        let mut way = vec![(root, tree.lines[root].iter())];
        while let Some((assembly, lines)) = way.last_mut() {
            let assembly = *assembly;
            let Some((part, mut line)) = lines.next().cloned() else {
                self.states[assembly] = State::Done;
                self.finished.push(assembly);
                way.pop();
                continue;
            };
            line.level = way.len();
            line.visit = match self.states[part] {
                State::Unseen => {
                    self.states[part] = State::Open(line.level);
                    way.push((part, tree.lines[part].iter()));
                    Visit::First
                }
                State::Open(start) => {
                    if self.reports_cycles {
                        let members = way[start..].iter().map(|(it, _)| tree.parts[*it]);
                        report_cycle(line.components[0], members);
                    }
                    Visit::Cycle
                }
                State::Done => Visit::Again,
            };
            self.lines.push((Some(assembly), part, line));
        }
    }

    /// Adds up the totals, from each assembly to its components.
    fn with_totals(mut self) -> Vec<BomLine<'m>> {
        let mut totals = vec![0.0; self.states.len()];
        let mut lines_in = vec![Vec::new(); self.states.len()];
        for (position, &(assembly, part, _)) in self.lines.iter().enumerate() {
            match assembly {
                Some(assembly) => lines_in[assembly].push(position),
                None => totals[part] = 1.0,
            }
        }
        for &assembly in self.finished.iter().rev() {
            for &position in &lines_in[assembly] {
                let (_, part, line) = &mut self.lines[position];
                line.total = totals[assembly] * line.quantity;
                if line.visit != Visit::Cycle {
                    totals[*part] += line.total;
                }
            }
        }
        self.lines.into_iter().map(|(_, _, line)| line).collect()
    }
}
