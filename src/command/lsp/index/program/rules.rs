//! Rules, reactions and queries. Each `?variable` is bound where a condition first has it.

use super::{Form, Kind, Role, Shape, Walk, skip};

impl Walk {
    pub(super) fn rule_form(
        &mut self,
        operator: &str,
        form: Form,
        operands: &[Form],
    ) -> Option<Shape> {
        let (first, rest) = (*operands.first()?, skip(operands, 1));
        match operator {
            "def-rule" => self.rule(first, Kind::Rule, form, rest),
            "def-reaction" => self.rule(first, Kind::Reaction, form, rest),
            "def-rule-base" | "def-strategy" => {
                let kind = if operator == "def-strategy" { Kind::Strategy } else { Kind::Setting };
                self.define(first, kind, form);
                self.body(rest);
            }
            "def-order" => {
                self.is_in_function = true;
                for parameter in first.children() {
                    if let [name, class, ..] = parameter.children()[..] {
                        let instance = self.instance_of(class);
                        self.bind(name, parameter, instance);
                    }
                }
                self.body(rest);
            }
            "query" => {
                self.conditions(&first.children());
                return Some(self.body(rest));
            }
            _ => return None,
        }
        Some(Shape::Unknown)
    }

    fn rule(&mut self, name: Form, kind: Kind, form: Form, mut rest: &[Form]) {
        let rule = self.define(name, kind, form);
        self.is_in_function = true;
        while let [keyword, value, after @ ..] = rest
            && keyword.is_keyword()
        {
            if value.is_atom() {
                self.data(*value)
            } else {
                self.expression(*value)
            };
            rest = after;
        }
        self.amend(rule, |own| own.documentation = rest.first().and_then(|doc| doc.string()));
        let arrow = rest.iter().position(|part| part.text() == "-->").unwrap_or(rest.len());
        self.conditions(&rest[..arrow]);
        let actions = skip(rest, arrow + 1);
        if kind == Kind::Reaction {
            self.is_in_result = true;
            self.conditions(actions);
            self.is_in_result = false;
        } else {
            self.body(actions);
        }
    }

    fn conditions(&mut self, conditions: &[Form]) {
        for part in conditions.iter().flat_map(|condition| condition.with_descendants()) {
            let variable = part.symbol().filter(|name| name.starts_with('?') && name != "?");
            if let Some(name) = variable.filter(|name| self.local(name, Kind::Local).is_none()) {
                self.bind_unwritten(&name, Kind::Local, part, Shape::Unknown);
            }
        }
        conditions.iter().for_each(|&condition| self.condition(condition));
    }

    fn condition(&mut self, condition: Form) {
        let parts = condition.children();
        let Some((&head, rest)) = parts.split_first() else {
            self.expression(condition);
            return;
        };
        let class = self.note(head, Role::Condition);
        let forms = match head.text() {
            "test" | "bind" | "believed" | "action" => rest.len(),
            "and" | "or" | "absent" | "exists" | "forall" => 0,
            "aggregate" if rest.get(1).is_some_and(|how| how.text() == "count") => 2,
            "aggregate" => rest.len().min(3),
            _ => {
                return self.patterns(
                    class.map_or(Shape::Unknown, |class| Shape::Instance { class }),
                    rest,
                );
            }
        };
        self.body(&rest[..forms]);
        for &inner in &rest[forms..] {
            self.deeper(inner, |walk| {
                walk.condition(inner);
                Shape::Unknown
            });
        }
    }

    /// Walks `?object :slot pattern...`.
    fn patterns(&mut self, instance: Shape, parts: &[Form]) {
        let mut matched = instance;
        for &part in parts {
            if part.is_keyword() {
                matched = self.mention(part, Role::SlotKeyword(instance));
                continue;
            }
            self.pattern(part, matched, matched == instance);
        }
    }

    /// Walks one pattern for a value of this shape, which is the fact itself or one of its slots.
    fn pattern(&mut self, pattern: Form, matched: Shape, is_fact: bool) {
        let parts = pattern.children();
        if let Some((&head, inner)) = parts.split_first()
            && pattern.is_list()
            && matches!(head.text(), "and" | "one-of" | "=" | "/=")
            && !self.is_in_result
        {
            self.note(head, Role::Pattern);
            for &part in inner {
                self.deeper(part, |walk| {
                    walk.pattern(part, matched, is_fact);
                    Shape::Unknown
                });
            }
            return;
        }
        let variable = pattern.symbol().and_then(|name| self.local(&name, Kind::Local));
        let is_constant =
            pattern.is_atom() && variable.is_none() && !pattern.text().starts_with('?');
        if is_constant {
            self.data(pattern)
        } else {
            self.expression(pattern)
        };
        let unknown =
            variable.filter(|&own| is_fact || self.index.definitions[own].shape == Shape::Unknown);
        self.amend(unknown, |own| own.shape = matched);
    }
}
