//! Symbols are indices into one table of names. They are never freed.

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;
use std::ops::Range;

/// A name, compared in constant time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Symbol(pub(crate) u32);

macro_rules! known_symbols {
    ($($constant:ident $name:literal)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Known { $($constant),* }

        impl Symbol {
            $(#[doc = concat!("`", $name, "`")]
            pub const $constant: Self = Self(Known::$constant as u32);)*
        }

        const KNOWN_NAMES: &[&str] = &[$($name),*];
    };
}

known_symbols! {
    NIL "nil" T "t" QUOTE "quote" FUNCTION "function" LAMBDA "lambda" PROGN "progn"
    BACKQUOTE "%backquote" UNQUOTE "%unquote" SPLICE "%splice" PATH "%path" LIBRARY "%library"
    OBJECT "Object" SELF "self" INIT "init" NOT_FOUND "not-found"
    TRUE "true" FALSE "false" UNKNOWN "unknown"
    BELIEF_SET_CLASS "*belief-set-class*" LASTING "%lasting" HOLDING "%holding-daemons"
    RELATION "%relation" RUNNING "%running" TRACE_DEPTH "%trace-depth"
}

impl Symbol {
    /// A dense index, for tables keyed by symbol.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The inverse of [`index`](Self::index).
    pub fn from_index(index: usize) -> Self {
        Self(index as u32)
    }
}

/// The names of all symbols.
pub struct Symbols {
    text: String,
    names: Vec<Range<usize>>,
    interned: HashTable<Symbol>,
}

impl Default for Symbols {
    fn default() -> Self {
        let interned = HashTable::with_capacity(1024);
        let mut symbols = Self { text: String::new(), names: Vec::new(), interned };
        for name in KNOWN_NAMES {
            symbols.intern(name);
        }
        symbols
    }
}

impl Symbols {
    /// The one symbol of this name.
    pub fn intern(&mut self, name: &str) -> Symbol {
        self.find(name).unwrap_or_else(|| {
            let symbol = self.fresh(name);
            let hash =
                |s: &Symbol| FxBuildHasher.hash_one(&self.text[self.names[s.index()].clone()]);
            self.interned.insert_unique(hash(&symbol), symbol, hash);
            symbol
        })
    }

    /// The symbol of this name, if it has been interned.
    pub fn find(&self, name: &str) -> Option<Symbol> {
        self.interned.find(FxBuildHasher.hash_one(name), |&s| self.name(s) == name).copied()
    }

    /// A symbol that no text reads as.
    pub fn fresh(&mut self, name: &str) -> Symbol {
        let start = self.text.len();
        self.text.push_str(name);
        self.names.push(start..self.text.len());
        Symbol(self.names.len() as u32 - 1)
    }

    /// The name; a keyword's starts with its colon.
    pub fn name(&self, symbol: Symbol) -> &str {
        &self.text[self.names[symbol.index()].clone()]
    }

    /// Whether the symbol evaluates to itself because it starts with a colon.
    pub fn is_keyword(&self, symbol: Symbol) -> bool {
        self.name(symbol).starts_with(':')
    }

    /// Every symbol, oldest first.
    pub fn all(&self) -> impl ExactSizeIterator<Item = Symbol> + use<> {
        (0..self.names.len() as u32).map(Symbol)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.text.len() + self.names.len() * 48
    }
}
