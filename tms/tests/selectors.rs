//! Selectors, cheapest repairs and supports, against brute force in both modes.

use cool_tms::{
    Change, Details, DropCheapest, Error, Formulas, KeepHighestPriority, Outcome, Prop, Reasoning,
    Selector, Step, Term, Tms, Truth, Tuning,
};
use fastrand::Rng;

const PROPOSITIONS: usize = 9;

/// The terms that hold weigh no more than `most`. Their propositions are distinct.
#[derive(Clone, Debug)]
struct Limit {
    weighted: Vec<(i64, Term)>,
    most: i64,
}

impl Limit {
    fn random(random: &mut Rng, props: &[Prop]) -> Self {
        let mut props = props.to_vec();
        random.shuffle(&mut props);
        let is_clause = random.u8(..4) > 0;
        props.truncate(if is_clause { random.usize(2..4) } else { random.usize(3..8) });
        let mut member = |prop| {
            (if is_clause { 1 } else { random.i64(1..6) }, Term::new(prop, random.u8(..4) > 0))
        };
        let weighted: Vec<_> = props.into_iter().map(&mut member).collect();
        let total: i64 = weighted.iter().map(|member| member.0).sum();
        Self { weighted, most: if is_clause { total - 1 } else { total / 2 } }
    }

    fn slack(&self, holds: impl Fn(Term) -> bool) -> i64 {
        self.most - self.weighted.iter().filter(|own| holds(own.1)).map(|own| own.0).sum::<i64>()
    }

    fn as_change(&self, tms: &Tms) -> Change {
        let mut formulas = Formulas::default();
        let parts: Vec<_> = self.weighted.iter().map(|&(w, t)| (w, formulas.term(t))).collect();
        let within = formulas.sum_at_most(self.most, &parts);
        formulas.require(within, 0);
        Change::Add(tms.compile(&formulas))
    }
}

fn is_satisfiable(limits: &[Limit], terms: &[Term]) -> bool {
    (0..1 << PROPOSITIONS).any(|bits: u32| {
        let holds = |term: Term| (bits >> term.prop().index() & 1 == 1) == term.is_positive();
        terms.iter().all(|&term| holds(term)) && limits.iter().all(|own| own.slack(holds) >= 0)
    })
}

fn survives_propagation(limits: &[Limit], terms: &[Term]) -> bool {
    let mut known = terms.to_vec();
    loop {
        let count = known.len();
        for limit in limits {
            let slack = limit.slack(|term| known.contains(&term));
            if slack < 0 {
                return false;
            }
            for &(weight, term) in &limit.weighted {
                if weight > slack && !known.contains(&term) && !known.contains(&!term) {
                    known.push(!term);
                }
            }
        }
        if known.len() == count {
            return known.iter().all(|&term| !known.contains(&!term));
        }
    }
}

fn subsets(terms: &[Term]) -> impl Iterator<Item = Vec<Term>> {
    let subset = |bits: u32| (0..terms.len()).filter(move |at| bits >> at & 1 == 1);
    (0..1 << terms.len()).map(move |bits| subset(bits).map(|at| terms[at]).collect())
}

fn without(terms: &[Term], gone: &[Term]) -> Vec<Term> {
    terms.iter().copied().filter(|term| !gone.contains(term)).collect()
}

/// Withdraws a member of each conflict and some bystanders, and has them tried again.
struct Sweeping {
    random: Rng,
    losers: Vec<Term>,
}

impl Selector for Sweeping {
    fn select_all(&mut self, tms: &mut Tms, conflict: &[Term]) -> Result<Vec<Term>, Error> {
        let mut losers = tms.hypotheses();
        losers.retain(|term| conflict.last() == Some(term) || self.random.u8(..3) == 0);
        self.losers.extend(&losers);
        Ok(losers)
    }

    fn reinstate(&self) -> bool {
        true
    }
}

/// A hypothesis as it was made. Its cost is in tenths.
#[derive(Clone, Copy)]
struct Held {
    term: Term,
    priority: i64,
    tenths: u32,
}

struct Program {
    random: Rng,
    tms: Tms,
    props: Vec<Prop>,
    limits: Vec<Limit>,
    /// Oldest first.
    held: Vec<Held>,
    is_complete: bool,
}

impl Program {
    fn new(seed: u64) -> Self {
        let (mut random, mut tms) = (Rng::with_seed(seed), Tms::default());
        let is_complete = random.bool();
        if is_complete {
            tms.set_reasoning(Reasoning::Complete).unwrap();
            if random.bool() {
                tms.set_tuning(Tuning { hitting_sets: 0, ..Tuning::default() });
            }
        }
        let props = (0..PROPOSITIONS).map(|_| tms.proposition()).collect();
        Self { random, tms, props, limits: Vec::new(), held: Vec::new(), is_complete }
    }

    fn term(&mut self) -> Term {
        Term::new(self.props[self.random.usize(..PROPOSITIONS)], self.random.u8(..4) > 0)
    }

    fn fits(&self, terms: &[Term]) -> bool {
        match self.is_complete {
            true => is_satisfiable(&self.limits, terms),
            false => survives_propagation(&self.limits, terms),
        }
    }

    fn tenths(&self, terms: &[Term]) -> u32 {
        self.held.iter().filter(|own| terms.contains(&own.term)).map(|own| own.tenths).sum()
    }

    /// Checks that the losers are a repair, that none can be spared, and that none is cheaper.
    fn check_cheapest(&self, held: &[Term], losers: &[Term], fits: impl Fn(&[Term]) -> bool) {
        let repairs = subsets(held).filter(|gone| fits(&without(held, gone)));
        assert_eq!(repairs.map(|gone| self.tenths(&gone)).min(), Some(self.tenths(losers)));
        let kept = without(held, losers);
        assert!(fits(&kept) && losers.iter().all(|&back| !fits(&[&kept[..], &[back]].concat())));
    }

    fn keep_each_that_fits(&self, mut kept: Vec<Term>, candidates: &[Term]) -> Vec<Term> {
        for &candidate in candidates {
            kept.push(candidate);
            if !self.fits(&kept) {
                kept.pop();
            }
        }
        kept
    }

    fn change(&mut self) {
        let (term, priority, tenths) = (self.term(), self.random.i64(0..3), self.random.u32(..8));
        let new = (self.random.u8(..5) > 0).then_some(Held { term, priority, tenths });
        let change = match new {
            Some(_) => Change::Assume { term, priority },
            None => {
                self.limits.push(Limit::random(&mut self.random, &self.props));
                self.limits[self.limits.len() - 1].as_change(&self.tms)
            }
        };
        let required = Vec::from_iter(new.map(|new| new.term));
        let (before, policy) = (self.tms.hypotheses(), self.random.u8(..3));
        let mut sweeping = Sweeping { random: self.random.fork(), losers: Vec::new() };
        let details = Details::default().cost(f64::from(tenths) / 10.0).by(tenths.into());
        let outcome = self.tms.with_details(details, |tms| match policy {
            0 => tms.apply_with(change, &mut DropCheapest),
            1 => tms.apply_with(change, &mut KeepHighestPriority),
            _ => tms.apply_with(change, &mut sweeping),
        });
        if !self.fits(&required) {
            assert!(matches!(outcome, Err(Error::Contradiction(_)) | Ok(Outcome::Refused)));
            self.limits.truncate(self.limits.len() - usize::from(new.is_none()));
            return assert_eq!(self.tms.hypotheses(), before);
        }

        let (others, after) = (without(&before, &required), self.tms.hypotheses());
        let mut all: Vec<_> =
            self.held.iter().copied().filter(|own| others.contains(&own.term)).collect();
        all.extend(new);
        let mut expected = match policy {
            0 => {
                let fits = |kept: &[Term]| self.fits(&[kept, &required].concat());
                self.check_cheapest(&others, &self.tms.withdrawn(), fits);
                [without(&others, &self.tms.withdrawn()), required].concat()
            }
            1 => {
                let mut ranked = all.clone();
                ranked.sort_by_key(|own| own.priority);
                let ranked: Vec<_> = ranked.iter().rev().map(|own| own.term).collect();
                self.keep_each_that_fits(Vec::new(), &ranked)
            }
            _ => {
                let survivors = without(&others, &sweeping.losers);
                let newest_first: Vec<_> = without(&others, &survivors).into_iter().rev().collect();
                self.keep_each_that_fits([survivors, required].concat(), &newest_first)
            }
        };
        if outcome == Ok(Outcome::Refused) {
            assert!(policy == 1 && !expected.contains(&term));
            return assert_eq!(after, before);
        }
        expected.sort_by_key(|term| all.iter().position(|own| own.term == *term));
        assert_eq!(after, expected);
        assert_eq!(self.tms.withdrawn(), without(&before, &after));
        all.retain(|own| after.contains(&own.term));
        self.held = all;
    }

    fn ask(&mut self) {
        let (held, wanted) = (self.tms.hypotheses(), [self.term(), self.term()]);
        let fits = |kept: &[Term]| is_satisfiable(&self.limits, &[kept, &wanted].concat());
        match self.tms.cheapest_repair(&wanted).unwrap() {
            None => assert!(!fits(&[])),
            Some(repair) => {
                assert_eq!(repair.cost, f64::from(self.tenths(&repair.hypotheses)) / 10.0);
                self.check_cheapest(&held, &repair.hypotheses, fits);
            }
        }

        let entails = |set: &[Term]| !is_satisfiable(&self.limits, &[set, &[wanted[0]]].concat());
        let is_minimal = |set: &[Term]| set.iter().all(|&one| !entails(&without(set, &[one])));
        let expected: Vec<_> =
            subsets(&held).filter(|set| entails(set) && is_minimal(set)).collect();
        let supports = self.tms.supports(!wanted[0], usize::MAX).unwrap();
        assert!(supports.is_sorted_by_key(Vec::len) && supports.len() == expected.len());
        assert!(expected.iter().all(|set| supports.contains(set)));
        let first = self.tms.supports(!wanted[0], 1).unwrap();
        assert_eq!(first.first().map(Vec::len), supports.first().map(Vec::len));
    }

    /// Whatever is done under a version, every hypothesis comes back as it was made.
    fn wander_and_return(&mut self) {
        let (version, held, limits) = (self.tms.mark(), self.held.clone(), self.limits.clone());
        (0..4).for_each(|_| self.change());
        self.tms.for_each_note(|_| {});
        self.tms.restore(&version);
        (self.held, self.limits) = (held, limits);
    }

    fn check_state(&self) {
        let terms: Vec<_> = self.held.iter().map(|own| own.term).collect();
        assert_eq!(self.tms.hypotheses(), terms);
        for own in &self.held {
            let details =
                Details::default().cost(f64::from(own.tenths) / 10.0).by(own.tenths.into());
            assert_eq!(self.tms.details(own.term), details);
            assert_eq!(self.tms.priority(own.term), own.priority);
        }
    }
}

#[test]
fn random_programs_agree_with_brute_force() {
    cov_mark::check!(cheapest_repair_by_solver);
    for seed in 0..150 {
        let mut program = Program::new(seed);
        for _ in 0..50 {
            match program.random.u8(..12) {
                0 | 1 => program.ask(),
                2 => program.wander_and_return(),
                _ => program.change(),
            }
            program.check_state();
        }
    }
}

#[test]
fn a_budget_has_too_many_conflicts_to_list_and_is_still_repaired() {
    let mut tms = Tms::default();
    let items: Vec<Term> = (0..60).map(|_| tms.proposition().into()).collect();
    let weighted = items.iter().enumerate().map(|(at, &item)| (if at == 0 { 30 } else { 1 }, item));
    tms.apply(Limit { weighted: weighted.collect(), most: 59 }.as_change(&tms)).unwrap();
    for (&item, cost) in items[1..].iter().zip(1..) {
        tms.with_details(Details::default().cost(cost.into()), |tms| tms.assume(item)).unwrap();
    }
    tms.apply_with(Change::Assume { term: items[0], priority: 0 }, &mut DropCheapest).unwrap();
    assert_eq!(tms.withdrawn(), items[1..=30]);
}

#[test]
fn a_list_needs_a_member_of_the_conflict_and_nothing_but_hypotheses() {
    let mut tms = Tms::default();
    let [old, new, bystander, unheld] = [(); 4].map(|()| Term::from(tms.proposition()));
    tms.add_clause(&[!old, !new], 0).unwrap();
    [old, bystander].into_iter().for_each(|term| tms.assume(term).unwrap());
    let mut answer = |losers: &[Term]| {
        tms.begin(Change::Assume { term: new, priority: 0 }).unwrap();
        (tms.withdraw_all(losers), tms.hypotheses())
    };
    for losers in [&[][..], &[bystander], &[old, unheld], &[!old]] {
        assert_eq!(answer(losers), (Err(Error::NotInConflict), vec![old, bystander]));
    }
    assert_eq!(answer(&[old, new]), (Ok(Step::Done(Outcome::Refused)), vec![old, bystander]));
    assert_eq!(answer(&[bystander, old, old]), (Ok(Step::Done(Outcome::Applied)), vec![new]));
}

#[test]
fn a_reinstated_hypothesis_wakes_no_daemon() {
    for reasoning in [Reasoning::Propagation, Reasoning::Complete] {
        let mut tms = Tms::default();
        tms.set_reasoning(reasoning).unwrap();
        let [old, new, bystander] = [(); 3].map(|()| Term::from(tms.proposition()));
        tms.add_clause(&[!old, !new], 0).unwrap();
        [old, bystander].into_iter().for_each(|term| tms.assume(term).unwrap());
        tms.attach(old.prop(), Truth::False, 1);
        tms.attach(bystander.prop(), Truth::True, 2);
        tms.attach(bystander.prop(), Truth::Unknown, 3);
        tms.begin(Change::Assume { term: new, priority: 0 }).unwrap();
        tms.reinstate_losers();
        tms.withdraw_all(&[old, bystander]).unwrap();
        assert_eq!([tms.next_daemon(), tms.next_daemon()], [Some(1), None]);
    }
}

#[test]
fn the_note_of_a_hypothesis_is_let_go_with_it() {
    let mut tms = Tms::default();
    let term = Term::from(tms.proposition());
    let notes = |tms: &mut Tms| {
        let mut notes = Vec::new();
        tms.for_each_note(|note| notes.push(note));
        notes
    };
    tms.with_details(Details::default().by(7), |tms| tms.assume(term)).unwrap();
    let version = tms.mark();
    tms.retract(term.prop()).unwrap();
    assert_eq!(notes(&mut tms), [7]);
    drop(version);
    tms.mark();
    assert_eq!(notes(&mut tms), []);
}
