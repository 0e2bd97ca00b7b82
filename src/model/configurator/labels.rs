//! What things are called away from their place in the outline, as in an explanation.

use super::outline::Outline;
use super::rows::Kind;
use cool_stdlib::in_plain_words;

impl Outline {
    /// Titles each row by the way to it. A feature's name needs none, and nor does the only root.
    pub(super) fn give_full_titles(&mut self) {
        let root = self.only_root();
        for row in 0..self.rows.len() {
            let own = &self.rows[row];
            let Some(parent) = own.parent.filter(|&parent| Some(parent) != root) else { continue };
            if self.rows[parent].details.kind == Kind::Feature {
                continue;
            }
            let joint = if own.details.kind == Kind::Option { ": " } else { " › " };
            let full = [self.rows[parent].full_title(), &own.details.title].join(joint);
            self.rows[row].details.full = Some(full);
        }
    }

    /// What to call the thing of some name, which may be a formula over other names.
    pub(super) fn label(&self, name: &str) -> String {
        if let Some(label) = self.label_of_path(name) {
            return label;
        }
        let piece = |piece: &str| {
            let word = piece.trim_end_matches(is_punctuation);
            self.label_of_path(word).map_or(piece.into(), |label| label + &piece[word.len()..])
        };
        name.split_inclusive(is_punctuation).map(piece).collect()
    }

    pub(super) fn unit(&self, quantity: &str) -> Option<&str> {
        let total = self.totals.iter().find(|total| total.name == quantity);
        let listed = || self.rows[*self.quantities.get(quantity)?].details.unit.as_deref();
        total.and_then(|total| total.unit.as_deref()).or_else(listed)
    }

    /// A path may go on beyond the rows, as from a choice to an attribute.
    fn label_of_path(&self, name: &str) -> Option<String> {
        if let Some(total) = self.totals.iter().find(|total| total.name == name) {
            return Some(total.title.clone());
        }
        if let Some(&row) = self.options.get(name).or(self.quantities.get(name)) {
            return Some(self.rows[row].full_title().into());
        }
        let (mut steps, mut reached) = (name.split('/').peekable(), None);
        while let Some(&row) =
            steps.peek().and_then(|&own| self.headings.get(&(reached, own.into())))
        {
            reached = Some(row);
            steps.next();
        }
        let known = self.rows[reached?].full_title().to_owned();
        Some(steps.fold(known, |label, step| format!("{label} › {}", in_plain_words(step))))
    }
}

fn is_punctuation(letter: char) -> bool {
    " ,()[]".contains(letter)
}
