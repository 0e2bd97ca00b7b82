(deftemplate edge (slot from) (slot to) (slot length))
(deftemplate offer (slot node) (slot via) (slot distance))
(deftemplate settled (slot node) (slot distance))

(defrule extend
  (settled (node ?a) (distance ?d)) (edge (from ?a) (to ?b) (length ?length))
  =>
  (assert (offer (node ?b) (via ?a) (distance (+ ?d ?length)))))

(defrule drop ?offer <- (offer (node ?a)) (settled (node ?a)) => (retract ?offer))

(defrule settle
  ?offer <- (offer (node ?a) (distance ?d))
  (not (settled (node ?a)))
  (not (offer (distance ?e&:(< ?e ?d))))
  =>
  (retract ?offer)
  (assert (settled (node ?a) (distance ?d))))

(deffunction main (?n)
  (loop-for-count (?i 0 (- ?n 1))
    (loop-for-count (?j 0 2)
      (assert
        (edge (from ?i) (to (mod (+ (* ?i 3) ?j) ?n)) (length (+ 1 (mod (* ?i (+ ?j 7)) 97)))))))
  (assert (settled (node 0) (distance 0))))
