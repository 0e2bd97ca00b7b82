//! What is remembered of an aggregate in one context: its last value, and perhaps its members.

use super::{Memo, Reason, Watcher};
use crate::{Element, Summary};
use cool_objects::Value;
use std::collections::{BTreeMap, BTreeSet};

const BYTES_PER_MEMBER: usize = 64;

#[derive(Default)]
pub(crate) struct Group {
    /// The last value, if there was one.
    pub(crate) value: Option<Value>,
    /// How often its alpha memories had changed by then.
    pub(crate) changes: Option<u64>,
    /// How often it has been worked out.
    pub(crate) evaluations: usize,
    /// The elements below this id are among the members, if they match.
    pub(crate) seen_to: u64,
    /// The operand of each match, by the tag that its fact was made with.
    members: BTreeMap<u64, Value>,
    /// Of the operands that are fixnums: their sum, and for a minimum or a maximum each with its tag.
    sum: i128,
    sorted: BTreeSet<(i64, u64)>,
    /// How many operands are no fixnums.
    others: usize,
}

impl Group {
    pub(super) fn remove(&mut self, made: u64) {
        match self.members.remove(&made).map(Value::as_fixnum) {
            Some(Some(number)) => {
                self.sum -= i128::from(number);
                self.sorted.remove(&(number, made));
            }
            Some(None) => self.others -= 1,
            None => {}
        }
    }

    /// The summary of the members, if that takes no pass over them.
    pub(crate) fn quick_summary(&self, summary: Summary) -> Option<Value> {
        let number = match summary {
            Summary::Count => return Some(Value::count(self.members.len())),
            _ if self.others > 0 => return None,
            Summary::Sum => i64::try_from(self.sum).ok()?,
            Summary::Min => self.sorted.first()?.0,
            Summary::Max => self.sorted.last()?.0,
            Summary::Collect => return None,
        };
        Value::fixnum(number)
    }

    /// In the order that their facts were made.
    pub(crate) fn operands(&self) -> impl Iterator<Item = Value> {
        self.members.values().copied()
    }

    pub(super) fn trace(&self, reach: &mut impl FnMut(Value)) {
        self.value.into_iter().for_each(&mut *reach);
        if self.others > 0 {
            self.operands().for_each(reach);
        }
    }
}

impl Memo {
    /// Adds an element's match to a group, until the element is removed.
    pub(crate) fn add_member(
        &mut self,
        group: usize,
        summary: Summary,
        element: &Element,
        operand: Value,
    ) {
        let (own, made) = (&mut self.groups[group], element.made);
        own.members.insert(made, operand);
        match operand.as_fixnum() {
            Some(number) => {
                own.sum += i128::from(number);
                if matches!(summary, Summary::Min | Summary::Max) {
                    own.sorted.insert((number, made));
                }
            }
            None => own.others += 1,
        }
        self.bytes += BYTES_PER_MEMBER;
        self.watch(Reason::removal(element.id.0).event, Watcher::Member { group, made });
    }
}
