//! The requirements that the feature tree states.
//!
//! A child needs its parent, so the bounds of a group can be stated without a condition. Each is
//! then one clause or one sum, and propagates all that it forces.

use cool_budget::Stop;

use super::document::GroupKind;
use super::formulas::Formulas;
use super::tree::{Group, Tree};
use super::{Feature, Membership, Why};

pub(super) fn require(tree: &Tree, formulas: &mut Formulas) -> Result<(), Stop> {
    require_all(&tree.features, &tree.groups, formulas)
}

pub(super) fn require_all(
    features: &[Feature],
    groups: &[Group],
    formulas: &mut Formulas,
) -> Result<(), Stop> {
    if let Some(root) = features.first() {
        formulas.require(0, &root.place, Why::Root(0))?;
    }
    for group in groups {
        let parent = group.parent;
        for &(child, ref place) in &group.members {
            let needs_parent = formulas.implies_any(child, [parent])?;
            formulas.require(needs_parent, place, Why::Parent(child))?;
            if let GroupKind::Mandatory = group.kind {
                let comes_with_parent = formulas.implies_any(parent, [child])?;
                formulas.require(comes_with_parent, place, Why::Mandatory(child))?;
            }
        }
        let (least, most, why) = match group.kind {
            GroupKind::Optional | GroupKind::Mandatory => continue,
            GroupKind::Or => (1, usize::MAX, Why::Or(parent)),
            GroupKind::Alternative => (1, 1, Why::Alternative(parent)),
            GroupKind::Cardinality { least, most } => (least, most, Why::Cardinality(parent)),
        };
        if least > 0 {
            let node = lower_bound(group, least, formulas)?;
            formulas.require(node, &group.place, why)?;
        }
        if most < group.members.len() {
            let terms = group.members.iter().map(|&(child, _)| (1, child)).collect();
            let node = formulas.sum_at_most(most as i64, terms)?;
            formulas.require(node, &group.place, why)?;
        }
    }
    Ok(())
}

/// The membership of each of so many features.
pub(super) fn memberships(count: usize, groups: &[Group]) -> Vec<Membership> {
    let mut memberships = vec![Membership::Mandatory; count];
    let mut groups_seen = vec![0; count];
    for group in groups {
        let index = groups_seen[group.parent];
        groups_seen[group.parent] += 1;
        let membership = match group.kind {
            GroupKind::Optional => Membership::Optional,
            GroupKind::Mandatory => Membership::Mandatory,
            GroupKind::Or => Membership::Grouped { index, least: 1, most: None },
            GroupKind::Alternative => Membership::Grouped { index, least: 1, most: Some(1) },
            GroupKind::Cardinality { least, most } => {
                let most = (most < group.members.len()).then_some(most);
                Membership::Grouped { index, least, most }
            }
        };
        group.members.iter().for_each(|&(member, _)| memberships[member] = membership);
    }
    memberships
}

fn lower_bound(group: &Group, least: usize, formulas: &mut Formulas) -> Result<usize, Stop> {
    let children = group.members.iter().map(|&(child, _)| child);
    let size = children.len();
    if least > size {
        return formulas.not(group.parent);
    }
    if least == 1 {
        return formulas.implies_any(group.parent, children);
    }
    // With the parent selected, at most `size - least` children may be missing.
    let mut terms = vec![(least as i64, group.parent)];
    for child in children {
        terms.push((1, formulas.not(child)?));
    }
    formulas.sum_at_most(size as i64, terms)
}
