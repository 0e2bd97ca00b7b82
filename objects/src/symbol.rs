//! Symbols are indices into one table of names. Only temporary ones are ever freed.

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use std::cell::Cell;
use std::hash::BuildHasher;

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
    PRESENCE "%presence" DERIVING "%deriving" CATCHERS "%catchers" PROPERTY_LISTS "%property-lists"
    STANDARD_INPUT "*standard-input*" STANDARD_OUTPUT "*standard-output*"
    TERMINAL_IO "*terminal-io*" QUERY_IO "*query-io*" DEBUG_IO "*debug-io*"
    ERROR_OUTPUT "*error-output*" TRACE_OUTPUT "*trace-output*"
    PRINT_BASE "*print-base*" PRINT_RADIX "*print-radix*" PRINT_LENGTH "*print-length*"
    PRINT_LEVEL "*print-level*" PRINT_CASE "*print-case*" PRINT_ESCAPE "*print-escape*"
    PRINT_READABLY "*print-readably*" PRINT_ARRAY "*print-array*" PRINT_GENSYM "*print-gensym*"
    PRINT_CIRCLE "*print-circle*" PRINT_PRETTY "*print-pretty*" PRINT_LINES "*print-lines*"
    PRINT_RIGHT_MARGIN "*print-right-margin*" PRINT_MISER_WIDTH "*print-miser-width*"
    READ_BASE "*read-base*" READ_SUPPRESS "*read-suppress*" READ_EVAL "*read-eval*"
    READ_FLOAT_FORMAT "*read-default-float-format*" PRESERVE ":preserve" DOUBLE_FLOAT "double-float"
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

/// Roughly what a symbol takes besides its name, here and in the tables that it indexes.
const SYMBOL_BYTES: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Life {
    Permanent,
    Temporary,
    /// A temporary symbol that the collection under way has not reached.
    Unreached,
    Free,
}

/// The names of all symbols.
pub struct Symbols {
    names: Vec<crate::Text>,
    lives: Vec<Cell<Life>>,
    interned: HashTable<Symbol>,
    /// The temporary symbols. The list still has those that were pinned since the last collection.
    temporaries: Vec<Symbol>,
    /// The indices of freed symbols. Only temporary symbols reuse them, so the others stay in order
    /// of age.
    free: Vec<Symbol>,
    made: usize,
    bytes: usize,
}

impl Default for Symbols {
    fn default() -> Self {
        const AT_START: usize = 1024;
        let mut symbols = Self {
            names: Vec::with_capacity(AT_START),
            lives: Vec::with_capacity(AT_START),
            interned: HashTable::with_capacity(AT_START),
            temporaries: Vec::new(),
            free: Vec::new(),
            made: 0,
            bytes: 0,
        };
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
            let hash = |s: &Symbol| FxBuildHasher.hash_one(&*self.names[s.index()]);
            self.interned.insert_unique(hash(&symbol), symbol, hash);
            symbol
        })
    }

    /// The symbol of this name, if it has been interned.
    pub fn find(&self, name: &str) -> Option<Symbol> {
        self.interned.find(FxBuildHasher.hash_one(name), |&s| self.name(s) == name).copied()
    }

    pub(crate) fn fresh(&mut self, name: &str) -> Symbol {
        self.count_in(name);
        self.names.push(name.into());
        self.lives.push(Cell::new(Life::Permanent));
        Symbol(self.names.len() as u32 - 1)
    }

    pub(crate) fn temporary(&mut self, name: &str) -> Symbol {
        let symbol = match self.free.pop() {
            Some(symbol) => {
                self.count_in(name);
                self.names[symbol.index()] = name.into();
                symbol
            }
            None => self.fresh(name),
        };
        self.lives[symbol.index()].set(Life::Temporary);
        self.temporaries.push(symbol);
        symbol
    }

    fn count_in(&mut self, name: &str) {
        self.made += 1;
        self.bytes += SYMBOL_BYTES + name.len();
    }

    /// How many symbols have been made, whether or not they have been freed.
    pub fn made(&self) -> usize {
        self.made
    }

    /// Keeps a symbol for good, so that it can be stored where the collector does not look.
    #[inline]
    pub fn pin(&self, symbol: Symbol) {
        if self.lives[symbol.index()].get() == Life::Temporary {
            self.lives[symbol.index()].set(Life::Permanent);
        }
    }

    /// Whether the symbol is never freed.
    #[inline]
    pub fn is_permanent(&self, symbol: Symbol) -> bool {
        self.lives.get(symbol.index()).is_some_and(|life| life.get() == Life::Permanent)
    }

    pub(crate) fn start_marking(&mut self) {
        self.temporaries.retain(|symbol| self.lives[symbol.index()].get() == Life::Temporary);
        self.temporaries.iter().for_each(|symbol| self.lives[symbol.index()].set(Life::Unreached));
    }

    #[inline]
    pub(crate) fn is_unreached(&self, symbol: Symbol) -> bool {
        self.lives[symbol.index()].get() == Life::Unreached
    }

    /// Marks a symbol, and says whether it still has to be scanned.
    #[inline]
    pub(crate) fn reach(&mut self, symbol: Symbol) -> bool {
        let first_time = self.is_unreached(symbol);
        if first_time {
            self.lives[symbol.index()].set(Life::Temporary);
        }
        first_time
    }

    /// Frees the unreached symbols, and returns them.
    pub(crate) fn sweep(&mut self) -> Vec<Symbol> {
        let (freed, kept): (Vec<_>, Vec<_>) =
            self.temporaries.iter().partition(|&&symbol| self.is_unreached(symbol));
        self.temporaries = kept;
        for symbol in &freed {
            self.lives[symbol.index()].set(Life::Free);
            self.bytes -= SYMBOL_BYTES + std::mem::take(&mut self.names[symbol.index()]).len();
        }
        self.free.extend(freed.iter().rev());
        freed
    }

    /// The name; a keyword's starts with its colon.
    pub fn name(&self, symbol: Symbol) -> &str {
        &self.names[symbol.index()]
    }

    /// Whether the symbol evaluates to itself because it starts with a colon.
    pub fn is_keyword(&self, symbol: Symbol) -> bool {
        self.name(symbol).starts_with(':')
    }

    /// Every symbol. Those that are not temporary come oldest first, and freed ones have no name.
    pub fn all(&self) -> impl ExactSizeIterator<Item = Symbol> + use<> {
        (0..self.names.len() as u32).map(Symbol)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }
}
