//! Writes the generated rules in COOL.

use crate::program::{
    Action, CLASSES, Comparison, Condition, Demand, Fold, Operand, Pattern, Rule, SLOTS, Test,
};
use std::fmt::{Display, Formatter, Result};

/// A `C` holds its `y` as a float, which must match as the whole number does.
pub(crate) const PRELUDE: &str = r#"
(def-class A (x y)) (def-class Other (w)) (def-class (B (A Other)) ()) (def-class C (y x))
(def-class D (x y)) (def-class Clock (x y))
(def-strategy second-oldest :prefer oldest :condition 2)
(setq beliefs (vector (proposition) (proposition) (proposition)))
(defun opaque (value) value)
(defun wrap (number range) (mod (round number) range))
(defun y-for (class number) (if (eq class 'C) (* 1.0 number) number))
(defun text (value)
  (cond ((numberp value) (round value))
        ((listp value) (format nil "<~{~A;~}>" (mapcar #'round value)))
        (t (format nil "~A:~A,~A" (class-of value) ($x value) (round ($y value))))))
(defun show (label values) (format t "~A~{ ~A~}~%" label (mapcar #'text values)))
(defun set-x (fact x) (modify fact :x x))
(defun set-y (fact y) (modify fact :y (y-for (class-of fact) y)))
(defun advance-clock (range)
  (dolist (clock (facts 'Clock)) (set-x clock (wrap (+ ($x clock) 1) range))))
(defun unless-derived (function fact &rest arguments)
  (unless (eq (class-of fact) 'D) (apply function fact arguments)))
"#;

fn spaced<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(" ")
}

/// Several items under `and`, or one alone.
fn conjunction<T: Display>(items: &[T]) -> String {
    match items {
        [only] => only.to_string(),
        _ => format!("(and {})", spaced(items)),
    }
}

impl Display for Operand {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match self {
            Operand::Constant(number) => write!(out, "{number}"),
            Operand::Variable(variable) => write!(out, "?v{variable}"),
        }
    }
}

impl Display for Comparison {
    fn fmt(&self, out: &mut Formatter) -> Result {
        out.write_str(match self {
            Comparison::Equal => "=",
            Comparison::Unequal => "/=",
            Comparison::Less => "<",
            Comparison::AtMost => "<=",
            Comparison::Greater => ">",
            Comparison::AtLeast => ">=",
        })
    }
}

impl Display for Demand {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match self {
            Demand::Anything => write!(out, "?"),
            Demand::Is(operand) => write!(out, "{operand}"),
            Demand::Compares(comparison, operand) => write!(out, "({comparison} {operand})"),
            Demand::OneOf(choices) => write!(out, "(one-of {})", spaced(choices)),
        }
    }
}

impl Display for Pattern {
    fn fmt(&self, out: &mut Formatter) -> Result {
        write!(out, "({}", CLASSES[self.class])?;
        if let Some(object) = self.object {
            write!(out, " ?v{object}")?;
        }
        for (slot, demands) in SLOTS.iter().zip(&self.slots) {
            if !demands.is_empty() {
                write!(out, " :{slot} {}", conjunction(demands))?;
            }
        }
        write!(out, ")")
    }
}

impl Display for Test {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let (last, others) = self.operands.split_last().unwrap();
        let last = match self.offset {
            0 => last.to_string(),
            offset => format!("(+ {last} {offset})"),
        };
        let form = format!("({} {} {last})", self.comparison, spaced(others));
        if self.is_opaque {
            write!(out, "(test (opaque {form}))")
        } else {
            write!(out, "(test {form})")
        }
    }
}

impl Display for Condition {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match self {
            Condition::Pattern(pattern) => pattern.fmt(out),
            Condition::Test(test) => test.fmt(out),
            Condition::Believed(which) => write!(out, "(believed (aref beliefs (wrap {which} 3)))"),
            Condition::Absent(inner) => write!(out, "(absent {})", spaced(inner)),
            Condition::Exists(inner) => write!(out, "(exists {})", spaced(inner)),
            Condition::Forall(inner) => write!(out, "(forall {})", spaced(inner)),
            Condition::Or(alternatives) => match &alternatives[..] {
                [only] => write!(out, "(and {})", spaced(only)),
                all => write!(out, "(or {})", spaced(all.iter().map(|each| conjunction(each)))),
            },
            Condition::Bind(variable, [a, b]) => write!(out, "(bind ?v{variable} (+ {a} {b}))"),
            Condition::Aggregate(variable, fold, form, inner) => {
                let how = match fold {
                    Fold::Count => "count".into(),
                    Fold::Sum => format!("sum {form}"),
                    Fold::Min => format!("min {form}"),
                    Fold::Max => format!("max {form}"),
                    Fold::Collect => format!("collect {form}"),
                };
                write!(out, "(aggregate ?v{variable} {how} {})", spaced(inner))
            }
        }
    }
}

pub(crate) fn y_for(class: usize, y: impl Display) -> String {
    format!("(y-for '{} {y})", CLASSES[class])
}

pub(crate) fn make(class: usize, x: impl Display, y: impl Display) -> String {
    format!("(make {} :x {x} :y {})", CLASSES[class], y_for(class, y))
}

fn shown(rule: &Rule) -> String {
    let variables = rule.objects.iter().chain(&rule.values);
    format!("(list {})", spaced(variables.map(|&variable| Operand::Variable(variable))))
}

pub(crate) fn definition(number: usize, rule: &Rule) -> String {
    let value = |operand: Operand| format!("(wrap {operand} {})", rule.range);
    let mut action = match (rule.action, rule.objects.first()) {
        (Action::Derive([x, y]), _) => format!("(derive D :x {} :y {})", value(x), value(y)),
        (Action::Make(class, [x, y]), _) => make(class, value(x), value(y)),
        (Action::EraseFirst, Some(first)) => format!("(unless-derived #'erase ?v{first})"),
        (Action::ModifyFirst(slot, new), Some(first)) => {
            format!("(unless-derived #'set-{} ?v{first} {})", SLOTS[slot], value(new))
        }
        _ => String::new(),
    };
    if rule.advances_clock {
        action += &format!(" (advance-clock {})", rule.range);
    }
    let mut head = format!("r{number}");
    if rule.salience != 0 {
        head += &format!(" :salience {}", rule.salience);
    }
    if rule.ignores_other_slots {
        head += " :ignore-other-slots t";
    }
    let conditions = spaced(&rule.conditions);
    format!("(def-rule {head} {conditions} --> (show 'r{number} {}) {action})", shown(rule))
}

pub(crate) fn query(rule: &Rule) -> String {
    let conditions = spaced(&rule.conditions);
    format!("(dolist (row (query ({conditions}) {})) (show 'query row))", shown(rule))
}
