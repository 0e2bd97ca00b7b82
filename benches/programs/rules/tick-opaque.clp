(deftemplate clock (slot now))
(deftemplate ship (slot x))

(deffunction is-near (?a ?b) (and (< ?a ?b) (< (+ ?a ?b) 4)))

(defrule warn (ship (x ?a)) (ship (x ?b&:(is-near ?a ?b))) (clock) =>)

(defrule tick
  (declare (salience -1))
  ?clock <- (clock (now ?t&:(> ?t 0)))
  =>
  (modify ?clock (now (- ?t 1))))

(deffunction main (?n)
  (loop-for-count (?i 0 (- ?n 1)) (assert (ship (x ?i))))
  (assert (clock (now ?n))))
