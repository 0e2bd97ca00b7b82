(deftemplate clock (slot now))
(deftemplate order (slot id) (slot due))
(deftemplate paid (slot id))

(defrule overdue
  (order (id ?i) (due ?d)) (not (paid (id ?i))) (clock (now ?t&:(< ?t ?d)))
  =>
  (println ?i))

(defrule tick
  (declare (salience -1))
  ?clock <- (clock (now ?t&:(> ?t 0)))
  =>
  (modify ?clock (now (- ?t 1))))

(deffunction main (?n)
  (loop-for-count (?i 0 (- ?n 1)) (assert (order (id ?i) (due ?i)) (paid (id ?i))))
  (assert (clock (now ?n))))
