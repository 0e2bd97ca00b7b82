//! The rules that the tests generate, as plain data.

/// `B` is a subclass of `A`. Only `D` is derived, and there is at most one `Clock`.
pub(crate) const CLASSES: [&str; 5] = ["A", "B", "C", "D", "Clock"];
pub(crate) const DERIVED: usize = 3;
pub(crate) const CLOCK: usize = 4;
pub(crate) const SLOTS: [&str; 2] = ["x", "y"];

pub(crate) type Variable = usize;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Operand {
    Constant(i64),
    Variable(Variable),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// One demand on a slot's value.
#[derive(Clone, Debug)]
pub(crate) enum Demand {
    Anything,
    Is(Operand),
    Compares(Comparison, Operand),
    OneOf(Vec<Operand>),
}

#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub(crate) class: usize,
    pub(crate) object: Option<Variable>,
    /// The pattern does not name a slot that has no demands.
    pub(crate) slots: [Vec<Demand>; 2],
}

/// A comparison of two or three operands, with `offset` added to the last.
#[derive(Clone, Debug)]
pub(crate) struct Test {
    pub(crate) comparison: Comparison,
    pub(crate) operands: Vec<Operand>,
    pub(crate) offset: i64,
    /// It is hidden in a call, so the matcher cannot index it.
    pub(crate) is_opaque: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fold {
    Count,
    Sum,
    Min,
    Max,
    Collect,
}

#[derive(Clone, Debug)]
pub(crate) enum Condition {
    Pattern(Pattern),
    Test(Test),
    Believed(Operand),
    Absent(Vec<Condition>),
    Exists(Vec<Condition>),
    Forall(Vec<Condition>),
    /// Each alternative is a conjunction. A single one is written as a plain `and`.
    Or(Vec<Vec<Condition>>),
    /// Names the sum of the operands.
    Bind(Variable, [Operand; 2]),
    Aggregate(Variable, Fold, Operand, Vec<Condition>),
}

/// An action writes its operands modulo `Rule::range`. It leaves a derived fact alone.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Action {
    Nothing,
    Derive([Operand; 2]),
    Make(usize, [Operand; 2]),
    EraseFirst,
    ModifyFirst(usize, Operand),
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) salience: i64,
    pub(crate) ignores_other_slots: bool,
    pub(crate) conditions: Vec<Condition>,
    pub(crate) action: Action,
    /// After its action it adds 1 to the clock, which then serves as a counter.
    pub(crate) advances_clock: bool,
    pub(crate) range: i64,
    /// The variables that name a fact in every branch. A firing prints them.
    pub(crate) objects: Vec<Variable>,
    /// The other variables that every branch binds, which it prints too.
    pub(crate) values: Vec<Variable>,
}

impl Comparison {
    pub(crate) fn holds(self, left: i64, right: i64) -> bool {
        match self {
            Comparison::Equal => left == right,
            Comparison::Unequal => left != right,
            Comparison::Less => left < right,
            Comparison::AtMost => left <= right,
            Comparison::Greater => left > right,
            Comparison::AtLeast => left >= right,
        }
    }
}

impl Operand {
    fn variable(&self) -> Option<Variable> {
        match self {
            Operand::Variable(variable) => Some(*variable),
            Operand::Constant(_) => None,
        }
    }
}

impl Demand {
    fn operands(&self) -> &[Operand] {
        match self {
            Demand::Anything => &[],
            Demand::Is(operand) | Demand::Compares(_, operand) => std::slice::from_ref(operand),
            Demand::OneOf(operands) => operands,
        }
    }
}

impl Pattern {
    /// The variables that take a slot's value, once for each time that they do.
    pub(crate) fn binds(&self) -> Vec<Variable> {
        let bound = |demand: &Demand| match demand {
            Demand::Is(operand) => operand.variable(),
            _ => None,
        };
        self.slots.iter().flatten().filter_map(bound).collect()
    }
}

impl Condition {
    /// The variable of a `bind` or an `aggregate`.
    pub(crate) fn computes(&self) -> Option<Variable> {
        match self {
            Condition::Bind(variable, _) | Condition::Aggregate(variable, ..) => Some(*variable),
            _ => None,
        }
    }

    /// Every variable in it at any depth, apart from the one that it computes.
    pub(crate) fn mentions(&self) -> Vec<Variable> {
        let among = |operands: &[Operand]| -> Vec<_> {
            operands.iter().filter_map(Operand::variable).collect()
        };
        let inside = |inner: &[Condition]| -> Vec<_> {
            inner
                .iter()
                .flat_map(|each| each.mentions().into_iter().chain(each.computes()))
                .collect()
        };
        match self {
            Condition::Pattern(pattern) => {
                pattern.slots.iter().flatten().flat_map(|each| among(each.operands())).collect()
            }
            Condition::Test(test) => among(&test.operands),
            Condition::Believed(which) => among(&[*which]),
            Condition::Bind(_, operands) => among(operands),
            Condition::Absent(inner) | Condition::Exists(inner) | Condition::Forall(inner) => {
                inside(inner)
            }
            Condition::Or(alternatives) => inside(&alternatives.concat()),
            Condition::Aggregate(_, _, form, inner) => [among(&[*form]), inside(inner)].concat(),
        }
    }
}

/// The conditions in disjunctive normal form. The leftmost `or` varies slowest.
pub(crate) fn branches(conditions: &[Condition]) -> Vec<Vec<&Condition>> {
    let mut so_far = vec![Vec::new()];
    for condition in conditions {
        let endings = match condition {
            Condition::Or(alternatives) => {
                alternatives.iter().flat_map(|alternative| branches(alternative)).collect()
            }
            _ => vec![vec![condition]],
        };
        so_far = so_far
            .iter()
            .flat_map(|start| endings.iter().map(move |ending| [&start[..], ending].concat()))
            .collect();
    }
    so_far
}

pub(crate) fn patterns<'a>(branch: &[&'a Condition]) -> Vec<&'a Pattern> {
    let pattern = |condition: &&'a Condition| match condition {
        Condition::Pattern(pattern) => Some(pattern),
        _ => None,
    };
    branch.iter().filter_map(pattern).collect()
}
