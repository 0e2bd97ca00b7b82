//! The library, used as another program would use it.

use cool::{Error, ErrorKind, Limits, Runtime, Value};
use std::fs;
use std::sync::mpsc;
use std::time::Duration;

fn runtime() -> Runtime {
    let mut cool = Runtime::new().unwrap();
    cool.capture_output();
    cool.eval("(defun same (x) x)").unwrap();
    cool
}

fn limited(change: impl FnOnce(&mut Limits)) -> Runtime {
    let (mut cool, mut limits) = (runtime(), Limits::default());
    change(&mut limits);
    cool.set_limits(limits);
    cool
}

#[track_caller]
fn assert_fails(result: Result<Value, Error>, expected: &str) {
    let error = result.unwrap_err();
    assert!(error.message().contains(expected), "{}", error.report());
}

#[test]
fn values_go_in_and_come_back() {
    let mut cool = runtime();
    let value = Value::List(vec![
        ().into(),
        true.into(),
        i64::MIN.into(),
        i64::MAX.into(),
        1e300.into(),
        "naïve".into(),
        Value::Symbol(":key".into()),
        vec![vec![1, 2], vec![]].into(),
        cool.eval("(list (expt 2 64) (cons 1 2) (gensym) #'car)").unwrap(),
    ]);
    assert_eq!(cool.call("same", std::slice::from_ref(&value)).unwrap(), value);
    assert_eq!(Vec::<Value>::try_from(&value).unwrap().len(), 9);
    assert_eq!(Vec::<f64>::try_from(cool.eval("'(1 2.5)").unwrap()).unwrap(), [1.0, 2.5]);
    assert!(i64::try_from(cool.eval("(expt 2 64)").unwrap()).is_err());
}

#[test]
fn awkward_lists_neither_hang_nor_overflow() {
    let mut cool = runtime();
    let long = Value::from((0..1_000_000).collect::<Vec<i32>>());
    assert!(cool.call("same", std::slice::from_ref(&long)).unwrap() == long);

    let deep = cool.eval("(setq deep nil) (dotimes (i 100000) (setq deep (list deep))) deep");
    cool.eval("(defun is-deep (x) (equal x deep))").unwrap();
    assert_eq!(cool.call("is-deep", &[deep.unwrap()]).unwrap(), Value::True);

    let shared = cool.eval("(let ((x 1)) (dotimes (i 80) (setq x (list x x))) x)");
    assert!(matches!(shared, Ok(Value::Handle(_))));
    let cyclic = cool.eval("(let ((v (vector 0))) (setf (aref v 0) (list v)))").unwrap();
    assert!(matches!(&cyclic, Value::List(items) if matches!(items[..], [Value::Handle(_)])));

    let too_deep = (0..600).fold(Value::Nil, |inner, _| vec![inner].into());
    assert_eq!(cool.call("same", &[too_deep]).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn handles_keep_values_alive_until_dropped() {
    let mut cool = limited(|limits| limits.memory = 16 << 20);
    let counter = cool.eval("(let ((n (list 41))) (lambda () (+ 1 (car n))))").unwrap();
    for _ in 0..100 {
        cool.call("make-array", &[100_000.into()]).unwrap();
    }
    cool.eval("(dotimes (i 1000000) (setq junk (list i (lambda () i))))").unwrap();
    assert_eq!(cool.call("funcall", &[counter]).unwrap(), 42.into());
}

#[test]
fn runtimes_are_independent() {
    let (mut first, mut second) = (runtime(), runtime());
    let handle = first.eval("(setq x (vector 1)) (princ 1) x").unwrap();
    assert_fails(second.eval("x"), "undefined variable");
    assert_eq!((first.take_output(), second.take_output()), ("1".into(), String::new()));
    assert_fails(second.call("same", std::slice::from_ref(&handle)), "another runtime");
    drop(first);
    second.register("foreign", 0..=0, move |_| Ok(handle.clone())).unwrap();
    assert_fails(second.eval("(foreign)"), "another runtime");
}

#[test]
fn errors_say_what_and_where() {
    let mut cool = runtime();
    let error = cool.eval("(defun f (x)\n  (car x))\n(f 1)").unwrap_err();
    assert_eq!(error.place().unwrap().to_string(), "<eval>:2:3");
    assert!(error.report().contains("(car x)"));
    assert_eq!(cool.eval("(f").unwrap_err().kind(), ErrorKind::Unfinished);
    let clash = cool.eval("(setq p (proposition 'p)) (assert p) (assert (false-term p))");
    assert_eq!(clash.unwrap_err().kind(), ErrorKind::Contradiction);
    for name in ["", "nil", "if", "$", "$size", "fail", "missing", "f", "load", "%withdraw"] {
        assert!(cool.call(name, &[]).is_err(), "{name}");
    }
    let _: Box<dyn std::error::Error + Send + Sync> = error.into();
}

#[test]
fn rust_functions_are_ordinary_functions() {
    let (mut cool, mut total) = (runtime(), 0);
    cool.eval("(defun early (n) (tally n))").unwrap();
    let tally = move |args: &[Value]| {
        total += i64::try_from(&args[0])?;
        Ok(total.into())
    };
    cool.register("tally", 1..2, tally).unwrap();
    assert_eq!(cool.eval("(early 1) (mapcar #'tally '(2 3))").unwrap(), vec![3, 6].into());
    assert_fails(cool.eval("(tally)"), "`tally` takes 1 argument, but got 0");
    assert_eq!(cool.eval("(ignore-errors (tally 'x))").unwrap(), Value::Nil);
    assert_eq!(cool.eval("(early nil)").unwrap_err().place().unwrap().column, 18);

    cool.register("abs", .., |args| Ok(args.to_vec().into())).unwrap();
    assert_eq!(cool.eval("(abs -1)").unwrap(), vec![-1].into());
    // A special form that is newer than the first release leaves its name free.
    cool.register("catch", .., |args| Ok(args.to_vec().into())).unwrap();
    assert_eq!(cool.eval("(catch 1 2)").unwrap(), vec![1, 2].into());
    for name in ["if", "nil", ":key", "$size"] {
        assert!(cool.register(name, .., |_| Ok(Value::Nil)).is_err(), "{name}");
    }
    assert!(cool.register("never", ..0, |_| Ok(Value::Nil)).is_err());
}

#[test]
fn a_rust_selector_settles_conflicts() {
    let mut cool = runtime();
    cool.eval(
        "(setq a (proposition 'a) b (proposition 'b))
         (add-clause (list (false-term a) (false-term b)))
         (assume a :priority 5)",
    )
    .unwrap();
    cool.set_selector(|conflict| conflict.len());
    assert_fails(cool.eval("(assume b)"), "index 2");
    cool.set_selector(|conflict| {
        let seen: Vec<_> = conflict.iter().map(|it| (it.name.as_str(), it.priority)).collect();
        assert_eq!(seen, [("b", 2), ("a", 5)]);
        0
    });
    assert_eq!(cool.eval("(assume b :priority 2)").unwrap(), Value::Nil);
    cool.set_selector(|_| 1);
    cool.eval("(princ (hypotheses)) (assume b) (princ (hypotheses))").unwrap();
    assert_eq!(cool.take_output(), "(a)(b)");
}

#[test]
fn limits_count_per_run_and_leave_the_runtime_usable() {
    let cases = [
        (limited(|limits| limits.steps = Some(10_000)), "(loop (ignore-errors (loop)))"),
        (limited(|limits| limits.time = Some(Duration::from_millis(500))), "(loop)"),
        (limited(|limits| limits.memory = 8 << 20), "(let ((x nil)) (loop (push 1 x)))"),
        (limited(|limits| limits.depth = 100), "(defun f () (+ 1 (f))) (f)"),
    ];
    for (mut cool, endless) in cases {
        let error = cool.eval(endless).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit, "{}", error.report());
        assert!(!error.report().contains("help"), "{}", error.report());
        for _ in 0..20 {
            cool.eval("(dotimes (i 1000) (same i))").unwrap();
        }
    }
    let mut cool = limited(|limits| limits.memory = 8 << 20);
    assert_fails(cool.eval("(loop (princ \"some more output\"))"), "memory limit");
}

#[test]
fn another_thread_can_interrupt() {
    let (mut cool, (started, wait)) = (runtime(), mpsc::channel());
    cool.register("started", 0..=0, move |_| Ok(started.send(()).is_ok().into())).unwrap();
    let interrupter = cool.interrupter();
    let thread = std::thread::spawn(move || wait.recv().map(|()| interrupter.interrupt()));
    let error = cool.eval("(started) (loop (ignore-errors (loop)))").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Interrupted);
    thread.join().unwrap().unwrap();
    cool.interrupter().interrupt();
    assert_eq!(cool.eval("(same 1)").unwrap(), 1.into());
}

#[test]
fn files_can_be_denied() {
    let folder = tempfile::tempdir().unwrap();
    let [program, rules, data] = ["a.cool", "b.ops", "data"].map(|name| folder.path().join(name));
    fs::write(&program, "(list 1\r\n2)").unwrap();
    let text = format!(
        "(literalize put) (literalize get)
         (p put (put) --> (openfile f |{0}| out) (closefile f))
         (p get (get) --> (openfile f |{0}| in) (closefile f))",
        data.display()
    );
    fs::write(&rules, text).unwrap();
    let mut cool = runtime();
    assert_eq!(cool.load(&program).unwrap(), vec![1, 2].into());
    cool.load(&rules).unwrap();
    let [put, get] = ["put", "get"].map(|class| format!("(ops5-make '{class}) (run)"));
    cool.eval(&put).and_then(|_| cool.eval(&get)).unwrap();

    cool.deny_files();
    assert_fails(cool.load(&program), "file access is denied");
    assert_fails(cool.call("load", &[program.to_str().into()]), "file access is denied");
    assert_fails(cool.eval(&get), "file access is denied");
    fs::remove_file(&data).unwrap();
    assert_fails(cool.eval(&put), "file access is denied");
    assert!(!data.exists());
}

#[test]
fn files_are_decoded() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let utf16 = "\u{feff}\"caf\u{e9}\r\n\"".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [utf16, b"\"caf\xe9\r\n\"".to_vec()] {
        fs::write(&file, bytes).unwrap();
        assert_eq!(runtime().load(&file).unwrap(), "caf\u{e9}\n".into());
    }
}
