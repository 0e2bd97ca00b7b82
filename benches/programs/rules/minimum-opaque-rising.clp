(deftemplate item (slot id) (slot v))

(deffunction is-before (?a ?b) (< ?a ?b))

(defrule least ?item <- (item (v ?v)) (not (item (v ?w&:(is-before ?w ?v)))) => (retract ?item))

(deffunction main (?n)
  (loop-for-count (?i 0 (- ?n 1)) (assert (item (id ?i) (v ?i)))))
