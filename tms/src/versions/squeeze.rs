//! Shortens a run of undo records to its net effect, so that holding a version through any number
//! of changes costs only what differs.
//!
//! Records apply from back to front. A squeezed run passes only through states that hold less than
//! some state of the original, so they are consistent too.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::Prop;
use crate::versions::Record;

pub(crate) fn squeeze(run: &mut VecDeque<Record>) {
    let (mut records, mut seen, mut touched) = (Vec::new(), FxHashSet::default(), Vec::new());
    // Among hypotheses alone, the first record on each proposition says where it ends up. Releasing
    // them all beforehand makes room.
    let release_all = |records: &mut Vec<_>, touched: &mut Vec<Prop>| {
        records.extend(touched.drain(..).map(Record::Release));
    };
    for record in without_cancelled_records(run) {
        match record {
            Record::Hold(hypothesis) if seen.insert(hypothesis.term.prop()) => {
                touched.push(hypothesis.term.prop());
                records.push(record);
            }
            Record::Release(prop) if seen.insert(prop) => touched.push(prop),
            Record::Hold(_) | Record::Release(_) => {}
            Record::Assert(..) | Record::Unassert(_) | Record::Add(..) | Record::Remove(_) => {
                touched.iter().for_each(|prop| _ = seen.remove(prop));
                release_all(&mut records, &mut touched);
                records.push(record);
            }
            _ => records.push(record),
        }
    }
    release_all(&mut records, &mut touched);
    run.extend(records);
}

/// Drains a run, leaving out what both came and went in it, and what is overwritten.
fn without_cancelled_records(run: &mut VecDeque<Record>) -> impl Iterator<Item = Record> + use<> {
    let mut kept: Vec<Option<Record>> = Vec::with_capacity(run.len());
    let (mut constraints, mut daemons) = (FxHashMap::default(), FxHashMap::default());
    let (mut has_withdrawn, mut has_queue, mut has_reasoning) = (false, false, false);
    for record in run.drain(..) {
        match &record {
            Record::Remove(id) => _ = constraints.insert(*id, kept.len()),
            Record::Detach(id) => _ = daemons.insert(*id, kept.len()),
            Record::SetWithdrawn(_) if std::mem::replace(&mut has_withdrawn, true) => continue,
            Record::SetQueue(_) if std::mem::replace(&mut has_queue, true) => continue,
            Record::SetReasoning(_) if std::mem::replace(&mut has_reasoning, true) => continue,
            _ => {}
        }
        let counterpart = match &record {
            Record::Add(id, _) => constraints.remove(id),
            Record::Attach(daemon) => daemons.remove(&daemon.id),
            _ => None,
        };
        match counterpart {
            Some(place) => kept[place] = None,
            None => kept.push(Some(record)),
        }
    }
    kept.into_iter().flatten()
}
