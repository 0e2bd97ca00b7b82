//! Makes a [`Model`] for the reader of another format, so that a tree means the same in both.

use cool_budget::{Budget, Stop};

use super::document::GroupKind;
use super::formulas::Formulas;
use super::tree::{Group, Tree};
use super::{Feature, FileSpan, Membership, Model, Node, Why, groups};

/// How a feature belongs to its parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Optional,
    Mandatory,
    Or,
    Alternative,
}

/// A feature tree, to which constraints can be added. A feature's index is that of its node.
pub(crate) struct Builder {
    features: Vec<Feature>,
    memberships: Vec<Membership>,
    formulas: Formulas,
}

impl Builder {
    /// The features are in preorder, and each has a relation. The root's is ignored.
    pub(crate) fn new(
        features: Vec<Feature>,
        relations: &[Relation],
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let mut claim = budget.claim();
        let mut groups: Vec<Group> = Vec::new();
        // For each parent, its latest group. Neighbours with one relation share a group.
        let mut latest: Vec<Option<(Relation, usize)>> = vec![None; features.len()];
        for (child, (feature, &relation)) in features.iter().zip(relations).enumerate() {
            let Some(parent) = feature.parent else { continue };
            claim.grow(size_of::<(usize, FileSpan)>())?;
            let group = match latest[parent] {
                Some((same, group)) if same == relation => group,
                _ => {
                    let kind = match relation {
                        Relation::Optional => GroupKind::Optional,
                        Relation::Mandatory => GroupKind::Mandatory,
                        Relation::Or => GroupKind::Or,
                        Relation::Alternative => GroupKind::Alternative,
                    };
                    let place = features[parent].place.clone();
                    groups.push(Group { kind, parent, members: Vec::new(), place });
                    groups.len() - 1
                }
            };
            latest[parent] = Some((relation, group));
            groups[group].members.push((child, feature.place.clone()));
        }
        let mut formulas = Formulas::new(features.len(), budget)?;
        let tree = Tree { features, groups, ..Tree::default() };
        groups::require(&tree, &mut formulas)?;
        let memberships = groups::memberships(tree.features.len(), &tree.groups);
        Ok(Self { features: tree.features, memberships, formulas })
    }

    pub(crate) fn add(&mut self, node: Node) -> Result<usize, Stop> {
        self.formulas.add(node)
    }

    pub(crate) fn not(&mut self, node: usize) -> Result<usize, Stop> {
        self.formulas.not(node)
    }

    pub(crate) fn at_most_one(&mut self, operands: &[usize]) -> Result<usize, Stop> {
        self.formulas.sum_at_most(1, operands.iter().map(|&operand| (1, operand)).collect())
    }

    pub(crate) fn require(&mut self, node: usize, place: &FileSpan) -> Result<(), Stop> {
        self.formulas.require(node, place, Why::Constraint)
    }

    pub(crate) fn finish(self) -> Model {
        let Self { features, memberships, formulas } = self;
        let (nodes, requirements) = formulas.finish();
        Model { features, memberships, nodes, requirements, variables: Vec::new() }
    }
}
