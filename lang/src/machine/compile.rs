//! Compiling a form, with the machine at hand to run its macros.

use super::Machine;
use crate::expand::{Evaluator, Goal, expand};
use crate::mention::Mention;
use crate::tree::Tree;
use crate::{Form, Result, World, codegen};
use cool_objects::{Symbol, Value};

impl Machine {
    /// A function of no arguments that evaluates the form.
    pub fn compile(&mut self, form: &Form) -> Result<Value> {
        self.compile_for(form, Goal::Evaluate)
    }

    pub(crate) fn compile_for(&mut self, form: &Form, goal: Goal) -> Result<Value> {
        let tree = self.expand_for(form, goal)?;
        self.generate(&tree)
    }

    pub(super) fn expand_for(&mut self, form: &Form, goal: Goal) -> Result<Tree> {
        self.keeping(&[form.span.to_value(), form.value], |this| expand(this, form, goal))
    }

    pub(super) fn generate(&mut self, tree: &Tree) -> Result<Value> {
        let depth = self.rust_depth();
        codegen::generate(tree, &mut self.program, &mut self.world, depth)
    }
}

impl Evaluator for Machine {
    fn world(&self) -> &World {
        &self.world
    }

    fn world_mut(&mut self) -> &mut World {
        &mut self.world
    }

    fn keep(&mut self, value: Value) {
        Machine::keep(self, value);
    }

    fn call(&mut self, function: Value, args: &[Value]) -> Result<Value> {
        Machine::call(self, function, args)
    }

    fn compile_macro(&mut self, form: &Form) -> Result<Value> {
        self.compile_for(form, Goal::Definition)
    }

    fn library_macro(&mut self, name: Symbol) -> Result<Option<Value>> {
        Machine::library_macro(self, name)
    }

    fn mentions(&mut self) -> Option<&mut Vec<Mention>> {
        self.mentions.as_mut()
    }

    fn rust_depth(&self) -> usize {
        Machine::rust_depth(self)
    }
}
