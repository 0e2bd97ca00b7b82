(deftemplate fill (slot next) (slot end))
(deftemplate item (slot v))
(deftemplate sorting)

(defrule fill
  ?fill <- (fill (next ?i) (end ?n&:(> ?n ?i)))
  =>
  (assert (item (v ?i)))
  (modify ?fill (next (+ ?i 1))))

(defrule filled ?fill <- (fill (next ?n) (end ?n)) => (retract ?fill) (assert (sorting)))
(defrule least (sorting) ?item <- (item (v ?v)) (not (item (v ?w&:(< ?w ?v)))) => (retract ?item))

(deffunction main (?n)
  (assert (fill (next 0) (end ?n))))
