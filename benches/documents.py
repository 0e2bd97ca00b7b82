"""Long source files for the editing benchmark, each of sections that use the ones before."""

from collections.abc import Callable
from dataclasses import dataclass
from string import Template

DESIGN = Template("""\
; Station $n of the line.
(def-catalogue Motor$n
  (small :watts 120 :price 80 :label "Small")
  (medium :watts 370 :price 150 :label "Medium")
  (large :watts 750 :price 290 :label "Large"))
(def-class Guard$n ((height :range 10 40 :unit "cm") (locked :R)))
(def-class (Station$n (Station))
  ((motor :one-of Motor$n :default 'medium :label "Motor")
   (belt :one-of '(flat ribbed chain))
   (guard :optional Guard$n)
   (heated :R :label "Heated")
   (watts :is (+ ~motor/watts (* 200 ~heated)) :unit "W")))
(def-constraint (guarded Station$n)
  (implies (any-of ~belt/chain ~motor/large) ~guard)
  :because "strong drives are guarded")
(def-constraint (fused Station$n) (<= ~watts 900) :because "the fuse")
(def-method (describe Station$n) ()
  (format nil "station $n, ~A belt" belt))
(setq station$n (new Station$n))
(constrain (implies ~station$n/heated (negate ~station$previous/belt/flat)))

""")

FUNCTIONS = Template("""\
(defstruct item$n name (weight 1) tags)

(defmacro with-items$n ((item items) &body body)
  (let ((rest (gensym)))
    `(do ((,rest ,items (cdr ,rest))) ((null ,rest))
       (let ((,item (car ,rest))) ,@body))))

(defun total$n (items &key (limit 900))
  "The weight of the items that are under the limit."
  (let ((total 0))
    (with-items$n (item items)
      (when (< (item$n-weight item) limit)
        (incf total (item$n-weight item))))
    total))

(defun report$n (items table)
  (loop for item in items
        for name = (item$n-name item)
        unless (gethash name table) collect name into missing
        finally (format t "~{~A~^, ~}~%" missing))
  (multiple-value-bind (boxes left) (floor (total$n items) 12)
    (cond ((zerop left) boxes)
          ((> boxes 3) (total$previous (rest items) :limit left))
          (t (mapcar (lambda (item) (item$n-tags item)) items)))))

""")

RULES = Template("""\
(def-class Order$n (customer item count (state 'new)))
(def-class Stock$n (item count))

(def-rule ship$n :salience 5
  "Ships what is in stock."
  (Order$n ?order :item ?item :count ?wanted :state new)
  (Stock$n ?stock :item ?item :count (and ?held (>= ?wanted)))
  (absent (Order$previous :item ?item :state late))
  -->
  (modify ?stock :count (- ?held ?wanted))
  (modify ?order :state 'sent))

(def-rule warn$n
  (Customer :name ?name)
  (aggregate ?total sum ?count (Order$n :customer ?name :count ?count))
  (test (> ?total 900))
  -->
  (format t "~A has ordered ~D~%" ?name ?total))

(make Stock$n :item 'bolt :count 40)

""")

FEATURES = Template("""\
            Station$n {abstract}
                mandatory
                    Motor$n
                        alternative
                            Small$n {Price 80}
                            Medium$n {Price 150}
                            Large$n {Price 900}
                optional
                    Guard$n {Price 40}
                    "Heated belt $n"
                or
                    Belt$n
                    Chain$n
""")

CONSTRAINTS = Template("""\
    Chain$n | Large$n => Guard$n
    "Heated belt $n" => !Belt$previous
""")


@dataclass(frozen=True)
class Document:
    """A valid file, and what a person types into it. Each of its sections has the number 900."""

    title: str
    file: str
    text: str
    # A new line is typed before a line that starts so.
    anchor: str
    # The start of that line. It ends in a name, which `completion` would finish.
    half_typed: str
    completion: str


def sections(template: Template, count: int) -> str:
    return "".join(template.substitute(n=n, previous=max(n - 1, 1)) for n in range(1, count + 1))


def at_least(lines: int, write: Callable[[int], str]) -> str:
    """The shortest text with so many lines, given how to write one with some number of sections."""
    fixed = write(0).count("\n")
    each = write(1).count("\n") - fixed
    return write(-((fixed - lines) // each))


def program(lines: int, start: str, template: Template) -> str:
    return at_least(lines, lambda count: start + sections(template, count))


def feature_model(count: int) -> str:
    tree, constraints = sections(FEATURES, count), sections(CONSTRAINTS, count)
    return f"features\n    Line\n        optional\n{tree}constraints\n{constraints}"


def documents(lines: int) -> list[Document]:
    return [
        Document(
            title="a design model",
            file="design.cool",
            text=program(lines, "(def-class Station ((name nil)))\n", DESIGN),
            anchor="(constrain",
            half_typed="(constrain (implies ~station1/motor/la",
            completion="large",
        ),
        Document(
            title="functions and macros",
            file="functions.cool",
            text=program(lines, "", FUNCTIONS),
            anchor="(defun report",
            half_typed="(defun heaviest (items) (remove-dup",
            completion="remove-duplicates",
        ),
        Document(
            title="rules",
            file="rules.cool",
            text=program(lines, "(def-class Customer (name))\n", RULES),
            anchor="(def-rule warn",
            half_typed="(def-rule restock (Order1 :cus",
            completion="customer",
        ),
        Document(
            title="UVL",
            file="line.uvl",
            text=at_least(lines, feature_model),
            anchor="    Chain",
            half_typed="    (Small1 & Gua",
            completion="Guard",
        ),
    ]
