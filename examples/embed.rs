//! A bicycle configurator inside a Rust program, which supplies the prices and settles conflicts.
//!
//! Run it with `cargo run --example embed`.

use cool::{Error, Limits, Runtime, Value};
use std::process::ExitCode;
use std::time::Duration;

const MODEL: &str = r#"
(setq parts (mapcar (lambda (name) (cons name (proposition name))) '(motor rack carbon)))
(defun part (name) (cdr (assoc name parts)))
(add-clause (list (false-term (part 'carbon)) (false-term (part 'rack))))
(add-clause (list (false-term (part 'carbon)) (false-term (part 'motor))))

(defun wish (name weight)
  (assume (part name) :priority weight)
  (format t "chosen: ~A" (hypotheses))
  (apply #'+ (mapcar (lambda (term) (price (format nil "~A" term))) (hypotheses))))
"#;

fn price(args: &[Value]) -> Result<Value, Error> {
    match String::try_from(&args[0])?.as_str() {
        "motor" => Ok(900.into()),
        "rack" => Ok(40.into()),
        "carbon" => Ok(1200.into()),
        other => Err(Error::new(format!("`{other}` has no price"))),
    }
}

fn configure() -> Result<(), Error> {
    let mut limits = Limits::default();
    limits.time = Some(Duration::from_secs(5));
    let mut cool = Runtime::new()?;
    cool.set_limits(limits);
    cool.deny_files();
    cool.capture_output();
    cool.register("price", 1..=1, price)?;
    cool.set_selector(|conflict| {
        let weakest = (0..conflict.len()).min_by_key(|&at| conflict[at].priority).unwrap_or(0);
        println!("  giving up {}", conflict[weakest].name);
        weakest
    });
    cool.eval(MODEL)?;

    for (part, weight) in [("rack", 1), ("carbon", 2), ("motor", 3), ("carbon", 2)] {
        println!("wish for {part}");
        let total = cool.call("wish", &[Value::Symbol(part.into()), weight.into()])?;
        println!("  {}, for {}", cool.take_output(), i64::try_from(total)?);
    }
    Ok(())
}

fn main() -> ExitCode {
    let Err(error) = configure() else { return ExitCode::SUCCESS };
    eprint!("{}", error.report());
    ExitCode::FAILURE
}
