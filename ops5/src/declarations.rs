//! Classes and attributes, and the field that each attribute stands for.
//!
//! An attribute has one field in all classes. Fields are counted from 0 here, and from 1 in OPS5.

use crate::compiler::Compiler;
use cool_formats::ops5::Form;
use cool_lang::{Error, Result, Span, World, suggest};
use cool_objects::{Symbol, Value};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) const MOST_FIELDS: usize = 127;

struct Class {
    attributes: Vec<Symbol>,
    span: Span,
}

#[derive(Default)]
pub(crate) struct Declarations {
    classes: FxHashMap<Symbol, Class>,
    /// The classes that have each attribute.
    owners: FxHashMap<Symbol, Vec<Symbol>>,
    /// The classes whose attributes may have no fields yet.
    unnumbered: Vec<Symbol>,
    fields: FxHashMap<Symbol, usize>,
    vectors: FxHashSet<Symbol>,
    pub(crate) externals: FxHashSet<Symbol>,
}

impl Declarations {
    pub(crate) fn is_vector(&self, attribute: Symbol) -> bool {
        self.vectors.contains(&attribute)
    }

    /// The attribute that a class has at a field.
    pub(crate) fn attribute_at(&self, class: Symbol, field: usize) -> Option<Symbol> {
        let attributes = &self.classes.get(&class)?.attributes;
        attributes.iter().copied().find(|attribute| self.fields.get(attribute) == Some(&field))
    }

    /// The field that an attribute or a number stands for.
    pub(crate) fn field(&self, world: &World, atom: Value) -> Result<usize> {
        let Some(attribute) = atom.as_symbol() else {
            let number = atom.as_fixnum().filter(|n| (1..=MOST_FIELDS as i64).contains(n));
            let what = || format!("an attribute, or a field's number from 1 to {MOST_FIELDS}");
            return number.map(|n| n as usize - 1).ok_or_else(|| world.expected(&what(), atom));
        };
        self.fields.get(&attribute).copied().ok_or_else(|| {
            let name = world.heap.name(attribute);
            let help = suggest(name, self.fields.keys().map(|&known| world.heap.name(known)))
                .unwrap_or_else(|| format!("declare it: (literalize CLASS {name})"));
            Error::new(format!("unknown attribute `{name}`")).help(help)
        })
    }

    /// Gives fields to the attributes that have none. Programs that mix positions with
    /// attributes depend on the order: the last class first, and the lowest field that is free.
    /// Returns the clashes. If a limit interrupts it, the next call finishes the work.
    pub(crate) fn number_attributes(&mut self, world: &World) -> Result<Vec<Error>> {
        let classes: Vec<_> = self.unnumbered.iter().copied().rev().collect();
        let attributes = classes.iter().flat_map(|class| &self.classes[class].attributes);
        let (vectors, scalars): (Vec<_>, Vec<_>) =
            attributes.partition(|&&attribute| self.is_vector(attribute));
        for &attribute in scalars.into_iter().chain(vectors) {
            world.check_interrupt()?;
            if self.fields.contains_key(&attribute) {
                continue;
            }
            let neighbours =
                self.owners[&attribute].iter().flat_map(|class| &self.classes[class].attributes);
            let taken: FxHashSet<_> =
                neighbours.filter_map(|other| self.fields.get(other).copied()).collect();
            let field = match self.is_vector(attribute) {
                true => taken.iter().max().map(|last| last + 1),
                false => (1..).find(|field| !taken.contains(field)),
            };
            self.fields.insert(attribute, field.unwrap_or(1));
        }
        let mut clashes = Vec::new();
        for class in classes.iter().map(|class| &self.classes[class]) {
            world.check_interrupt()?;
            clashes.extend(self.clash(world, class).map(|clash| Error::new(clash).at(class.span)));
        }
        self.unnumbered.clear();
        Ok(clashes)
    }

    fn clash(&self, world: &World, class: &Class) -> Option<String> {
        let mut attributes = class.attributes.clone();
        attributes.sort_by_key(|attribute| self.fields[attribute]);
        if self.fields[attributes.last()?] >= MOST_FIELDS {
            return Some(format!("these attributes do not fit in {MOST_FIELDS} fields"));
        }
        attributes.windows(2).find_map(|pair| {
            let [first, second] = [pair[0], pair[1]].map(|name| world.heap.name(name));
            let field = self.fields[&pair[0]];
            if self.is_vector(pair[0]) && self.is_vector(pair[1]) {
                Some(format!("a class has one vector attribute, but here are `{first}` and `{second}`"))
            } else if field == self.fields[&pair[1]] {
                Some(format!("`{first}` and `{second}` have both been given field {}", field + 1))
            } else {
                self.is_vector(pair[0]).then(|| {
                    format!("the vector attribute `{first}` has been given a field before that of `{second}`")
                })
            }
        })
    }
}

impl Compiler<'_> {
    /// Takes note of a form if it is a declaration, and says whether it is one.
    pub(crate) fn declare(&mut self, form: &Form) -> Result<bool> {
        let Some([head, operands @ ..]) = form.list() else { return Ok(false) };
        let mut declarations = self.session.declarations.borrow_mut();
        match head.word() {
            Some("literalize") => self.literalize(&mut declarations, form, operands)?,
            Some("literal") => self.literal(&mut declarations, operands)?,
            Some("vector-attribute") => declarations.vectors.extend(self.names(operands)?),
            Some("external") => declarations.externals.extend(self.names(operands)?),
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn literalize(
        &mut self,
        known: &mut Declarations,
        form: &Form,
        operands: &[Form],
    ) -> Result<()> {
        let names = self.names(operands)?;
        let (&name, listed) = names
            .split_first()
            .ok_or_else(|| self.usage(form, "(literalize class attribute...)"))?;
        let mut seen = FxHashSet::default();
        let attributes: Vec<_> = listed.iter().copied().filter(|&name| seen.insert(name)).collect();
        match known.classes.get(&name) {
            Some(class) if class.attributes == attributes => return Ok(()),
            Some(_) => {
                return Err(self
                    .error(&operands[0], "this class is already declared, with other attributes"));
            }
            None if attributes.len() >= MOST_FIELDS => {
                return Err(
                    self.error(form, format!("a class has at most {} attributes", MOST_FIELDS - 1))
                );
            }
            None => {}
        }
        attributes
            .iter()
            .for_each(|&attribute| known.owners.entry(attribute).or_default().push(name));
        known.classes.insert(name, Class { attributes, span: self.span(form) });
        known.unnumbered.push(name);
        Ok(())
    }

    fn literal(&mut self, known: &mut Declarations, operands: &[Form]) -> Result<()> {
        for triple in operands.chunks(3) {
            let number = match triple {
                [_, equals, number] if equals.is("=") => self.constant(number)?,
                _ => return Err(self.usage(&triple[0], "attribute = number")),
            };
            let attribute = self.name(&triple[0])?;
            let field =
                known.field(self.world, number).map_err(|error| error.at(self.span(&triple[2])))?;
            let given = *known.fields.entry(attribute).or_insert(field);
            if given != field {
                return Err(self
                    .error(&triple[0], format!("this attribute already has field {}", given + 1)));
            }
        }
        Ok(())
    }
}
