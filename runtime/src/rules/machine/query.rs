//! `QUERY`, and the indexes behind its shortcuts.

use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::HashMap;
use foldhash::fast::FixedState;
use stepmap_schema::{AggregateKind, AttributeId};

use super::expression::logical;
use super::{Machine, Outcome, expected, is_identical};
use crate::rules::aggregate::{Aggregate, Form, Members};
use crate::rules::program::{Expr, Matching, Query, Shortcut, Slot};
use crate::rules::value::{Logical, Value};

/// Up to this many members, testing them all is as quick as any shortcut.
const FEW_MEMBERS: usize = 8;

/// The positions of a source's members, by the hash of their keys.
type Positions = HashMap<u64, Vec<usize>>;

/// The source that a query last ran on. It is indexed when it comes a second time.
pub(super) struct SourceIndex {
    source: Value,
    state: IndexState,
}

enum IndexState {
    SeenOnce,
    Ready(Arc<Positions>),
    Impossible,
}

impl<'m> Machine<'m> {
    #[inline(never)]
    pub(super) fn query(&mut self, query: &'m Query) -> Outcome {
        let source = self.eval(&query.source)?;
        let Some(aggregate) = source.as_aggregate() else {
            return if source.is_unset() {
                Ok(Value::UNSET)
            } else {
                expected("an aggregate to query", &source)
            };
        };
        let members = aggregate.members();
        let mut selected = Members::new();
        if aggregate.form.is(AggregateKind::Array) {
            // An array keeps its size; what is not selected becomes indeterminate.
            for member in members {
                selected.push(if self.selects(query, member)? {
                    member.clone()
                } else {
                    Value::UNSET
                });
            }
            return Ok(Aggregate::new(aggregate.form, selected).into());
        }
        let candidates = self.candidates(query, &source);
        for index in 0..candidates.as_ref().map_or(members.len(), Vec::len) {
            let member = &members[candidates
                .as_ref()
                .map_or(index, |positions| positions[index])];
            if self.selects(query, member)? {
                selected.push(member.clone());
            }
        }
        if selected.len() == members.len() && aggregate.form.low == 0 {
            return Ok(source.data.clone().into());
        }
        Ok(Aggregate::new(
            Form {
                low: 0,
                ..aggregate.form
            },
            selected,
        )
        .into())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn selects(&mut self, query: &'m Query, member: &Value) -> Outcome<bool> {
        self.spend(1)?;
        self.stack[self.base + query.variable].set(member.clone());
        Ok(!member.is_unset() && self.test(&query.condition)? == Logical::True)
    }

    /// The positions that the condition can select, in order. Where a shortcut fails, every
    /// member is tested, which then meets the failure only if the rule itself does.
    fn candidates(&mut self, query: &'m Query, source: &Value) -> Option<Vec<usize>> {
        let shortcut = query
            .shortcut
            .as_ref()
            .filter(|_| source.members().len() > FEW_MEMBERS)?;
        let positions = self.index(shortcut, query.variable, source)?;
        let hashes = self.probe(shortcut, source.members().len()).ok()??;
        let mut found: Vec<usize> = hashes
            .iter()
            .filter_map(|hash| positions.get(hash))
            .flatten()
            .copied()
            .collect();
        found.sort_unstable();
        found.dedup();
        Some(found)
    }

    fn index(
        &mut self,
        shortcut: &'m Shortcut,
        variable: Slot,
        source: &Value,
    ) -> Option<Arc<Positions>> {
        let (Shortcut::Join { site, .. } | Shortcut::Witnesses { site, .. }) = shortcut;
        let known = self
            .caches
            .indexes
            .get(site)
            .filter(|known| is_identical(&known.source, source));
        let (positions, state) = match known.map(|known| &known.state) {
            Some(IndexState::Ready(positions)) => return Some(Arc::clone(positions)),
            Some(IndexState::Impossible) => return None,
            Some(IndexState::SeenOnce) => {
                match self.build_index(shortcut, variable, source).map(Arc::new) {
                    Some(positions) => (Some(Arc::clone(&positions)), IndexState::Ready(positions)),
                    None => (None, IndexState::Impossible),
                }
            }
            None => (None, IndexState::SeenOnce),
        };
        self.caches.indexes.insert(
            *site,
            SourceIndex {
                source: source.clone(),
                state,
            },
        );
        positions
    }

    fn build_index(
        &mut self,
        shortcut: &'m Shortcut,
        variable: Slot,
        source: &Value,
    ) -> Option<Positions> {
        let mut positions = Positions::default();
        for (position, member) in source.members().iter().enumerate() {
            let hashes = match shortcut {
                Shortcut::Join { key, matching, .. } => {
                    self.stack[self.base + variable] = member.clone();
                    self.hashes(key, *matching, Matching::KeyHoldsProbe).ok()?
                }
                Shortcut::Witnesses { owners, .. } => {
                    let has_the_inverses = owners.iter().all(|&owner| self.is_a(member, owner));
                    vec![member.as_instance().filter(|_| has_the_inverses)?.into()]
                }
            };
            hashes
                .into_iter()
                .for_each(|hash| positions.entry(hash).or_default().push(position));
        }
        Some(positions)
    }

    /// The hashes to look up, or `None` if that would not narrow the search.
    fn probe(&mut self, shortcut: &'m Shortcut, members: usize) -> Outcome<Option<Vec<u64>>> {
        match shortcut {
            Shortcut::Join {
                probe, matching, ..
            } => {
                let hashes = self.hashes(probe, *matching, Matching::ProbeHoldsKey)?;
                Ok((hashes.len() < members).then_some(hashes))
            }
            Shortcut::Witnesses { search, .. } => {
                let earlier = self.witnesses.len();
                let for_a_stranger = self.eval(search);
                let witnesses = self.witnesses.drain(earlier..).map(u64::from).collect();
                Ok((logical(&for_a_stranger?)? != Logical::True).then_some(witnesses))
            }
        }
    }

    /// The hash of one side of a join, or of each of its members if it is the side that `holds`.
    fn hashes(&mut self, side: &'m Expr, matching: Matching, holds: Matching) -> Outcome<Vec<u64>> {
        let value = self.eval(side)?;
        self.spend_on_members(value.size().weight as usize)?;
        match matching {
            _ if value.is_unset() => Ok(Vec::new()),
            Matching::Equal => Ok(vec![self.value_hash(&value)?]),
            _ if matching != holds => Ok(vec![FixedState::default().hash_one(&value)]),
            _ if value.as_aggregate().is_none() => expected("an aggregate", &value),
            _ => Ok(value
                .members()
                .iter()
                .map(|member| FixedState::default().hash_one(member))
                .collect()),
        }
    }

    /// Notes what the members of `operand` refer to by `attribute`, and returns an empty set.
    #[inline(never)]
    pub(super) fn witness(&mut self, operand: &'m Expr, attribute: AttributeId) -> Outcome {
        let users = self.eval(operand)?;
        if users.as_aggregate().is_none() {
            return if users.is_unset() {
                Ok(Value::UNSET)
            } else {
                expected("an aggregate", &users)
            };
        }
        for (kind, values) in users
            .members()
            .iter()
            .filter_map(|user| self.population.entity(user))
        {
            if let Some(position) = self.kinds.get(kind).position(attribute) {
                self.spend(1 + values[position].size().weight as usize)?;
                values[position].for_each_instance(&mut |member| self.witnesses.push(member));
            }
        }
        Ok(Aggregate::empty(Form::of(AggregateKind::Set)).into())
    }
}
