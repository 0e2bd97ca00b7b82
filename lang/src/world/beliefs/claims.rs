//! Keeping names apart. Each name that is shown has one holder, and whatever else
//! [wants](super::wanted) it gets a number, as in `valve#2`.
//!
//! Nothing is done until a name is asked for. All the tags and paths given since the last question
//! are then claimed, oldest first, so the numbers do not depend on what is printed first. Each is
//! claimed once, which keeps naming linear.

use super::wanted::{Standing, Wanted};
use crate::World;
use cool_tms::Prop;
use rustc_hash::{FxHashMap, FxHashSet};

/// What is named.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Holder {
    Proposition(Prop),
    /// A choice, by its first option, or a quantity, by its anchor.
    Home(Prop),
}

impl Holder {
    fn prop(self) -> Prop {
        let (Self::Proposition(prop) | Self::Home(prop)) = self;
        prop
    }
}

/// The names of one kind of holder. A holder keeps its former names until another needs them.
#[derive(Default)]
struct Register {
    holders: FxHashMap<String, Holder>,
    /// The number that a holder was given for a name that was taken.
    numbers: FxHashMap<(Holder, String), usize>,
    /// The highest number in use for each such name.
    highest: FxHashMap<String, usize>,
}

#[derive(Default)]
pub(super) struct Claims {
    propositions: Register,
    homes: Register,
    /// Those made or renamed since the last question; `None` stands for all.
    unclaimed: Option<Vec<Prop>>,
    /// Whether everything has a fixed name of its own, so that no register is needed yet.
    is_settled: bool,
}

impl Claims {
    fn register(&mut self, holder: Holder) -> &mut Register {
        match holder {
            Holder::Proposition(_) => &mut self.propositions,
            Holder::Home(_) => &mut self.homes,
        }
    }

    /// Records that a proposition, or the quantity of an anchor, is new or has been renamed.
    #[inline]
    pub(super) fn note(&mut self, prop: Prop, proposition_count: usize) {
        self.is_settled = false;
        if let Some(unclaimed) = &mut self.unclaimed {
            unclaimed.push(prop);
            if unclaimed.len() > 2 * proposition_count {
                self.unclaimed = None;
            }
        }
    }

    /// Frees the names of propositions that have been reclaimed.
    pub(super) fn release(&mut self, reclaimed: &[Prop]) {
        let is_unused = self.propositions.holders.is_empty() && self.homes.holders.is_empty();
        if reclaimed.is_empty() || is_unused {
            return;
        }
        let reclaimed: FxHashSet<_> = reclaimed.iter().copied().collect();
        for Register { holders, numbers, highest } in [&mut self.propositions, &mut self.homes] {
            holders.retain(|_, holder| !reclaimed.contains(&holder.prop()));
            numbers.retain(|(holder, _), _| !reclaimed.contains(&holder.prop()));
            let in_use: FxHashSet<_> = numbers.keys().map(|(_, name)| name).collect();
            highest.retain(|name, _| in_use.contains(name));
        }
    }
}

fn numbered(name: &str, number: usize) -> String {
    format!("{name}#{number}")
}

impl World {
    /// Says that every live proposition has been given a tag or a [fixed path](Self::fixed_path),
    /// and that no two are alike. Names that were shown before are forgotten.
    pub fn settle_names(&mut self) {
        *self.beliefs.claims.get_mut() = Claims { is_settled: true, ..Claims::default() };
    }

    /// The name that a holder is shown under, given the one that it wants.
    pub(super) fn unique_name(&self, holder: Holder, wanted: Wanted) -> String {
        let is_settled = self.beliefs.claims.borrow().is_settled;
        if is_settled && wanted.standing == Standing::Tag && !self.is_gone(holder) {
            return wanted.text;
        }
        self.claim_given_names();
        self.claim(holder, wanted)
    }

    /// The live proposition that is shown under this name, or was, or has it in reserve.
    pub(super) fn holder_of_name(&self, name: &str) -> Option<Prop> {
        self.claim_given_names();
        let holder = self.beliefs.claims.borrow().propositions.holders.get(name).copied();
        holder.filter(|&holder| !self.is_gone(holder)).map(Holder::prop)
    }

    fn claim_given_names(&self) {
        let unclaimed = self.beliefs.claims.borrow_mut().unclaimed.replace(Vec::new());
        let all = || (0..self.heap.propositions.len()).map(Prop::from_index).collect();
        let mut props = unclaimed.unwrap_or_else(all);
        props.retain(|&prop| !self.beliefs.is_retired(prop));
        props.sort_by_key(|&prop| self.beliefs.made_at(prop));
        props.dedup();
        // Options are named after their choices, so those go first.
        let homes = props.iter().map(|&prop| Holder::Home(prop));
        for holder in homes.chain(props.iter().map(|&prop| Holder::Proposition(prop))) {
            let Some(given) = self.given_to(holder) else { continue };
            // A path that is taken gets a number only if there is no better name.
            let is_free = self.can_take(holder, &given, self.holder(holder, &given.text));
            if let Some(wanted) = if is_free { Some(given) } else { self.wanted_by(holder) } {
                self.claim(holder, wanted);
            }
        }
    }

    fn claim(&self, claimant: Holder, wanted: Wanted) -> String {
        let holder = self.holder(claimant, &wanted.text);
        if holder == Some(claimant) && wanted.standing != Standing::Misleading {
            return wanted.text;
        }
        let name = match self.can_take(claimant, &wanted, holder) {
            true => wanted.text,
            false => numbered(&wanted.text, self.number_for(claimant, &wanted.text)),
        };
        self.beliefs.claims.borrow_mut().register(claimant).holders.insert(name.clone(), claimant);
        name
    }

    /// Who holds a name in a claimant's register.
    fn holder(&self, claimant: Holder, name: &str) -> Option<Holder> {
        self.beliefs.claims.borrow_mut().register(claimant).holders.get(name).copied()
    }

    fn is_gone(&self, holder: Holder) -> bool {
        self.beliefs.is_retired(holder.prop())
    }

    /// What backtracking has left behind gives way to what is live, but not to others like it.
    fn gives_way(&self, holder: Holder, claimant: Holder) -> bool {
        holder == claimant || (self.is_gone(holder) && !self.is_gone(claimant))
    }

    fn can_take(&self, claimant: Holder, wanted: &Wanted, holder: Option<Holder>) -> bool {
        if wanted.standing == Standing::Misleading {
            return false;
        }
        let Some(holder) = holder.filter(|&holder| !self.gives_way(holder, claimant)) else {
            return true;
        };
        if self.is_gone(claimant) && !self.is_gone(holder) {
            return false;
        }
        // A look-up by a local path gives the oldest that it named, whatever that is shown as.
        let was_given_it = || self.given_to(holder).is_some_and(|given| given.text == wanted.text);
        if wanted.standing == Standing::Local && was_given_it() {
            return false;
        }
        // What has no name of its own keeps the stand-in that it was given.
        let Some(rival) = self.wanted_by(holder) else { return wanted.standing > Standing::Local };
        match wanted.text.strip_prefix(&rival.text) {
            Some("") => wanted.standing > rival.standing,
            Some(rest) => !rest.starts_with('#'),
            None => true,
        }
    }

    fn number_for(&self, claimant: Holder, name: &str) -> usize {
        let mut claims = self.beliefs.claims.borrow_mut();
        let Register { holders, numbers, highest } = claims.register(claimant);
        let is_free = |number| {
            holders.get(&numbered(name, number)).is_none_or(|&own| self.gives_way(own, claimant))
        };
        let key = (claimant, name.to_owned());
        if let Some(&number) = numbers.get(&key).filter(|&&number| is_free(number)) {
            return number;
        }
        let highest = highest.entry(name.to_owned()).or_insert(1);
        while *highest > 1 && is_free(*highest) {
            *highest -= 1;
        }
        *highest += 1;
        while !is_free(*highest) {
            *highest += 1;
        }
        numbers.insert(key, *highest);
        *highest
    }
}
