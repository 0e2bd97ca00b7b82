//! The features that are dead or forced, by the declaration that they are instances of.

use super::declarations::{Declaration, Feature, Role, declarations};
use super::tokens::Tokens;
use super::{Findings, MOST_FINDINGS, Reasons};
use crate::beliefs::{belief_error, truth};
use cool_lang::{Result, Span, World};
use cool_objects::Value;
use cool_tms::{Prop, Term, Truth};
use rustc_hash::FxHashMap;

/// A finding names this many of its instances, and counts the rest.
const MOST_NAMES: usize = 6;

/// What the constraints make of a feature, the most telling first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// It is in no design.
    Dead,
    /// It is offered as optional, yet is in every design, or in every one that has its parent.
    Forced,
    /// It is in every design, and nothing says that it may be left out.
    Core,
}

/// The instances of one declaration that have one verdict.
pub struct FeatureFinding {
    /// What holds of them.
    pub verdict: Verdict,
    /// The declaration's own token, or else the nearest thing to it that the author wrote.
    pub span: Option<Span>,
    /// Whether the text at `span` declares these features and nothing else.
    pub is_own_token: bool,
    /// The first of them.
    pub named: Vec<Instance>,
    /// How many there are.
    pub affected: usize,
    /// How many instances the declaration has in all.
    pub instances: usize,
    /// Whether the other instances are known not to be affected.
    pub is_settled: bool,
    /// Why, unless that has not been found.
    pub reasons: Option<Reasons>,
    /// For each instance, the terms that no design has together.
    impossible: Vec<Vec<Term>>,
}

/// A feature that a finding is about.
pub struct Instance {
    /// Its name, as messages spell it.
    pub name: String,
    /// The name of its parent, if it is forced only in the designs that have that.
    pub within: Option<String>,
}

#[derive(Clone, Copy)]
struct Judgement {
    verdict: Verdict,
    within: Option<Term>,
}

type Judgements = FxHashMap<Prop, Judgement>;

/// Adds the findings about features. If it is stopped, it adds those that it has.
pub(super) fn find(world: &mut World, findings: &mut Findings) -> Result<()> {
    let declarations = declarations(world)?;
    let mut features: Vec<_> = declarations.iter().flat_map(|own| own.instances.clone()).collect();
    features.sort_by_key(|feature| world.beliefs.made_at(feature.prop));
    let mut judgements = Judgements::default();
    let outcome = judge_outright(world, &features, &mut judgements)
        .and_then(|()| judge_within_parents(world, &features, &mut judgements));

    let (totals, mut tokens) = (&mut findings.totals, Tokens::default());
    let kinds = [
        (Verdict::Dead, &mut totals.dead),
        (Verdict::Forced, &mut totals.forced),
        (Verdict::Core, &mut totals.core),
    ];
    for (verdict, total) in kinds {
        for declaration in &declarations {
            let judged = |feature: &Feature| Some((feature.prop, *judgements.get(&feature.prop)?));
            let judged = declaration.instances.iter().filter_map(judged);
            let affected: Vec<_> = judged.filter(|(_, own)| own.verdict == verdict).collect();
            if affected.is_empty() {
                continue;
            }
            *total += 1;
            if *total <= MOST_FINDINGS {
                let found = finding(world, &mut tokens, declaration, &affected);
                findings.features.push(FeatureFinding { is_settled: outcome.is_ok(), ..found });
            }
        }
    }
    outcome
}

/// Judges the features that are in no design, or in all.
fn judge_outright(world: &World, features: &[Feature], judgements: &mut Judgements) -> Result<()> {
    for feature in features {
        world.check_interrupt()?;
        let verdict = match truth(world, feature.prop.into())? {
            Truth::Unknown => continue,
            Truth::False => Verdict::Dead,
            Truth::True if feature.role == Role::Plain => Verdict::Core,
            Truth::True => Verdict::Forced,
        };
        judgements.insert(feature.prop, Judgement { verdict, within: None });
    }
    Ok(())
}

/// Judges the other features, which may be in every design that has their parent.
fn judge_within_parents(
    world: &World,
    features: &[Feature],
    judgements: &mut Judgements,
) -> Result<()> {
    let open: Vec<_> = features.iter().filter(|own| !judgements.contains_key(&own.prop)).collect();
    let mut open_options = FxHashMap::<Value, usize>::default();
    for feature in &open {
        if let Role::OptionOf(choice) = feature.role {
            *open_options.entry(choice).or_default() += 1;
        }
    }
    for &Feature { prop, role, parent } in open {
        world.check_interrupt()?;
        let Some(parent) = parent else { continue };
        let is_forced = match role {
            Role::Plain => false,
            Role::OptionOf(choice) => open_options[&choice] == 1,
            Role::Optional => {
                let can_be_left_out = world.beliefs.possible(&[parent, !Term::from(prop)]);
                !can_be_left_out.map_err(|error| belief_error(world, error))?
            }
        };
        if is_forced {
            judgements.insert(prop, Judgement { verdict: Verdict::Forced, within: Some(parent) });
        }
    }
    Ok(())
}

/// `affected` has at least one instance, and they have one verdict.
fn finding(
    world: &mut World,
    tokens: &mut Tokens,
    declaration: &Declaration,
    affected: &[(Prop, Judgement)],
) -> FeatureFinding {
    let verdict = affected[0].1.verdict;
    let token = declaration.anchor.map(|anchor| tokens.find(world, anchor));
    let instance = |&(prop, judgement): &(Prop, Judgement)| Instance {
        name: world.proposition_name(prop),
        within: judgement.within.map(|parent| world.term_name(parent)),
    };
    let impossible = |&(prop, judgement): &(Prop, Judgement)| {
        judgement.within.into_iter().chain([Term::new(prop, verdict == Verdict::Dead)]).collect()
    };
    FeatureFinding {
        verdict,
        named: affected.iter().take(MOST_NAMES).map(instance).collect(),
        span: token.map(|token| token.span),
        is_own_token: token.is_some_and(|token| token.is_own),
        affected: affected.len(),
        instances: declaration.instances.len(),
        is_settled: false,
        reasons: None,
        impossible: affected.iter().map(impossible).collect(),
    }
}

/// Gives the findings their reasons, within a bounded effort.
pub(super) fn explain(world: &World, findings: &mut [FeatureFinding]) -> Result<()> {
    let claims: Vec<_> =
        findings.iter_mut().map(|own| std::mem::take(&mut own.impossible)).collect();
    let reasons = world.beliefs.reasons_against(&claims, |_, _| {});
    let reasons = reasons.map_err(|error| belief_error(world, error))?;
    for (finding, notes) in findings.iter_mut().zip(reasons) {
        finding.reasons = notes.map(|notes| Reasons::of(world, &notes)).transpose()?;
    }
    Ok(())
}
