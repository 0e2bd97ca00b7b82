//! Names for variables, from the comments that start with a number.

use std::borrow::Cow;

use cool_budget::{Budget, Stop};
use rustc_hash::FxHashSet;

pub(super) const BYTES_PER_NAME: usize = size_of::<String>() + crate::SMALLEST_ALLOCATION;
/// What a remark such as `c 20 variables, 91 clauses` counts.
const COUNTED: [&str; 5] = ["variables", "vars", "clauses", "literals", "constraints"];

/// Gives each variable a name of its own. The first `before_header` comments precede the header.
pub(super) fn assign(
    comments: &[(usize, &str)],
    before_header: usize,
    variables: usize,
    budget: &Budget,
) -> Result<Vec<String>, Stop> {
    let mut claim = budget.claim();
    claim.grow(variables.saturating_mul(size_of::<Option<Cow<str>>>() + BYTES_PER_NAME))?;
    let mut given = vec![None; variables];
    // Prose that starts with a number looks like a name. The names next to the header are the
    // likeliest to be real, so the last one before it wins, or else the first one after it.
    for index in (0..before_header).rev().chain(before_header..comments.len()) {
        budget.check()?;
        let (variable, text) = comments[index];
        let continues_list = variable == 1 || (index > 0 && comments[index - 1].0 == variable - 1);
        if let Some(slot @ None) = given.get_mut(variable - 1)
            && (continues_list || !is_remark(text))
        {
            *slot = Some(unquote(text));
        }
    }
    distinct(&given, budget)
}

fn is_remark(text: &str) -> bool {
    text.split([' ', ',', '.']).next().is_some_and(|word| COUNTED.contains(&word))
}

fn unquote(text: &str) -> Cow<'_, str> {
    if text.starts_with('"')
        && let Ok(name) = serde_json::from_str(text)
    {
        return Cow::Owned(name);
    }
    text.into()
}

/// The first variable that is given a name keeps it.
fn distinct(given: &[Option<Cow<str>>], budget: &Budget) -> Result<Vec<String>, Stop> {
    let mut taken = FxHashSet::default();
    taken.reserve(given.iter().flatten().count());
    let mut keeps = Vec::with_capacity(given.len());
    for name in given {
        budget.check()?;
        keeps.push(name.as_deref().is_some_and(|name| taken.insert(name)));
    }
    let mut names = Vec::with_capacity(given.len());
    for ((name, keeps), variable) in given.iter().zip(keeps).zip(1usize..) {
        budget.check()?;
        let mut name = name.as_deref().map_or_else(|| variable.to_string(), String::from);
        while !keeps && taken.contains(&*name) {
            name = format!("{name} ({variable})");
        }
        names.push(name);
    }
    Ok(names)
}
