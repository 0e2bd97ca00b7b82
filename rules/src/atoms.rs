//! Conditions, flattened into atoms: parts that can be matched in any order.
//!
//! Constant tests go to the alpha network. What is left of a pattern only equates fields with
//! variables; any other comparison goes through a variable of its own.

use crate::memory::Memory;
use crate::network::{AlphaId, AlphaNetwork};
use crate::{Call, Condition, Constraint, Field, Operand, Pattern, Predicate, Var};
use cool_objects::Heap;

pub(crate) enum Atom {
    Facts(Facts),
    /// The second variable is a member of the first.
    Member(Var, Var),
    Compare(Var, Predicate, Var),
    Test(Call),
    Believed(Call),
    Absent(Vec<Atom>),
}

#[derive(Clone)]
pub(crate) struct Facts {
    pub(crate) alpha: AlphaId,
    pub(crate) fields: Vec<(Field, Var)>,
    /// Its position among the rule's positive patterns.
    pub(crate) position: usize,
}

/// A pattern inside `absent`.
pub(crate) struct Negated {
    pub(crate) alpha: AlphaId,
    /// The fields that it shares with the rule's positive conditions.
    pub(crate) shared: Vec<(Field, Var)>,
    /// Whether a new element can end a match. Inside two negations it is the other way round.
    pub(crate) blocks: bool,
}

impl Atom {
    /// Lists the variables that it gives values.
    pub(crate) fn binds(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Self::Facts(facts) => facts.fields.iter().for_each(|&(_, var)| visit(var)),
            Self::Member(_, item) => visit(*item),
            _ => {}
        }
    }

    /// Lists the variables that it mentions.
    pub(crate) fn mentions(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Self::Facts(_) => self.binds(visit),
            Self::Member(a, b) | Self::Compare(a, _, b) => [*a, *b].into_iter().for_each(visit),
            Self::Test(call) | Self::Believed(call) => {
                call.arguments.iter().copied().for_each(visit)
            }
            Self::Absent(atoms) => atoms.iter().for_each(|atom| atom.mentions(visit)),
        }
    }

    pub(crate) fn consults_beliefs(&self) -> bool {
        match self {
            Self::Absent(atoms) => atoms.iter().any(Self::consults_beliefs),
            other => matches!(other, Self::Believed(_)),
        }
    }

    /// Whether it can stop holding while the matched elements stay in working memory.
    pub(crate) fn is_nonmonotonic(&self) -> bool {
        matches!(self, Self::Absent(_) | Self::Believed(_))
    }
}

/// Marks the variables that the atoms bind.
pub(crate) fn mark_bound(atoms: &[Atom], is_bound: &mut [bool]) {
    atoms.iter().for_each(|atom| atom.binds(&mut |var| is_bound[var] = true));
}

/// Turns conditions into atoms, and makes the alpha memories that they need.
pub(crate) struct Flattener<'a> {
    pub(crate) heap: &'a Heap,
    pub(crate) memory: &'a Memory,
    pub(crate) network: &'a mut AlphaNetwork,
    /// How many variables there are, with those added here.
    pub(crate) variables: usize,
}

impl Flattener<'_> {
    pub(crate) fn atoms(&mut self, conditions: &[Condition]) -> Vec<Atom> {
        let (mut atoms, mut positives) = (Vec::new(), 0..);
        for condition in conditions {
            match condition {
                Condition::Pattern(pattern) => {
                    self.pattern(pattern, positives.next().unwrap_or_default(), &mut atoms)
                }
                Condition::Absent(inner) => atoms.push(Atom::Absent(self.atoms(inner))),
                Condition::Test(call) => atoms.push(Atom::Test(call.clone())),
                Condition::Believed(call) => atoms.push(Atom::Believed(call.clone())),
            }
        }
        atoms
    }

    fn pattern(&mut self, pattern: &Pattern, position: usize, atoms: &mut Vec<Atom>) {
        let (mut tests, mut fields) = (Vec::new(), Vec::new());
        for (field, constraint) in &pattern.fields {
            match *constraint {
                Constraint::Is(Predicate::Equal, Operand::Variable(var)) => {
                    fields.push((*field, var))
                }
                Constraint::Is(predicate, Operand::Variable(var)) => {
                    let own = self.variables;
                    self.variables += 1;
                    fields.push((*field, own));
                    atoms.push(match predicate {
                        Predicate::Contains => Atom::Member(own, var),
                        _ => Atom::Compare(own, predicate, var),
                    });
                }
                _ => tests.push((*field, constraint.clone())),
            }
        }
        // Sorting lets all patterns that join on the same fields share one index.
        fields.sort();
        let alpha = self.network.alpha_for(self.heap, self.memory, pattern.root, tests);
        atoms.push(Atom::Facts(Facts { alpha, fields, position }));
    }
}

/// Every pattern inside an `absent` among the atoms. `is_outer` marks the rule's own variables.
pub(crate) fn find_negated(
    atoms: &[Atom],
    is_outer: &[bool],
    depth: usize,
    found: &mut Vec<Negated>,
) {
    for atom in atoms {
        match atom {
            Atom::Absent(inner) => find_negated(inner, is_outer, depth + 1, found),
            Atom::Facts(Facts { alpha, fields, .. }) if depth > 0 => {
                let shared = fields.iter().copied().filter(|&(_, var)| is_outer[var]).collect();
                found.push(Negated { alpha: *alpha, shared, blocks: depth % 2 == 1 });
            }
            _ => {}
        }
    }
}

/// How specific the conditions are, which breaks ties between matches of the same elements. Each
/// class named and each test counts one. A variable's first use is not a test.
pub(crate) fn specificity(conditions: &[Condition], is_seen: &mut [bool]) -> u64 {
    let mut count = 0;
    for condition in conditions {
        count += match condition {
            Condition::Absent(inner) => specificity(inner, is_seen),
            Condition::Test(_) | Condition::Believed(_) => 1,
            Condition::Pattern(Pattern { root, fields }) => {
                let is_test = |(_, constraint): &&(Field, Constraint)| match *constraint {
                    Constraint::Is(_, Operand::Variable(var)) => {
                        std::mem::replace(&mut is_seen[var], true)
                    }
                    _ => true,
                };
                u64::from(*root != crate::Root::AnyTuple)
                    + fields.iter().filter(is_test).count() as u64
            }
        };
    }
    count
}
