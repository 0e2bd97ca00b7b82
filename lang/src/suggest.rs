//! "Did you mean ...?"

use crate::visible;

const MOST_SUGGESTIONS: usize = 3;
/// Comparing names is quadratic in their length.
const LONGEST_NAME: usize = 200;

/// Advice that names the `known` names nearest to a `wrong` one, if any is near.
pub fn suggest<S: AsRef<str>>(wrong: &str, known: impl IntoIterator<Item = S>) -> Option<String> {
    let folded = wrong.to_lowercase();
    let length = folded.chars().count();
    let tolerance = (length / 3).clamp(1, 4);
    let distance = |name: &str| {
        let name = name.to_lowercase();
        let gap = name.chars().count().abs_diff(length);
        let edits = (gap <= tolerance).then(|| strsim::osa_distance(&folded, &name));
        let contained = || (length >= 4 && name.contains(&folded)).then_some(tolerance + gap);
        edits.filter(|&edits| edits <= tolerance && edits < length).or_else(contained)
    };
    let mut near: Vec<(usize, String)> = (known.into_iter())
        .filter(|name| {
            length <= LONGEST_NAME && name.as_ref() != wrong && !name.as_ref().starts_with('%')
        })
        .filter_map(|name| {
            Some((distance(name.as_ref())?, format!("`{}`", visible(name.as_ref()))))
        })
        .collect();
    near.sort();
    near.dedup();
    let best = near.first()?.0;
    near.retain(|(distance, _)| *distance == best || best > tolerance);
    let names: Vec<_> = near.into_iter().take(MOST_SUGGESTIONS).map(|(_, name)| name).collect();
    Some(format!("did you mean {}?", names.join(" or ")))
}
