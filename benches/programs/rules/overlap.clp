(deftemplate span (slot lo) (slot hi))
(deftemplate count (slot n))
(deftemplate clash (slot a) (slot b))

(defrule clash
  (span (lo ?a) (hi ?b)) (span (lo ?c&:(< ?a ?c ?b)))
  (not (clash (a ?a) (b ?c)))
  ?count <- (count (n ?n))
  =>
  (assert (clash (a ?a) (b ?c)))
  (modify ?count (n (+ ?n 1))))

(deffunction main (?n)
  (loop-for-count (?i 0 (- ?n 1)) (assert (span (lo (* ?i 10)) (hi (+ (* ?i 10) 15)))))
  (assert (count (n 0))))
