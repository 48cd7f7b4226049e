//! The assembly tree as a list of lines. Each assembly is taken apart once, so there are no more
//! lines than roots and usages, and nothing here recurses.

use std::collections::HashMap;

use super::bill::Bill;

/// How many members of a cycle are named.
const NAMED_IN_CYCLE: usize = 12;

#[derive(Default)]
pub struct Tree {
    /// Depth first, in the order of the file.
    pub lines: Vec<Line>,
    pub cycles: Vec<Cycle>,
}

/// A root, or all usages of one component in one assembly that have the same unit.
pub struct Line {
    /// A root is at 0.
    pub level: usize,
    pub parent: Option<usize>,
    pub definition: usize,
    pub usages: Vec<usize>,
    /// In one parent.
    pub quantity: f64,
    /// In one of each root together, wherever the parent is used.
    pub total: f64,
    pub is_last: bool,
    pub visit: Visit,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Visit {
    /// Its components follow.
    First,
    /// An earlier line has its components.
    Again,
    /// It contains the line's parent.
    Cycle,
}

pub struct Cycle {
    /// The usage that leads back to the start.
    pub closed_by: usize,
    /// Its first definitions, each of which contains the next.
    pub start: Vec<usize>,
    pub length: usize,
}

#[derive(Clone, Copy)]
enum State {
    Unseen,
    /// On the way from the root, at this level.
    Open(usize),
    Done,
}

/// The usages in each definition, grouped as the lines are.
type Components = Vec<Vec<Vec<usize>>>;

struct Walk<'a> {
    bill: &'a Bill,
    components: &'a Components,
    states: Vec<State>,
    /// Each definition after its components.
    finished: Vec<usize>,
    tree: Tree,
}

impl Line {
    pub fn unit<'b>(&self, bill: &'b Bill) -> Option<&'b str> {
        bill.usages[*self.usages.first()?].unit.as_deref()
    }
}

impl Tree {
    pub fn of(bill: &Bill) -> Self {
        let components = components(bill);
        let mut walk = Walk::new(bill, &components);
        roots(bill, &components).for_each(|root| walk.descend(root));

        // An assembly that is left is in a cycle or below one. In this order, the cycles come first.
        let mut rest = Walk::new(bill, &components);
        rest.states.clone_from(&walk.states);
        (0..components.len())
            .filter(|&definition| !components[definition].is_empty())
            .for_each(|assembly| rest.descend(assembly));
        rest.finished
            .iter()
            .rev()
            .for_each(|&root| walk.descend(root));
        walk.into_tree()
    }

    pub fn roots(&self) -> impl Iterator<Item = usize> {
        let roots = self.lines.iter().filter(|line| line.level == 0);
        roots.map(|line| line.definition)
    }
}

fn components(bill: &Bill) -> Components {
    let mut components: Components = vec![Vec::new(); bill.definitions.len()];
    let mut groups = HashMap::new();
    for (position, usage) in bill.usages.iter().enumerate() {
        let siblings = &mut components[usage.parent];
        let key = (usage.parent, usage.child, &usage.unit);
        let group = *groups.entry(key).or_insert_with(|| {
            siblings.push(Vec::new());
            siblings.len() - 1
        });
        siblings[group].push(position);
    }
    components
}

/// The assemblies that nothing uses, and the parts that stand alone.
fn roots(bill: &Bill, components: &Components) -> impl Iterator<Item = usize> {
    let mut is_used = vec![false; bill.definitions.len()];
    let mut is_in_assembly = vec![false; bill.items.len()];
    for usage in &bill.usages {
        is_used[usage.child] = true;
        for end in [usage.parent, usage.child] {
            is_in_assembly[bill.definitions[end].item] = true;
        }
    }
    (0..is_used.len()).filter(move |&position| {
        let definition = &bill.definitions[position];
        let stands_alone = !is_in_assembly[definition.item] && !definition.is_stock;
        stands_alone || !is_used[position] && !components[position].is_empty()
    })
}

impl<'a> Walk<'a> {
    fn new(bill: &'a Bill, components: &'a Components) -> Self {
        Self {
            bill,
            components,
            states: vec![State::Unseen; components.len()],
            finished: Vec::new(),
            tree: Tree::default(),
        }
    }

    /// Adds the lines of a root, unless it has one already.
    fn descend(&mut self, root: usize) {
        let State::Unseen = self.states[root] else {
            return;
        };
        self.tree.lines.push(Line {
            level: 0,
            parent: None,
            definition: root,
            usages: Vec::new(),
            quantity: 1.0,
            total: 1.0,
            is_last: true,
            visit: Visit::First,
        });
        self.states[root] = State::Open(0);
        let mut way = vec![(root, self.components[root].iter())];
        while let Some((parent, groups)) = way.last_mut() {
            let parent = *parent;
            let Some(usages) = groups.next() else {
                self.states[parent] = State::Done;
                self.finished.push(parent);
                way.pop();
                continue;
            };
            let (is_last, level) = (groups.len() == 0, way.len());
            let child = self.bill.usages[usages[0]].child;
            let visit = match self.states[child] {
                State::Unseen => {
                    self.states[child] = State::Open(level);
                    way.push((child, self.components[child].iter()));
                    Visit::First
                }
                State::Open(start) => {
                    let members = way[start..].iter().map(|(member, _)| *member);
                    self.tree.cycles.push(Cycle {
                        closed_by: usages[0],
                        start: members.take(NAMED_IN_CYCLE).collect(),
                        length: level - start,
                    });
                    Visit::Cycle
                }
                State::Done => Visit::Again,
            };
            self.tree.lines.push(Line {
                level,
                parent: Some(parent),
                definition: child,
                usages: usages.clone(),
                quantity: usages
                    .iter()
                    .map(|&usage| self.bill.usages[usage].quantity)
                    .sum(),
                total: 0.0,
                is_last,
                visit,
            });
        }
    }

    /// Adds up the totals, from each assembly to its components.
    fn into_tree(mut self) -> Tree {
        let mut totals = vec![0.0; self.states.len()];
        self.tree.roots().for_each(|root| totals[root] = 1.0);
        let mut lines_in = vec![Vec::new(); self.states.len()];
        for (position, line) in self.tree.lines.iter().enumerate() {
            line.parent
                .inspect(|&parent| lines_in[parent].push(position));
        }
        for &parent in self.finished.iter().rev() {
            for &position in &lines_in[parent] {
                let line = &mut self.tree.lines[position];
                line.total = totals[parent] * line.quantity;
                if line.visit != Visit::Cycle {
                    totals[line.definition] += line.total;
                }
            }
        }
        self.tree
    }
}
