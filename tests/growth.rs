//! Long runs stay within a small memory limit, and large inputs take linear time. Each size is
//! one at which a leak passes the limit, or quadratic work would take many minutes.

use cool::{Limits, Runtime};

const CLASSES: &str = "
    (def-class Reading ((valid :R) data))
    (def-class Lamp ((colour :one-of '(red amber green))))
    (def-relation Same (a b)
      (constrain (any-of (all-of a b) (all-of (false-term a) (false-term b))))
      (add-daemon a 'true (lambda () b)))";

fn runtime(megabytes: usize) -> Runtime {
    let (mut cool, mut limits) = (Runtime::new().unwrap(), Limits::default());
    limits.memory = megabytes << 20;
    cool.set_limits(limits);
    cool.eval(CLASSES).unwrap();
    cool
}

#[track_caller]
fn printed(cool: &mut Runtime, source: &str) -> String {
    cool.capture_output();
    cool.eval(source).unwrap_or_else(|error| panic!("{source}: {error}"));
    cool.take_output()
}

/// Repeats a form, with no version held, with a snapshot, and with a choice point.
#[track_caller]
fn stays_within(megabytes: usize, times: usize, form: &str) {
    for before in ["nil", "(setq held (snapshot))", "(amb 1 2)"] {
        let source = format!("(progn {before} (dotimes (i {times}) {form}) (princ 'done))");
        assert_eq!(printed(&mut runtime(megabytes), &source), "done");
    }
}

#[test]
fn dropped_objects_are_reclaimed() {
    let (mut cool, source) = (runtime(50), "(dotimes (i 1000000) (new Reading)) (princ 'done)");
    assert_eq!(printed(&mut cool, source), "done");
    assert!(cool.eval("(count-designs)").unwrap_err().message().contains("reclaimed"));
    stays_within(10, 60_000, "(let ((r (new Reading))) (assume ~r/valid) (retract ~r/valid))");
    stays_within(24, 8_000, "(new Reading :data (make-array 1000))");
}

#[test]
fn dropped_choices_are_reclaimed() {
    stays_within(
        10,
        15_000,
        "(let ((l (new Lamp))) (assume ~l/colour/red) (retract ~l/colour/red))",
    );
}

#[test]
fn removed_relations_are_reclaimed() {
    let form =
        "(let ((a (new Reading)) (b (new Reading))) (remove-relation (Same ~a/valid ~b/valid)))";
    stays_within(10, 20_000, form);
    let outer = format!("(def-relation Outer () (dotimes (i 30000) {form})) (Outer) (princ 'done)");
    assert_eq!(printed(&mut runtime(10), &outer), "done");
}

#[test]
fn an_outer_relation_still_takes_back_what_is_left_or_restored() {
    let source = "
        (setq a (proposition) b (proposition) c (proposition) d (proposition))
        (def-relation Churn () (dotimes (i 5000) (remove-relation (Same c d))))
        (def-relation Late () (Churn) (Same a c))
        (def-relation Outer ()
          (let ((early (Same a b)))
            (Late)
            (setq both (snapshot))
            (remove-relation early)
            (Churn)))
        (setq outer (Outer))
        (restore both)
        (assume a)
        (princ (mapcar #'truth (list b c d)))
        (remove-relation outer)
        (princ (mapcar #'truth (list b c d)))";
    assert_eq!(printed(&mut runtime(50), source), "(true true unknown)(unknown unknown unknown)");
}

#[test]
fn a_few_dropped_propositions_stay_listed() {
    let source = "
        (dotimes (i 9000) (new Reading))
        (dotimes (i 2000000) (cons i i))
        (princ (length (propositions)))";
    assert_eq!(printed(&mut runtime(50), source), "9000");
}

#[test]
fn propositions_of_no_object_stay_listed() {
    let source = "
        (dotimes (i 30000) (proposition 'item))
        (dotimes (i 2000000) (cons i i))
        (princ (length (propositions)))";
    assert_eq!(printed(&mut runtime(50), source), "30000");
}

#[test]
fn what_is_named_or_mentioned_outlasts_what_is_dropped() {
    let source = "
        (defun churn () (dotimes (i 10000) (new Reading) (new Lamp)))
        (defun fresh () (let ((r (new Reading :data 'kept))) ~r/valid))
        (proposition 'tagged)
        (let ((pathed (new Reading :data 'found))) ~pathed/valid)
        (fresh)
        (assume (fresh))
        (setq cause (proposition) option (let ((lamp (new Lamp))) ~lamp/colour/red))
        (let ((between (fresh)))
          (add-clause (list (false-term cause) between))
          (add-clause (list (false-term between) option))
          (add-daemon between 'true (lambda () (princ \"woken \"))))
        (setq earlier (snapshot))
        (retract-all)
        (churn)
        (restore earlier)
        (churn)
        (assume cause)
        (princ (list (find-proposition \"tagged\")
                     ($data (owner (find-proposition \"pathed/valid\")))
                     ($data (owner (first (hypotheses))))
                     ($colour (owner option))
                     (truth (find-proposition \"lamp/colour/green\"))
                     (< (length (propositions)) 25000)))
        (restore earlier)
        (princ (length (propositions)))";
    assert_eq!(printed(&mut runtime(50), source), "woken (tagged found kept red false t)9");
}

#[test]
fn code_is_reclaimed() {
    stays_within(4, 100_000, "(eval (list '+ i 1))");
    stays_within(4, 20_000, "(funcall (eval `(lambda () (lambda () (list ,i \"text\")))))");
    stays_within(4, 20_000, "(eval `(defun again () ,i)) (again)");
    stays_within(4, 20_000, "(eval `(def-method (init Lamp) () (run-super init ,i)))");
}

#[test]
fn gensyms_are_reclaimed() {
    stays_within(4, 100_000, "(gensym) (symbol-name (make-symbol \"name\"))");
    stays_within(4, 20_000, "(let ((g (gensym))) (set g (list g)) (eval `(defun ,g () ,g)))");
}

#[test]
fn texts_are_kept_only_while_something_has_a_place_in_them() {
    let mut cool = runtime(4);
    cool.eval("(defun broken () (car 'not-a-list))").unwrap();
    cool.eval("(setq caught (handler-case (error \"long ago\") (error (e) e)))").unwrap();
    cool.eval("(setq p (proposition 'p))\n\n(add-clause (list p))").unwrap();
    let padding = " ".repeat(500);
    for i in 0..10_000 {
        cool.eval(&format!("(+ {i} 1){padding}")).unwrap();
        cool.eval(&format!("(defun again () {i}){padding}")).unwrap();
        assert!(cool.eval(&format!("({padding}")).is_err());
    }
    let mut report = |source| cool.eval(source).unwrap_err().report().to_owned();
    assert!(report("(broken)").contains("(defun broken () (car 'not-a-list))"));
    assert!(report("(error caught)").contains("(setq caught"));
    assert!(printed(&mut cool, "(why p)").contains("<eval>:3"));
}

#[test]
fn results_share_an_old_list() {
    let source = "
        (setq n 200000 numbers (make-list n :initial-element 1))
        (setq objects (make-list n :initial-element (new Reading)))
        (princ (length (setof (cons (an-integer-between 1 n) numbers))))
        (let ((results (first-values n (list* (an-integer-from 1) (vector 1) objects))))
          (princ (eq (cddr (first (last results))) objects)))
        (dotimes (i n) (what-if (cons i objects)))";
    assert_eq!(printed(&mut runtime(500), source), "200000t");
}

#[test]
fn a_list_that_was_old_to_an_inner_search_is_new_to_the_outer() {
    let source = "
        (princ (setof (let ((boxes (list 0 (list (vector 0)))))
                        (what-if boxes)
                        (setf (aref (first (second boxes)) 0) (amb 1 2))
                        boxes)))";
    assert_eq!(printed(&mut runtime(50), source), "((0 (#(1))) (0 (#(2))))");
}

#[test]
fn strings_are_indexed_in_constant_time() {
    let source = r#"
        (setq n 2000000 a (make-string n :initial-element "é") b (make-string n :initial-element "語"))
        (setq right 0)
        (dotimes (turn 40000)
          (let ((i (mod (* turn 7919) (- (length a) 2))))
            (when (and (eql (char a i) "é")
                       (eql (elt b (- n i 1)) "語")
                       (equal (subseq a i (+ i 2)) "éé")
                       (string= b "語" :start1 i :end1 (1+ i))
                       (eql (find "é" a :start i) "é")
                       (= i
                          (position "語" b :start i)
                          (search "éé" a :start2 i)
                          (position "é" a :end (1+ i) :from-end t)
                          (position-if #'alpha-char-p a :start i)
                          (search "É" a :start2 i :test #'char-equal)
                          (mismatch a b :start1 i)))
              (incf right))))
        (princ right)"#;
    assert_eq!(printed(&mut runtime(100), source), "40000");
}

#[test]
fn a_string_is_searched_as_the_list_of_its_characters_is() {
    let source = r#"
        (defun text (size)
          (coerce (mapcar (lambda (_) (char "aAé語🙂" (random 5))) (make-list size)) 'string))
        (defun answers (text part start end from-end)
          (list (length text)
                (coerce (subseq text start end) 'list)
                (and (< start end) (elt text start))
                (position "語" text :start start :end end :from-end from-end)
                (position-if #'upper-case-p text :start start :end end :from-end from-end)
                (find "A" text :start start :end end :from-end from-end :test #'char-equal)
                (search part text :start2 start :end2 end :from-end from-end)
                (search part text :start2 start :end2 end :from-end from-end :key #'char-upcase)
                (mismatch text part :start1 start :end1 end :from-end from-end :key #'char-upcase)))
        (setq wrong nil)
        (dotimes (turn 2000)
          (let* ((text (text (random 140))) (part (text (random 3)))
                 (end (random (1+ (length text)))) (start (random (1+ end))))
            (unless (equal (answers text part start end (oddp turn))
                           (answers (coerce text 'list) (coerce part 'list) start end (oddp turn)))
              (push (list text part start end) wrong))))
        (princ wrong)"#;
    assert_eq!(printed(&mut runtime(50), source), "()");
}

#[cfg(feature = "cli")]
mod command {
    use std::io::{BufRead, BufReader, Write};
    use std::process::{Command, Stdio};

    fn cool(arguments: &[&str], program: &str) -> (Command, tempfile::TempDir) {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("a.cool"), [super::CLASSES, program].concat()).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_cool"));
        command.args(arguments).arg("a.cool").current_dir(&folder);
        (command, folder)
    }

    #[test]
    fn a_model_keeps_every_feature() {
        let (mut command, _folder) = cool(&["export"], "(dotimes (i 30000) (new Reading))");
        let output = String::from_utf8(command.output().unwrap().stdout).unwrap();
        assert!(output.lines().any(|line| line == "p cnf 30000 0"));
    }

    /// The estimate behind the memory limit leaves some things out, such as the beliefs' history.
    #[cfg(target_os = "linux")]
    #[test]
    fn resident_memory_stays_flat() {
        let program = "
            (setq held (snapshot))
            (dotimes (round 2)
              (dotimes (i 300000)
                (let ((r (new Reading))) (assume ~r/valid) (retract ~r/valid) (eval (list 'quote (gensym)))))
              (format t \"paused~%\")
              (read-line))";
        let (mut command, _folder) = cool(&["run"], program);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let [first, second] = [(); 2].map(|()| {
            assert_eq!(lines.next().unwrap().unwrap(), "paused");
            let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
            let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
            writeln!(child.stdin.as_mut().unwrap()).unwrap();
            peak.trim_end_matches("kB").trim().parse::<usize>().unwrap()
        });
        assert!(child.wait().unwrap().success());
        assert!(second < first + 4096, "{first} kB, and then {second} kB");
    }
}
