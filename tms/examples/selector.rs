//! A selector written in Rust: when wishes conflict, give up the one that matters least.
//!
//! Run it with `cargo run -p cool-tms --example selector`.

use cool_tms::{Change, Error, Outcome, Selector, Term, Tms};

const WISHES: [(&str, i64); 3] = [("fast", 3), ("light", 1), ("cheap", 2)];

struct LeastImportant;

impl Selector for LeastImportant {
    fn select(&mut self, tms: &Tms, conflict: &[Term]) -> Term {
        println!("  cannot have all of: {}", names(conflict));
        // A conflict comes newest first, so going backwards settles ties against the oldest.
        let weakest = conflict.iter().rev().min_by_key(|&&wish| tms.priority(wish));
        *weakest.expect("a conflict has members")
    }
}

fn names(wishes: &[Term]) -> String {
    let names: Vec<_> = wishes.iter().map(|wish| WISHES[wish.prop().index()].0).collect();
    names.join(", ")
}

fn main() -> Result<(), Error> {
    let mut tms = Tms::default();
    let [fast, light, cheap] = WISHES.map(|_| Term::from(tms.proposition()));
    tms.add_clause(&[!fast, !light, !cheap], 0)?;

    for term in [fast, light, cheap, light] {
        let (name, priority) = WISHES[term.prop().index()];
        println!("wish for {name}");
        match tms.apply_with(Change::Assume { term, priority }, &mut LeastImportant)? {
            Outcome::Refused => println!("  refused"),
            _ if tms.withdrawn().is_empty() => {}
            _ => println!("  gave up: {}", names(&tms.withdrawn())),
        }
        println!("  granted: {}", names(&tms.hypotheses()));
    }
    Ok(())
}
