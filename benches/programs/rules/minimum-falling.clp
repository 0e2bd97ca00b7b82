(deftemplate item (slot id) (slot v))

(defrule least ?item <- (item (v ?v)) (not (item (v ?w&:(< ?w ?v)))) => (retract ?item))

(deffunction main (?n)
  (loop-for-count (?i 0 (- ?n 1)) (assert (item (id ?i) (v (- ?n ?i))))))
