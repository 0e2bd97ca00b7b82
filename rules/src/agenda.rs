//! The agenda: places to search from, ordered by the best match that each could give.
//!
//! A place is packed into words behind its bound, so that comparing two is comparing slices. The
//! bound puts the newest candidate in place of each element not yet picked. It never underrates,
//! because every strategy is monotonic in the tags.

use crate::plan::{Plan, Source};
use crate::search::{Picks, TOP, is_element};
use crate::{ElementId, Engine, Rule};
use im::GenericOrdSet;
use im::shared_ptr::RcK;
use smallvec::SmallVec;
use std::rc::Rc;

/// How matches are ranked. Every strategy ends with LEX.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub enum Strategy {
    /// The newest elements, then the more specific rule, the earlier rule, the older tags.
    #[default]
    Lex,
    /// First, the newest element for the positive condition at this position. At 0 this is MEA.
    Latest(usize),
    /// First, the oldest element for the positive condition at this position.
    Oldest(usize),
}

/// Where a search can start.
#[derive(Clone, PartialEq)]
pub(crate) struct Place {
    pub(crate) rule: usize,
    /// Which of the rule's plans it follows.
    pub(crate) opening: usize,
    pub(crate) ceiling: u64,
    /// The step after the picks takes only candidates below this.
    pub(crate) below: u64,
    pub(crate) picks: Picks,
    /// Keys for the opening's hinted variables.
    pub(crate) hints: SmallVec<[u64; 4]>,
}

pub(crate) type Words = SmallVec<[u64; 40]>;
const TRAILER: usize = 4;

impl Place {
    fn pack(&self, words: &mut Words) {
        words.extend_from_slice(&self.picks);
        words.extend_from_slice(&self.hints);
        let counts = (self.picks.len() as u64) << 32 | self.hints.len() as u64;
        words.extend_from_slice(&[
            self.ceiling,
            self.below,
            (self.rule as u64) << 32 | self.opening as u64,
            counts,
        ]);
    }

    fn unpack(words: &[u64]) -> Self {
        let Some((words, &[ceiling, below, plan, counts])) = words.split_last_chunk::<TRAILER>()
        else {
            unreachable!("every place has a trailer")
        };
        let (words, hints) = words.split_at(words.len() - counts as u32 as usize);
        let picks = &words[words.len() - (counts >> 32) as usize..];
        let (rule, opening) = ((plan >> 32) as usize, plan as u32 as usize);
        Self { rule, opening, ceiling, below, picks: picks.into(), hints: hints.into() }
    }
}

/// One rule base's places. It is persistent, so a version keeps it by one pointer.
#[derive(Clone, Default)]
pub(crate) struct Agenda {
    places: GenericOrdSet<Rc<[u64]>, RcK>,
    /// The strategy that the bounds were worked out for.
    strategy: Strategy,
    /// Its size when it was last cleared of places that can give nothing.
    swept_size: usize,
}

impl Agenda {
    pub(crate) fn size(&self) -> usize {
        self.places.len()
    }

    pub(crate) fn pop(&mut self) -> Option<Place> {
        self.places.remove_max().map(|words| Place::unpack(&words))
    }

    pub(crate) fn retain(&mut self, keeps: impl Fn(&Place) -> bool) {
        self.places =
            self.places.iter().filter(|words| keeps(&Place::unpack(words))).cloned().collect();
        self.swept_size = self.places.len();
    }

    /// Whether a place with these words would come first.
    pub(crate) fn is_led_by(&self, words: &[u64]) -> bool {
        self.places.get_max().is_none_or(|best| **best <= *words)
    }

    pub(crate) fn insert(&mut self, words: &[u64]) {
        self.places.insert(words.into());
    }
}

impl Engine {
    /// The place behind its bound, unless some pattern has no candidate. `plan` may be left out
    /// when at most the seed is picked.
    pub(crate) fn rank(&self, rule: &Rule, plan: Option<&Plan>, place: &Place) -> Option<Words> {
        let mut ids: Picks = SmallVec::from_elem(0, rule.positives.len());
        let position = |depth: usize| match plan.map(|plan| &plan.steps[depth].source) {
            Some(Source::Facts(join)) => Some(join.position),
            Some(Source::Members { .. }) => None,
            None => Some(place.opening),
        };
        for (depth, &pick) in place.picks.iter().enumerate() {
            position(depth).into_iter().for_each(|position| ids[position] = pick);
        }
        let picked = ids.clone();
        if place.below != TOP
            && let Some(next) = position(place.picks.len())
        {
            ids[next] = place.below - 1;
        }
        for (id, &set) in ids.iter_mut().zip(&rule.positives).filter(|(id, _)| **id == 0) {
            *id = self.network.sets[set].all.below(place.ceiling)?;
        }
        let mut words = Words::new();
        words.push(
            match self
                .state
                .agendas
                .get(rule.base.0)
                .map_or(Strategy::Lex, |agenda| agenda.strategy)
            {
                Strategy::Lex => 0,
                Strategy::Latest(position) => ids.get(position).copied().unwrap_or(0),
                Strategy::Oldest(position) => picked.get(position).map_or(0, |id| !id),
            },
        );
        ids.sort_unstable_by(|a, b| b.cmp(a));
        words.extend_from_slice(&ids);
        words.extend_from_slice(&[0, rule.specificity, !(rule.order as u64)]);
        words.extend(picked.iter().map(|id| !id));
        place.pack(&mut words);
        Some(words)
    }

    pub(crate) fn schedule(&mut self, rule: &Rule, plan: Option<&Plan>, place: &Place) {
        if let Some(words) = self.rank(rule, plan, place) {
            let agenda = self.agenda_mut(rule.base.0);
            agenda.insert(&words);
            if agenda.places.len() > 2 * agenda.swept_size + 1024 {
                self.sweep(rule.base.0);
            }
        }
    }

    pub(crate) fn agenda_mut(&mut self, base: usize) -> &mut Agenda {
        let agendas = &mut self.state_mut().agendas;
        agendas.resize(agendas.len().max(base + 1), Agenda::default());
        &mut agendas[base]
    }

    pub(crate) fn is_open(&self, place: &Place) -> bool {
        self.rules[place.rule].is_some()
            && place
                .picks
                .iter()
                .all(|&pick| !is_element(pick) || self.memory.get(ElementId(pick)).is_some())
    }

    /// Drops the places that have lost an element. They would otherwise sink and stay.
    fn sweep(&mut self, base: usize) {
        let mut agenda = std::mem::take(self.agenda_mut(base));
        agenda.retain(|place| self.is_open(place));
        *self.agenda_mut(base) = agenda;
    }

    /// Ranks a base's places afresh if its strategy has changed.
    pub(crate) fn follow_strategy(&mut self, base: usize) {
        let strategy = self.bases[base].strategy.unwrap_or(self.strategy);
        if self.state.agendas.get(base).is_some_and(|agenda| agenda.strategy == strategy) {
            return;
        }
        let old =
            std::mem::replace(self.agenda_mut(base), Agenda { strategy, ..Agenda::default() });
        old.places.iter().for_each(|words| self.reschedule(&Place::unpack(words)));
    }

    /// Schedules a place that was made earlier.
    pub(crate) fn reschedule(&mut self, place: &Place) {
        if let Some(rule) = self.rules[place.rule].clone().filter(|_| self.is_open(place)) {
            self.schedule(&rule, rule.plans[place.opening].get(), place);
        }
    }
}
