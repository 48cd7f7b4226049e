//! From what the syntax pass noted to the graph's nodes, type index and reverse index.

use stepmap_schema::{CollectVec, Dictionary, Order, PushAll};

use super::numbering::Numbering;
use super::reverse::ReverseIndex;
use super::shape::Shapes;
use super::{Node, UNEDITED};
use crate::part21::fault::Fault;
use crate::part21::instances::{Layout, Record, Reference};
use crate::part21::source::Source;
use crate::{ErrorKind, huge_pages};

pub(super) struct Indexes {
    /// The instances by number, and then the numbers that are only referred to.
    pub(super) nodes: Vec<Node>,
    pub(super) numbering: Numbering,
    pub(super) shapes: Shapes,
    pub(super) nodes_by_shape: Vec<Vec<u32>>,
    pub(super) reverse: ReverseIndex,
}

/// Puts the instances in the order of their numbers, and refuses a number that is used twice.
pub(super) fn order_by_number(
    source: &Source,
    records: &mut Vec<Record>,
    references: &mut [Vec<Reference>; 2],
) -> Result<(), Fault> {
    if records.is_sorted_by(|a, b| a.number < b.number) {
        return Ok(());
    }
    let order = order_by_bits(records).map_or_else(|| order_by_sorting(source, records), Ok)?;
    let mut rank = vec![0; order.len()];
    for (place, &record) in order.iter().enumerate() {
        rank[record as usize] = place as u32;
    }
    for half in references {
        for reference in half {
            reference.record = rank[reference.record as usize];
        }
    }
    drop(rank);
    let mut ordered = Vec::new();
    huge_pages::reserve(&mut ordered, records.len());
    ordered.push_all(order.iter().map(|&record| records[record as usize]));
    *records = ordered;
    Ok(())
}

/// The records by number, without comparing: `None` if the numbers are sparse or one repeats.
///
/// Each number sets a bit, and its place is the count of the bits before. A table of places would
/// be 32 times as large, and its page faults would cost more than all the counting.
fn order_by_bits(records: &[Record]) -> Option<Vec<u32>> {
    let (mut lowest, mut highest) = (u64::MAX, 0);
    for record in records {
        (lowest, highest) = (lowest.min(record.number), highest.max(record.number));
    }
    let words = (highest - lowest) / 64 + 1;
    if words > records.len() as u64 {
        return None;
    }
    let bit_of = |record: &Record| {
        let bit = record.number - lowest;
        ((bit / 64) as usize, 1u64 << (bit % 64))
    };
    let mut bits = vec![0u64; words as usize];
    for record in records {
        let (word, bit) = bit_of(record);
        bits[word] |= bit;
    }
    let (mut before_word, mut total) = (Vec::with_capacity(bits.len()), 0);
    for word in &bits {
        before_word.push(total);
        total += word.count_ones();
    }
    if total as usize != records.len() {
        return None;
    }
    let mut order = vec![0; records.len()];
    for (index, record) in records.iter().enumerate() {
        let (word, bit) = bit_of(record);
        let place = before_word[word] + (bits[word] & (bit - 1)).count_ones();
        order[place as usize] = index as u32;
    }
    Some(order)
}

fn order_by_sorting(source: &Source, records: &[Record]) -> Result<Vec<u32>, Fault> {
    let mut order = (0..records.len())
        .map(|index| (records[index].number, index as u32))
        .collect_vec();
    order.order_unstable();
    let mut earliest_repeat: Option<(u32, u32)> = None;
    for place in 1..order.len() {
        let ((before, first), (number, second)) = (order[place - 1], order[place]);
        if before == number && earliest_repeat.is_none_or(|(_, other)| second < other) {
            earliest_repeat = Some((first, second));
        }
    }
    let Some((first, second)) = earliest_repeat else {
        return Ok(order.iter().map(|&(_, record)| record).collect_vec());
    };
    let (first, second) = (records[first as usize], records[second as usize]);
    let line = source.line(first.start as usize);
    let cause = format!(
        "#{} is defined twice; the first is on line {line}",
        first.number
    );
    Err(Fault::new(second.start as usize, ErrorKind::Syntax, cause))
}

/// Indexes `records`, which are in the order of their numbers.
pub(super) fn build(
    dictionary: &Dictionary,
    layouts: &[Layout<'_>],
    records: Vec<Record>,
    mut references: [Vec<Reference>; 2],
) -> Indexes {
    let mut shapes = Shapes::new();
    let shape_of_layout = layouts
        .iter()
        .map(|l| shapes.of_layout(dictionary, l))
        .collect_vec();
    let mut numbering = Numbering::of_ascending(&records);
    // A node has the size of a record, so this reuses the allocation.
    let as_node = |Record {
                       number,
                       start,
                       first_parameter,
                       layout,
                   }| {
        let shape = shape_of_layout[layout as usize];
        Node {
            number,
            shape,
            start,
            first_parameter,
            edited: UNEDITED,
        }
    };
    let mut nodes = records.into_iter().map(as_node).collect_vec();
    let mut nodes_by_shape = vec![Vec::new(); shapes.len()];
    for (index, node) in nodes.iter().enumerate() {
        nodes_by_shape[node.shape as usize].push(index as u32);
    }
    // In place again: the target becomes a node, and the position an attribute's key.
    for half in &mut references {
        for reference in half {
            let shape = &shapes[nodes[reference.record as usize].shape];
            reference.position = shape.keys[reference.position as usize];
            reference.target = u64::from(numbering.get(reference.target).unwrap_or_else(|| {
                numbering.insert(reference.target, nodes.len() as u32);
                nodes.push(Node::absent(reference.target));
                nodes.len() as u32 - 1
            }));
        }
    }
    let reverse = ReverseIndex::new(nodes.len(), &references);
    Indexes {
        nodes,
        numbering,
        shapes,
        nodes_by_shape,
        reverse,
    }
}
