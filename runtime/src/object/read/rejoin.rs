//! Reads required branches that meet again, as in `[a.x -> b] [a.y -> b]`: one `b` by both ways.

use super::stop::Step;
use super::walk::Walk;
use crate::object::object_type::Read;
use crate::object::program::ReadProgram;

impl Walk<'_> {
    /// Keeps the instances that `branch` reaches too, from where the walk stood some `hops` ago.
    pub fn rejoins(&mut self, hops: usize, branch: Read) -> &mut Self {
        self.rejoins_by(hops, branch.into())
    }

    pub(crate) fn rejoins_by(&mut self, hops: usize, branch: ReadProgram) -> &mut Self {
        self.retain(Some(Step::Rejoin), |walk, index| {
            let (start, end, meeting) = (walk.start, walk.links.len(), walk.links[index].id);
            let fork = (0..hops).fold(index, |at, _| walk.links[at].parent as usize);
            // The copy keeps its parent, so that the branch has a whole trail of its own.
            walk.links.push(walk.links[fork]);
            (walk.start, walk.depth) = (end, walk.depth + 1);
            branch.run(walk);
            let reached = (walk.start..walk.links.len()).find(|&at| walk.links[at].id == meeting);
            reached.inspect(|&at| walk.record_branch(at));
            walk.links.truncate(end);
            (walk.start, walk.depth) = (start, walk.depth - 1);
            reached.is_some()
        })
    }
}
