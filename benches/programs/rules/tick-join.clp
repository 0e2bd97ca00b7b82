(deftemplate clock (slot now))
(deftemplate edge (slot from) (slot to))

(defrule triangle
  (edge (from ?a) (to ?b)) (edge (from ?b) (to ?c)) (edge (from ?c) (to ?a)) (clock (now ?t))
  =>
  (println ?t))

(defrule tick
  (declare (salience -1))
  ?clock <- (clock (now ?t&:(> ?t 0)))
  =>
  (modify ?clock (now (- ?t 1))))

(deffunction main (?n)
  (loop-for-count (?i 0 (- ?n 1))
    (loop-for-count (?j 0 2) (assert (edge (from ?i) (to (+ ?i ?j 1))))))
  (assert (clock (now ?n))))
