//! Collecting garbage: the world's roots, and freeing what lives outside the heap.

use super::World;
use crate::bytecode::{Code, Program};
use cool_objects::Tracer;

impl World {
    /// Frees what neither the world nor `roots` reaches.
    pub(crate) fn collect(&mut self, mut roots: Tracer, program: &mut Program) {
        self.trace(&mut roots);
        let mut marking = self.heap.mark(roots);
        self.keep_or_forget_dropped(&mut marking);
        self.sources.keep_places_of(|list| self.heap.has_marked_pair(list));
        let collected = self.heap.sweep(marking);
        self.reclaim_propositions(&collected.reached_propositions);
        for &name in &collected.freed_symbols {
            self.functions.forget(name);
            self.dynamic.remove(&name);
        }
        for &index in &collected.freed_codes {
            self.functions.set_code(index, Code::freed());
        }
        if !collected.freed_codes.is_empty() {
            program.keep_only(&self.functions.codes);
        }
        self.sources.sweep(&collected.reached_integers);
    }

    fn trace(&mut self, roots: &mut Tracer) {
        let heap = &self.heap;
        self.classes.trace(roots);
        self.functions.trace(heap, roots);
        self.structures.trace(roots);
        self.rules.trace_roots(roots);
        self.extensions.values().for_each(|&extension| roots.reach(extension));
        self.beliefs.trace(heap, roots);
    }
}
