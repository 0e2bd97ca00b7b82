//! Programs that call every documented function and form with awkward arguments.

use crate::corpus::NUMBERS;
use crate::mutate::pick;
use fastrand::Rng;

/// Gives the globals that the arguments name.
const PRELUDE: &str = "(def-class Box (a (r :R) (m :many) (c :one-of '(1 2 3))))
(setq p (proposition 'p) q (proposition) box (make Box :a 1) ring (vector 1 2) table (make-hash-table :test 'equal))
(setq clause (add-clause (list (false-term p) q)) before (snapshot) vec (vector 3 1 2))
(setf (aref ring 0) ring (gethash 1 table) table ($a box) box)
(def-rule rule (Box ?b :a ?a) (believed p) --> (derive Box :a 2))
(def-reaction reaction (Box ?b :a ?a) --> (Box ?b :a 3))
(setq shared (let ((x '(1))) (dotimes (i 60 x) (setq x (list x x)))))
(setq deep (let (x) (dotimes (i 1500 x) (setq x `((((((((((,x))))))))))))))
";

const SEQUENCES: &[&str] = &[
    "nil",
    "'(1 2 3)",
    "'(1 . 2)",
    "'((a . 1) (b 2) nil)",
    "vec",
    "ring",
    "(vector)",
    "shared",
    "deep",
    "(make-list 100000 :initial-element q)",
    "(make-string 300000)",
    "\"\"",
    "\"a\"",
    "\"é😀ß İ\"",
    "\"12\"",
    "(list ring table box)",
    "(make-array '(2 0))",
    "(make-array '(2 2))",
    "(make-array nil)",
    "'(4294967296 4294967296 0)",
    "table",
];
const FUNCTIONS: &[&str] = &[
    "#'list",
    "#'<",
    "#'equalp",
    "'+",
    "#'$a",
    "#'funcall",
    "(lambda (&rest r) (amb t nil))",
    "(lambda (&rest r) (fail))",
    "(lambda (&rest r) (restore before))",
    "(lambda (&rest r) (vector-pop vec))",
    "(lambda (&rest r) (clrhash table) (adjust-array vec 0))",
    "(lambda (&rest r) (erase box) (remove-rule 'reaction))",
    "(lambda (&rest r) (assume p))",
];
const TERMS: &[&str] = &[
    "p",
    "q",
    "(false-term q)",
    "~box/r",
    "~box/c",
    "(is ~box/c 2)",
    "(list p q)",
    "(one-of p q p)",
    "(what-if (proposition))",
    "(first (setof (proposition)))",
    "(all-of)",
    "(negate (iff p q))",
    "(list (list 4611686018427387903 p) (list -9223372036854775808 q) (list 1e308 p))",
    "(list (list 2 p) (list 0.5 (any-of p q)))",
];
const OTHERS: &[&str] = &[
    "t",
    "x",
    "Box",
    "(x)",
    "((x 1))",
    "box",
    "clause",
    "before",
    "'Box",
    "'rule",
    "'reaction",
    "'list",
    "'string",
    "'vector",
    "'complete",
    "'true",
    "'a",
    ":a",
    "(gensym)",
    "(new Box)",
    "(amb 1 vec)",
    "(make-string-output-stream)",
    "(make-string-input-stream \"é (\")",
    "(expt 7 5000)",
    "(ash -1 2000000)",
    "(make Box :a shared :m deep)",
    "(derive Box :a ring)",
    "(what-if (make Box))",
    "(restore before)",
    "(def-class Box (r))",
    "(reasoning 'complete)",
    "(- (* 1e308 10) (* 1e308 10))",
    "(handler-case (error \"x\") (error (e) e))",
];

/// Forms that change how the one at `_` is run.
pub(crate) const CONTEXTS: [&str; 20] = [
    "(setf (gethash _ table) 1)",
    "(progn (modify box :a _) (run 3) (why-not 'rule))",
    "(constrain _)",
    "(progn (defmacro probe () _) (eval '(probe)))",
    "(print _)",
    "(setof _)",
    "(what-if _)",
    "(batch _)",
    "(lasting _)",
    "(one-value _)",
    "(ignore-errors _)",
    "(setq x _)",
    "(eval _)",
    "(to-json _)",
    "(progn (amb 1 2) _ (fail))",
    "(unwind-protect (error \"x\") _)",
    "(progn (add-daemon q 'true (lambda () _)) (assume p))",
    "(progn (def-rule probe (Box) (test _) --> _) (run 3))",
    "(progn (def-order ((o Box)) _ 0) (react :max-tests 3 :on-reaction (lambda () _)))",
    "(let ((*belief-set-class* 'BeliefSet)) (def-method (select BeliefSet) () _ (first hypotheses)) (assume p) (assume (false-term q)))",
];

pub(crate) struct Calls {
    /// The words of each usage line: the name, and then the parameters.
    usages: Vec<Vec<String>>,
    numbers: Vec<&'static str>,
}

impl Calls {
    pub(crate) fn new() -> Self {
        let words = |usage: &str| {
            usage.replace(['(', ')', '[', ']'], " ").split_whitespace().map(str::to_owned).collect()
        };
        let entries = crate::sandbox::machine("").documentation().unwrap();
        Self {
            usages: entries.iter().map(|[_, usage, _]| words(usage)).collect(),
            numbers: NUMBERS.split_whitespace().collect(),
        }
    }

    pub(crate) fn program(&self, random: &mut Rng) -> String {
        let forms = (0..40).map(|_| {
            let call = if random.u8(..12) == 0 { self.format(random) } else { self.call(random) };
            if random.u8(..3) == 0 { pick(random, &CONTEXTS).replace('_', &call) } else { call }
        });
        PRELUDE.to_owned() + &forms.collect::<Vec<_>>().join("\n")
    }

    fn call(&self, random: &mut Rng) -> String {
        let usage = pick(random, &self.usages);
        let (mut call, mut section) = (format!("({}", usage[0]), "");
        for parameter in &usage[1..] {
            if parameter.starts_with('&') {
                section = parameter;
                continue;
            }
            let count = match section {
                "" => usize::from(random.u8(..30) > 0),
                "&rest" => random.usize(..4),
                _ => usize::from(random.u8(..3) == 0),
            };
            for _ in 0..count {
                if section == "&key" {
                    call += &format!(" :{parameter}");
                }
                call += &format!(" {}", self.argument(random, parameter));
            }
        }
        call + ")"
    }

    /// Mostly of the kind that the parameter's name suggests, to get past the checks of type.
    fn argument(&self, random: &mut Rng, parameter: &str) -> String {
        let kinds = [
            (
                &self.numbers[..],
                "number integer ind count start end size limit divisor radix base power length dimensions axis bound priority low high code max",
            ),
            (SEQUENCES, "sequence list string vector array tree table character part source"),
            (FUNCTIONS, "function predicate test key daemon until on-"),
            (TERMS, "term formula proposition choice weighted input cond conseq"),
            (OTHERS, "class name symbol type stream fact object handle snapshot rule mode"),
        ];
        let fits =
            kinds.iter().find(|(_, names)| names.split(' ').any(|n| parameter.starts_with(n)));
        let pool = match (random.u8(..24), fits) {
            (0, _) => return self.call(random),
            (3.., Some((pool, _))) => pool,
            // Parameters named like `a` or `item` are most often numbers or sequences.
            _ => &kinds[*pick(random, &[0, 0, 1, 1, 1, 2, 3, 4])].0,
        };
        pick(random, pool).to_string()
    }

    fn format(&self, random: &mut Rng) -> String {
        let mut control = String::new();
        for _ in 0..random.usize(1..4) {
            let number = *pick(random, &self.numbers);
            let parameters: Vec<_> = (0..random.usize(..4))
                .map(|_| *pick(random, &["", "v", "#", "'é", "3", number]))
                .collect();
            let directive = char::from(*pick(random, b"ASDBOXRFEG$CP%&~T*?^{[(<;"));
            let rest = match directive {
                '{' => "~A~}",
                '[' => "a~;b~]",
                '(' => "é~A~)",
                '<' => "a~;b~>",
                _ => "",
            };
            let flags = pick(random, &["", "", ":", "@", ":@"]);
            control += &format!("~{}{flags}{directive}{rest}", parameters.join(","));
        }
        let arguments = ["number", "number", "list"].map(|name| self.argument(random, name));
        format!("(format nil \"{control}\" {})", arguments[random.usize(..3)..].join(" "))
    }
}
