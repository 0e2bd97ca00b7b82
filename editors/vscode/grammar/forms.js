// The library's special forms and macros. A test compares these lists with docs/reference.md.

/** @param {string} text */
const words = (text) => text.trim().split(/\s+/);

/** The forms that define a name, by what the name stands for. */
const DEFINING = {
  // A lambda list follows the name.
  function: words("defun defmacro define-modify-macro deftype def-relation def-daemon"),
  // The name is written `(name Class)`.
  member: words("def-method def-constraint"),
  class: words("def-class"),
  type: words("def-catalogue defstruct"),
  variable: words("defvar defparameter defconstant"),
  rule: words("def-rule def-rule-base def-reaction def-strategy"),
  nothing: words("def-order"),
};

/** Their first operand lists new names, which are not calls even if they are spelt like a form. */
const BINDING = words(`
  destructuring-bind do do* dolist dotimes flet labels lambda let let* macrolet multiple-value-bind
  prog prog* symbol-macrolet
`);

const OTHER = words(`
  amb amb-unwind-protect and batch block case catch check-type cond decf declaim declare derive ecase
  etypecase eval-when first-values function go handler-case help if ignore-errors incf lasting locally
  loop loop-finish make multiple-value-call multiple-value-list multiple-value-prog1 multiple-value-setq
  new nth-value one-value or pop prog1 prog2 progn psetf psetq push pushnew query quote remf return
  return-from rotatef run-at run-super send setf setof setq shiftf step tagbody the throw time trace
  typecase unless untrace unwind-protect what-if when while with-input-from-string with-open-file
  with-open-stream with-output-to-string with-standard-io-syntax
`);

module.exports = { DEFINING, BINDING, OTHER };
