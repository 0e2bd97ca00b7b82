//! The agenda: search nodes, ordered by the best match that each could give.
//!
//! A node is packed into words after its bound, so that comparing two is comparing slices. The
//! bound assumes the newest candidate for each element not yet picked. No match of the node
//! can rank above it, because every strategy is monotonic in the time tags.

use crate::branches::MOST_BRANCHES;
use crate::plan::Plan;
use crate::search::{TOP, is_element};
use crate::{ElementId, Engine, Rule};
use im::GenericOrdSet;
use im::shared_ptr::RcK;
use std::rc::Rc;

/// How many of the best nodes are kept outside the tree.
const FRONT: usize = 64;
/// The width of the length of each of a packed node's lists.
const COUNT_BITS: u32 = 21;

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

/// A partial match from which the search can go on.
#[derive(Clone, Copy)]
pub(crate) struct SearchNode<'a> {
    pub(crate) rule: usize,
    /// Which of the rule's plans it follows.
    pub(crate) entry: usize,
    /// Positive patterns take only elements whose ids are below this.
    pub(crate) ceiling: u64,
    /// The step after the picks takes only candidates below this.
    pub(crate) below: u64,
    /// The [round](crate::rounds) that it is left from, or 0.
    pub(crate) round: u64,
    pub(crate) picks: &'a [u64],
    /// Keys for the entry point's hinted variables.
    pub(crate) hints: &'a [u64],
    /// The picks of the whole matches that have been taken out of it, one after another.
    pub(crate) excluded: &'a [u64],
}

/// A node packed into words, after its bound if it is on the agenda.
pub(crate) type Packed = Rc<[u64]>;

impl<'a> SearchNode<'a> {
    #[inline]
    pub(crate) fn excludes(self, picks: &[u64]) -> bool {
        !self.excluded.is_empty() && self.excluded.chunks(picks.len()).any(|own| own == picks)
    }

    /// Adds it to some words. The lists are so short that a word at a time is quickest.
    #[inline(always)]
    pub(crate) fn pack(self, words: &mut Vec<u64>) {
        self.picks.iter().for_each(|&word| words.push(word));
        self.hints.iter().for_each(|&word| words.push(word));
        self.excluded.iter().for_each(|&word| words.push(word));
        let counts = (self.picks.len() << COUNT_BITS | self.hints.len()) as u64;
        let counts = counts << COUNT_BITS | self.excluded.len() as u64;
        let plan = (self.rule as u64) << 32 | self.entry as u64;
        words.extend_from_slice(&[self.ceiling, self.below, self.round, plan, counts]);
    }

    #[inline]
    pub(crate) fn unpack(words: &'a [u64]) -> Self {
        let Some((words, &[ceiling, below, round, plan, counts])) = words.split_last_chunk() else {
            unreachable!("every node ends with these five words")
        };
        let count = |place: u32| (counts >> (place * COUNT_BITS)) as usize % (1 << COUNT_BITS);
        let (words, excluded) = words.split_at(words.len() - count(0));
        let (words, hints) = words.split_at(words.len() - count(1));
        let picks = &words[words.len() - count(2)..];
        Self {
            rule: (plan >> 32) as usize,
            entry: plan as u32 as usize,
            ceiling,
            below,
            round,
            picks,
            hints,
            excluded,
        }
    }
}

/// One rule base's nodes. A new node is most often the best, and soon taken again, so the best
/// few are a stack. The rest are a persistent tree, which a version keeps by one pointer.
#[derive(Clone, Default)]
pub(crate) struct Agenda {
    /// Ascending, and all better than those in the tree. Empty only if the tree is.
    front: Vec<Packed>,
    rest: GenericOrdSet<Packed, RcK>,
    /// The strategy that the bounds were worked out for.
    strategy: Strategy,
    /// Its size when it was last cleared of nodes that can give nothing.
    swept_size: usize,
}

impl Agenda {
    pub(crate) fn size(&self) -> usize {
        self.front.len() + self.rest.len()
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<Packed> {
        let best = self.front.pop();
        if self.front.is_empty() {
            self.front.extend(self.rest.remove_max());
        }
        best
    }

    fn iter(&self) -> impl Iterator<Item = &Packed> {
        self.rest.iter().chain(&self.front)
    }

    pub(crate) fn retain(&mut self, keeps: impl Fn(SearchNode) -> bool) {
        let dropped: Vec<_> =
            self.rest.iter().filter(|words| !keeps(SearchNode::unpack(words))).cloned().collect();
        dropped.iter().for_each(|words| drop(self.rest.remove(words)));
        self.front.retain(|words| keeps(SearchNode::unpack(words)));
        if self.front.is_empty() {
            self.front.extend(self.rest.remove_max());
        }
        self.swept_size = self.size();
    }

    /// Whether a node with these words would come first.
    #[inline]
    pub(crate) fn would_be_first(&self, words: &[u64]) -> bool {
        self.front.last().is_none_or(|best| **best <= *words)
    }

    #[inline]
    fn insert(&mut self, words: Packed) {
        if self.front.last().is_none_or(|best| *best < words) {
            self.front.push(words);
        } else {
            match self.front.binary_search_by(|other| other.cmp(&words)) {
                Ok(_) => {}
                Err(0) => drop(self.rest.insert(words)),
                Err(position) => self.front.insert(position, words),
            }
        }
        if self.front.len() > FRONT {
            self.rest.extend(self.front.drain(..FRONT / 4));
        }
    }
}

/// Moves the last id to its place among the others, which are in descending order.
#[inline(always)]
fn sort_in_last(ids: &mut [u64]) {
    let mut place = ids.len() - 1;
    while place > 0 && ids[place - 1] < ids[place] {
        ids.swap(place - 1, place);
        place -= 1;
    }
}

impl Rule {
    /// How many words the bound of one of its nodes has.
    pub(crate) fn bound_length(&self) -> usize {
        2 * self.positives.len() + 5
    }
}

impl Engine {
    /// The strategy that a base's nodes are ranked by.
    #[inline]
    pub(crate) fn ranking_of(&self, base: usize) -> Strategy {
        self.state.agendas.get(base).map_or(Strategy::Lex, |agenda| agenda.strategy)
    }

    /// Writes the node's bound and then the node to `self.words`, and says whether every pattern
    /// has a candidate. `plan` may be left out when at most the seed is picked.
    pub(crate) fn rank(&mut self, rule: &Rule, plan: Option<&Plan>, node: SearchNode) -> bool {
        let strategy = self.ranking_of(rule.base.0);
        let depth_of = |position: usize| match plan {
            Some(plan) => plan.depths[position],
            None => usize::from(position != node.entry),
        };
        let tie_of = |position| node.picks.get(depth_of(position)).map_or(TOP, |pick| !pick);
        // The bound's words, most significant first: the salience; the strategy's own measure; the
        // elements, newest first; a zero; the specificity; the order of the rule and its branch; the
        // elements by pattern, inverted so that the older wins.
        let words = &mut self.words;
        words.clear();
        words.extend_from_slice(&[(rule.salience as u64) ^ (1 << 63), 0]);
        for (position, &alpha) in rule.positives.iter().enumerate() {
            let depth = depth_of(position);
            let id = match node.picks.get(depth) {
                Some(&pick) => pick,
                None if depth == node.picks.len() && node.below != TOP => node.below - 1,
                None => match self.network.alphas[alpha].all.below(node.ceiling) {
                    Some(newest) => newest,
                    None => return false,
                },
            };
            match strategy {
                Strategy::Latest(own) if own == position => words[1] = id,
                Strategy::Oldest(own) if own == position => words[1] = tie_of(position),
                _ => {}
            }
            words.push(id);
            sort_in_last(&mut words[2..]);
        }
        // The zero ends the tags, so that a match with more of them wins.
        let order = (rule.order * MOST_BRANCHES + rule.branch) as u64;
        words.extend_from_slice(&[0, rule.specificity, !order]);
        (0..rule.positives.len()).for_each(|position| words.push(tie_of(position)));
        node.pack(words);
        true
    }

    #[inline]
    pub(crate) fn schedule(&mut self, rule: &Rule, plan: Option<&Plan>, node: SearchNode) {
        if self.rank(rule, plan, node) {
            self.schedule_ranked(rule.base.0);
        }
    }

    /// Schedules the node that was ranked last.
    pub(crate) fn schedule_ranked(&mut self, base: usize) {
        let words = self.copy_of_words();
        let agenda = self.agenda_mut(base);
        agenda.insert(words);
        // A node whose element has gone is dropped only when it comes first, which may be never.
        if agenda.size() > 4 * agenda.swept_size + 1024 {
            let mut agenda = std::mem::take(agenda);
            agenda.retain(|node| self.is_live(node));
            self.state.agendas[base] = agenda;
        }
    }

    /// `self.words`, in the memory of a node that has been explored if that will do.
    #[inline]
    fn copy_of_words(&mut self) -> Packed {
        if let Some(mut spare) = self.spare_node.take_if(|own| own.len() == self.words.len())
            && let Some(words) = Rc::get_mut(&mut spare)
        {
            words.copy_from_slice(&self.words);
            return spare;
        }
        self.words[..].into()
    }

    #[inline(always)]
    pub(crate) fn agenda_mut(&mut self, base: usize) -> &mut Agenda {
        let agendas = &mut self.state_mut().agendas;
        if base >= agendas.len() {
            agendas.resize_with(base + 1, Agenda::default);
        }
        &mut agendas[base]
    }

    /// Whether the node's rule and all its picked elements still exist, and its round is not over.
    #[inline]
    pub(crate) fn is_live(&self, node: SearchNode) -> bool {
        self.rules[node.rule].is_some()
            && node
                .picks
                .iter()
                .all(|&pick| !is_element(pick) || self.memory.get(ElementId(pick)).is_some())
            && !self.rounds.is_over(node)
    }

    /// Ranks a base's nodes afresh if its strategy has changed.
    #[inline]
    pub(crate) fn follow_strategy(&mut self, base: usize) {
        let strategy = self.bases[base].strategy.unwrap_or(self.strategy);
        if self.state.agendas.get(base).is_none_or(|agenda| agenda.strategy != strategy) {
            let old =
                std::mem::replace(self.agenda_mut(base), Agenda { strategy, ..Agenda::default() });
            old.iter().for_each(|words| self.reschedule(SearchNode::unpack(words)));
        }
    }

    /// Schedules a node that was made earlier.
    pub(crate) fn reschedule(&mut self, node: SearchNode) {
        if let Some(rule) = self.rules[node.rule].clone().filter(|_| self.is_live(node)) {
            self.schedule(&rule, rule.plans[node.entry].get().map(Box::as_ref), node);
        }
    }
}
