//! Quantities, for a terminal.

use cool::model::Quantity;
use cool::pictures::bounds_in_words;
use cool_budget::Budget;
use cool_lang::{Result, visible};
use unicode_width::UnicodeWidthStr;

/// The values line up after the names, unless a name is wider than this.
const NAME_COLUMNS: usize = 40;

/// A heading, and a line for each quantity. It is empty if there are none.
pub(crate) fn quantity_listing(quantities: &[Quantity], budget: &Budget) -> Result<String> {
    if quantities.is_empty() {
        return Ok(String::new());
    }
    let widths = quantities.iter().map(|quantity| visible(&quantity.name).width());
    let column = widths.filter(|&width| width <= NAME_COLUMNS).max().unwrap_or(0);
    let mut text = format!("\nQuantities ({}):\n", quantities.len());
    for Quantity { name, low, high, unit, .. } in quantities {
        budget.check()?;
        let name = visible(name);
        let gap = " ".repeat(column.saturating_sub(name.width()));
        text += &format!("  {name}{gap}  {}\n", bounds_in_words(low, high, unit.as_deref()));
    }
    Ok(text)
}
