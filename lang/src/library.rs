//! Installing the library. Its COOL functions and macros are only indexed at start-up; each is
//! compiled when it is first needed.

use crate::bytecode::FunctionId;
use crate::expand::{Goal, PRIMITIVES, all_special_forms};
use crate::world::LibraryForm;
use crate::{Builtin, Form, Machine, Reading, Result, Span};
use cool_objects::{ClassId, Symbol, Value};

/// The functions that every program starts with.
pub struct Library {
    /// Those written in Rust, by topic.
    pub builtins: Vec<&'static [Builtin]>,
    /// The name and text of each COOL file. Every top-level form starts a line.
    pub sources: Vec<(&'static str, &'static str)>,
    /// The names of the first release, between white space. A message that no method answers goes
    /// to a library function only if it is listed here: any other went to `not-found`, and still does.
    pub first_names: &'static str,
}

impl Machine {
    pub(crate) fn install(&mut self, library: &Library) -> Result<()> {
        let world = &mut self.world;
        world.functions.first_names = library.first_names;
        world.functions.make_room(library.builtins.iter().map(|topic| topic.len()).sum());
        for (position, form) in all_special_forms().enumerate() {
            world.functions.special_forms.insert(world.heap.intern(form.name()), position);
        }
        for &(name, primitive, count) in PRIMITIVES {
            world.functions.primitives.insert(world.heap.intern(name), (primitive, count));
        }
        for &builtin in library.builtins.iter().copied().flatten() {
            let name = self.library_name(builtin.name());
            let function =
                self.world.with_entry(Value::builtin(self.world.functions.builtins.len()));
            self.world.functions.builtins.push(builtin);
            self.world.functions.set_library(name, function);
        }
        for (selector, builtin) in [(Symbol::INIT, "%init"), (Symbol::NOT_FOUND, "%not-found")] {
            let builtin = FunctionId::library(self.world.heap.intern(builtin));
            self.world.classes.define_method(
                ClassId::OBJECT,
                selector,
                self.world.functions.get(builtin).value,
            );
        }
        let mut eager = Vec::new();
        for &(name, text) in &library.sources {
            self.index(name, text, &mut eager)?;
        }
        self.world.sources.end_library();
        eager.into_iter().try_for_each(|span| {
            let form = self.read_library(span)?;
            self.evaluate(&form).map(drop)
        })
    }

    fn library_name(&mut self, text: &str) -> Symbol {
        let name = self.world.heap.intern(text);
        if text.starts_with('%') {
            let is_new = self.world.functions.private.insert(name);
            debug_assert!(is_new, "the library defines {text} twice");
        }
        name
    }

    fn index(&mut self, file: &str, text: &'static str, eager: &mut Vec<Span>) -> Result<()> {
        let origin = self.world.sources.add(file, text)?;
        for (line_end, _) in
            text.match_indices('\n').filter(|(at, _)| text[at + 1..].starts_with('('))
        {
            let span = origin.part(line_end + 1..text.len());
            let mut words = text[line_end + 2..].split(' ');
            match (words.next(), words.next()) {
                (Some(head @ ("defun" | "defmacro")), Some(name)) => {
                    let name = self.library_name(name);
                    self.world
                        .functions
                        .library
                        .insert(name, LibraryForm { span, is_macro: head == "defmacro" });
                }
                _ => eager.push(span),
            }
        }
        Ok(())
    }

    /// The form that starts where `span` does.
    fn read_library(&mut self, span: Span) -> Result<Form> {
        let (text, range) = self.world.sources.share(span);
        let form = Reading::new(&text[range], span, usize::MAX).next_form(&mut self.world.heap)?;
        Ok(form.unwrap_or_else(|| Form::at(Value::NIL, span)))
    }

    fn compile_library(&mut self, name: Symbol, is_macro: bool) -> Result<Option<Value>> {
        let Some(entry) =
            self.world.functions.library.get(&name).filter(|entry| entry.is_macro == is_macro)
        else {
            return Ok(None);
        };
        let form = self.read_library(entry.span)?;
        self.compile_for(&form, Goal::Definition).map(Some)
    }

    /// What a function name is bound to. Finding out may compile it, and so collect garbage.
    pub(crate) fn function(&mut self, id: FunctionId) -> Result<Option<Value>> {
        let bound = |this: &Self| {
            Some(this.world.functions.get(id).value).filter(|&value| value != Value::UNBOUND)
        };
        if bound(self).is_none()
            && let Some(function) = self.compile_library(id.name(), false)?
        {
            self.world.functions.set_library(id.name(), self.world.with_entry(function));
        }
        Ok(bound(self))
    }

    /// The function that a name has for programs.
    pub fn named_function(&mut self, name: Symbol) -> Result<Value> {
        self.defined_function(FunctionId::user(name))
    }

    /// The expansion of a form, if it calls a macro.
    pub fn macro_expansion(&mut self, form: Value) -> Result<Option<Value>> {
        let Some((Some(name), operands)) =
            self.world.heap.as_cons(form).map(|(head, rest)| (head.as_symbol(), rest))
        else {
            return Ok(None);
        };
        let expander = match self.world.functions.macros.get(&name).copied() {
            None if !self.world.functions.redefined.contains(&name) => self.library_macro(name)?,
            own => own,
        };
        expander.map(|expander| self.call(expander, &self.world.list(operands)?)).transpose()
    }

    pub(crate) fn library_macro(&mut self, name: Symbol) -> Result<Option<Value>> {
        if let Some(&expander) = self.world.functions.library_macros.get(&name) {
            return Ok(Some(expander));
        }
        let expander = self.compile_library(name, true)?;
        self.world.functions.library_macros.extend(expander.map(|expander| (name, expander)));
        Ok(expander)
    }

    /// The usage and description of one of the program's own functions or macros.
    pub fn own_documentation(&self, name: Symbol) -> Option<[String; 2]> {
        let (&(parameters, doc), sources) =
            (self.world.functions.headers.get(&name)?, &self.world.sources);
        let doc = doc
            .map(|doc| sources.share(doc))
            .map(|(text, range)| format!("{} ", text[range].trim_matches('"')));
        let usage = format!("{} {}", self.world.heap.name(name), sources.quote(parameters));
        Some([
            usage,
            format!("{}Defined at {}.", doc.unwrap_or_default(), sources.position(parameters)),
        ])
    }

    /// The usage and description of every public function, macro and special form, by name.
    pub fn documentation(&mut self) -> Result<Vec<[String; 3]>> {
        let mut entries: Vec<_> =
            crate::special_forms().map(|entry| entry.map(String::from)).collect();
        let builtins = self.world.functions.builtins.iter();
        entries.extend(
            builtins
                .map(|builtin| [builtin.name(), builtin.signature, builtin.doc].map(String::from)),
        );
        for (name, entry) in self.world.functions.library.clone() {
            let form = self.read_library(entry.span)?.value;
            let parts = self.world.list(form)?;
            let usage = self.world.heap.cons(parts[1], parts[2]);
            let doc = parts.get(3).and_then(|&doc| self.world.heap.as_string(doc));
            let doc = doc
                .map_or(String::new(), |doc| doc.split_whitespace().collect::<Vec<_>>().join(" "));
            entries.push([self.world.heap.name(name).into(), self.world.plain(usage), doc]);
        }
        entries.retain(|[name, ..]| !name.starts_with('%'));
        entries.sort();
        Ok(entries)
    }

    /// The names of the special forms and of the library's macros, which `#'` does not take.
    pub fn macro_names(&self) -> Vec<String> {
        let library = self.world.functions.library.iter().filter(|(_, entry)| entry.is_macro);
        let macros = library.map(|(&name, _)| self.world.heap.name(name).into());
        crate::special_forms().map(|[name, ..]| name.into()).chain(macros).collect()
    }
}
