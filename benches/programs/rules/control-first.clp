(deftemplate phase (slot name) (slot round))
(deftemplate order (slot id) (slot customer))
(deftemplate customer (slot id))
(deftemplate shipped (slot id))
(deftemplate billed (slot id))

(defrule ship
  ?phase <- (phase (name ship) (round ?i)) (order (id ?i))
  =>
  (assert (shipped (id ?i)))
  (modify ?phase (name bill)))

(defrule bill
  ?phase <- (phase (name bill) (round ?round))
  (order (id ?i) (customer ?c)) (customer (id ?c)) (shipped (id ?i)) (not (billed (id ?i)))
  =>
  (assert (billed (id ?i)))
  (modify ?phase (name ship) (round (+ ?round 1))))

(deffunction main (?n)
  (loop-for-count (?i 0 (- ?n 1))
    (assert (customer (id ?i)) (order (id ?i) (customer (mod (* ?i 7919) ?n)))))
  (assert (phase (name ship) (round 0))))
