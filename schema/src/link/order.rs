//! Orders declarations so that each comes after those it builds on, or finds the cycle.

use crate::MAX_NESTING;
use crate::declarations::Name;
use crate::error::{Fault, Parsed};

/// `needs[i]` lists what declaration `i` builds on; `verb` says how, for messages.
pub(super) fn dependencies_first<'a>(
    needs: &[Vec<usize>],
    name: &dyn Fn(usize) -> Name<'a>,
    verb: &str,
) -> Parsed<Vec<usize>> {
    let refuse = |node: usize, what: &str| {
        Err(Fault::new(
            name(node).at,
            format!("`{}` {verb} {what}", name(node).text),
        ))
    };
    let mut order = Vec::with_capacity(needs.len());
    // 0 until a node is done; then the length of the longest chain that starts at it.
    let mut height = vec![0; needs.len()];
    let mut entered = vec![false; needs.len()];
    let mut path: Vec<(usize, usize)> = Vec::new();
    for root in 0..needs.len() {
        if !std::mem::replace(&mut entered[root], true) {
            path.push((root, 0));
        }
        while let Some((node, next)) = path.pop() {
            if let Some(&needed) = needs[node].get(next) {
                path.push((node, next + 1));
                if !std::mem::replace(&mut entered[needed], true) {
                    path.push((needed, 0));
                } else if height[needed] == 0 {
                    return refuse(needed, "itself");
                }
                continue;
            }
            height[node] = 1;
            for &needed in &needs[node] {
                height[node] = usize::max(height[node], 1 + height[needed]);
            }
            if height[node] > MAX_NESTING {
                return refuse(
                    node,
                    &format!("a chain of more than {MAX_NESTING} declarations"),
                );
            }
            order.push(node);
        }
    }
    Ok(order)
}
