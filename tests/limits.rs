//! The limits hold in every phase: reading, compiling, checking, printing and long built-ins.
//!
//! Work that is stopped by time here would otherwise run for minutes, or for ever.

use cool::{ErrorKind, Limits, Runtime, Value};
use cool_lang::{Host, Machine, Mistakes};
use cool_stdlib::{Format, check_file};
use std::io;
use std::path::Path;
use std::time::Duration;

const SMALL_MEMORY: usize = 4 << 20;
const SHORT_TIME: Duration = Duration::from_millis(100);

/// `f` is a list that stands for a tree of 2^60 leaves.
const SHARED_LIST: &str = "(setq f '(1)) (dotimes (i 60) (setq f (list f f)))";

fn runtime(change: impl FnOnce(&mut Limits)) -> Runtime {
    let mut runtime = Runtime::new().unwrap();
    runtime.capture_output();
    set_limits(&mut runtime, change);
    runtime
}

fn set_limits(runtime: &mut Runtime, change: impl FnOnce(&mut Limits)) {
    let mut limits = Limits::default();
    change(&mut limits);
    runtime.set_limits(limits);
}

fn load(runtime: &mut Runtime, name: &str, text: &str) -> Result<Value, cool::Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    runtime.load(folder.path().join(name))
}

fn numbered(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

/// The run ended at the limit that `words` name, and the runtime still works.
#[track_caller]
fn assert_stopped(runtime: &mut Runtime, result: Result<Value, cool::Error>, words: &str) {
    let Err(error) = result else { panic!("the {words} was not reached") };
    assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
    assert!(error.message().contains(words), "{error}");
    set_limits(runtime, |_| {});
    assert_eq!(runtime.eval("(+ 1 2)").unwrap(), Value::from(3));
}

#[track_caller]
fn assert_true(source: &str) {
    assert_eq!(runtime(|_| {}).eval(source).unwrap(), Value::from(true));
}

fn priced_features(count: usize) -> String {
    let features = numbered(count, |i| format!("   F{i} {{P {}}}\n", i + 1));
    format!("features\n R\n  optional\n{features}")
}

#[test]
fn readers_stop_at_the_memory_limit_before_they_reach_a_mistake() {
    let root = "features\n R\nconstraints\n";
    for (name, start) in [
        ("forms.cool", numbered(50_000, |i| format!("(defun f{i} (x) (list x {i}))\n"))),
        ("form.cool", format!("'({})", "1 ".repeat(500_000))),
        ("path.cool", format!("'~{}a", "a/".repeat(500_000))),
        ("features.uvl", priced_features(50_000)),
        ("line.uvl", format!("{root} {}R", "R|".repeat(500_000))),
        ("list.uvl", format!("features\n R {{a [{}1]}}", "1,".repeat(500_000))),
        ("clauses.dimacs", format!("p cnf 1 500000\n{}", "1 0\n".repeat(500_000))),
        ("clause.dimacs", format!("p cnf 1 1\n{}0", "1 ".repeat(1_500_000))),
        ("comments.dimacs", "c 1 a\n".repeat(500_000)),
        ("forms.ops", "(make a b)\n".repeat(100_000)),
        ("form.ops", format!("(make {})", "a ".repeat(500_000))),
    ] {
        let mut runtime = runtime(|limits| limits.memory = SMALL_MEMORY);
        let result = load(&mut runtime, name, &(start + "\n\""));
        assert_stopped(&mut runtime, result, "has reached the memory limit");
    }
}

#[test]
fn small_models_that_expand_stop_at_the_memory_limit() {
    let product = priced_features(1400) + "constraints\n sum(P) * sum(P) < 100000";
    for (name, text) in [("product.uvl", product.as_str()), ("wide.dimacs", "p cnf 1000000 0")] {
        let mut runtime = runtime(|limits| limits.memory = SMALL_MEMORY);
        let result = load(&mut runtime, name, text);
        assert_stopped(&mut runtime, result, "has reached the memory limit");
    }
}

#[test]
fn imports_stop_at_the_memory_limit() {
    let folder = tempfile::tempdir().unwrap();
    for level in 0..40 {
        let next = level + 1;
        let text = format!(
            "imports\n m{next} as a\n m{next} as b\nfeatures\n R\n  optional\n   a.R\n   b.R"
        );
        std::fs::write(folder.path().join(format!("m{level}.uvl")), text).unwrap();
    }
    std::fs::write(folder.path().join("m40.uvl"), "features\n R").unwrap();
    let mut runtime = runtime(|limits| limits.memory = SMALL_MEMORY);
    let result = runtime.load(folder.path().join("m0.uvl"));
    assert_stopped(&mut runtime, result, "has reached the memory limit");
}

#[test]
fn reading_gives_its_memory_back_and_costs_no_steps() {
    let mut runtime = runtime(|limits| (limits.memory, limits.steps) = (SMALL_MEMORY, Some(100)));
    let source = format!("(first '({}))", "7 ".repeat(40_000));
    for _ in 0..10 {
        assert_eq!(runtime.eval(&source).unwrap(), Value::from(7));
    }
}

#[test]
fn compiling_shared_forms_stops_at_the_memory_limit() {
    for source in [
        "(setq f 1) (dotimes (i 60) (setq f (list 'progn f f))) (eval f)",
        "(setq f 1) (dotimes (i 60) (setq f (list f f))) (eval (list '%backquote f))",
        "(setq f 1 rest (make-list 50000)) (dotimes (i 5000) (setq f (list* 'progn f rest))) (eval f)",
    ] {
        let mut runtime = runtime(|limits| limits.memory = SMALL_MEMORY);
        let result = runtime.eval(source);
        assert_stopped(&mut runtime, result, "has reached the memory limit");
    }
}

#[test]
fn long_built_ins_stop_at_the_time_limit() {
    let mut runtime = runtime(|_| {});
    runtime.eval(SHARED_LIST).unwrap();
    let setup = "(defun many (item) (make-list 500000 :initial-element item))
        (setq texts (append (many (make-string 4000000)) (many (make-string 4000000))))
        (setq number (ash 1 2000000) numbers (many (ash 1 2000000)) rows (many (many 1)))
        nil";
    runtime.eval(setup).unwrap();
    for source in [
        "(print f)",
        "(prin1-to-string f)",
        "(format nil \"~a\" f)",
        "(error \"~s\" f)",
        "(to-json f)",
        "(print numbers)",
        "(format nil \"~:{~}\" \"\" rows)",
        "(sort texts #'string<)",
        "(sort numbers #'<)",
        "(apply #'= (subseq numbers 0 60000))",
        "(equal texts (reverse texts))",
        "(count (first texts) texts :test #'equal)",
        "(getf numbers (+ number (ash 1 1999999)))",
        "(handler-case (print f) (error () 'caught))",
    ] {
        set_limits(&mut runtime, |limits| limits.time = Some(SHORT_TIME));
        let result = runtime.eval(source);
        assert_stopped(&mut runtime, result, "time limit");
    }
}

#[test]
fn an_interrupt_ends_printing() {
    let mut runtime = runtime(|_| {});
    let interrupter = runtime.interrupter();
    let interrupt_soon = move |_: &[Value]| {
        let interrupter = interrupter.clone();
        std::thread::spawn(move || {
            std::thread::sleep(SHORT_TIME);
            interrupter.interrupt();
        });
        Ok(Value::from(true))
    };
    runtime.register("interrupt-soon", 0..=0, interrupt_soon).unwrap();
    let error = runtime.eval(&format!("{SHARED_LIST} (interrupt-soon) (print f)")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Interrupted);
}

#[test]
fn traces_and_printed_objects_spell_out_control_characters() {
    let mut runtime = runtime(|_| {});
    let source = "(def-class |K\x1b| (|s\x1b|)) (defun |f\x1b| (x) x) (trace |f\x1b|)
        (|f\x1b| (print (new |K\x1b|)))";
    runtime.eval(source).unwrap();
    let output = runtime.take_output();
    assert!(output.contains("=>") && !output.contains('\x1b'), "{output:?}");
}

#[test]
fn a_message_shows_only_the_start_of_a_huge_value() {
    let mut runtime = runtime(|_| {});
    let source = "(setq a (make-array 5000000))
        (dotimes (i 100000) (ignore-errors (car a)))
        (car a)";
    let error = runtime.eval(source).unwrap_err();
    assert!(error.message().ends_with("0 0 0 ..."), "{error}");
}

#[test]
fn a_report_cites_a_huge_line_without_showing_it() {
    let error = runtime(|_| {}).eval(&format!("{}(car 1)", "1 ".repeat(50_000))).unwrap_err();
    let report = error.report();
    assert!(report.contains("<eval>:1:100001") && !report.contains("1 1 1"), "{report}");
}

/// Every file has the same text.
struct OneText(String);

impl Host for OneText {
    fn write(&mut self, _: &str) -> io::Result<()> {
        Ok(())
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        Ok(None)
    }

    fn read_file(&mut self, _: &Path) -> io::Result<String> {
        Ok(self.0.clone())
    }
}

/// The kind of error that ended a check, and how many mistakes it had found by then.
fn check(text: String, format: Format, change: fn(&mut Limits)) -> (cool_lang::ErrorKind, usize) {
    let host = Box::new(OneText(text));
    let mut machine = Machine::for_checking(&cool_stdlib::library(), host).unwrap();
    change(&mut machine.world.limits);
    machine.world.start_metering();
    let mut mistakes = Mistakes::new(machine.world.budget());
    let result = check_file(&mut machine, Path::new("main"), format, &mut vec![], &mut mistakes);
    (result.unwrap_err().kind, mistakes.into_errors().len())
}

#[test]
fn a_check_ends_at_the_first_limit_and_keeps_the_earlier_mistakes() {
    let exhausted = cool_lang::ErrorKind::Exhausted;
    let text = "(if) (defmacro endless () (loop)) (endless) (endless) (if)";
    let few_steps = |limits: &mut Limits| limits.steps = Some(10_000);
    assert_eq!(check(text.into(), Format::Cool, few_steps), (exhausted, 1));
    let little_memory = |limits: &mut Limits| limits.memory = SMALL_MEMORY;
    assert_eq!(check("(list 1)\n".repeat(200_000), Format::Cool, little_memory), (exhausted, 0));
    assert_eq!(check(priced_features(50_000), Format::Uvl, little_memory), (exhausted, 0));
    let (kind, found) = check("x\n".repeat(50_000), Format::Ops5, little_memory);
    assert!(kind == exhausted && (1..50_000).contains(&found), "{kind:?} after {found}");
}

#[test]
fn a_sort_in_parts_is_still_stable() {
    assert_true(
        "(setq padding (make-string 100000) keys (make-array 7) items nil expected nil)
         (dotimes (k 7) (setf (aref keys k) (format nil \"~a~a\" k padding)))
         (dotimes (i 500) (push (cons (aref keys (random 7)) i) items))
         (dotimes (k 7)
           (dolist (item items) (when (eq (car item) (aref keys k)) (push item expected))))
         (equal (sort items #'string< :key #'car) (reverse expected))",
    );
}

#[test]
fn long_integers_are_read_and_rooted_exactly() {
    assert_true(
        "(setq n (expt 7 60000) square (* n n))
         (and (= (read-from-string (princ-to-string (- n))) (- n))
              (= (parse-integer (format nil \"~3R\" n) :radix 3) n)
              (= (read-from-string (format nil \"1~9000,'0D\" 5)) (+ (expt 10 9000) 5))
              (= (isqrt square) (isqrt (+ square n n)) n)
              (= (isqrt (1- square)) (1- n)))",
    );
}

#[test]
fn long_texts_are_whole_across_their_pieces() {
    let text = "é\"a\\猫 ".repeat(30_000);
    let mut runtime = runtime(|_| {});
    let mut call = |name| runtime.call(name, &[Value::from(text.as_str())]).unwrap();
    assert_eq!(call("prin1-to-string"), Value::from(format!("{text:?}")));
    assert_eq!(call("to-json"), Value::from(format!("{text:?}")));
    assert_eq!(call("string-upcase"), Value::from(text.to_uppercase()));
    call("princ");
    assert_eq!(runtime.take_output(), text);
}

#[test]
fn long_comments_and_blanks_take_no_stack() {
    for piece in [";a\n", " \u{a0}", "#||# "] {
        assert_true(&(piece.repeat(500_000) + "t"));
    }
    assert_true(&format!(";{}\nt", "é".repeat(500_000)));
}
