(deftemplate edge (slot a) (slot b))
(deftemplate path (slot a) (slot b))

(defrule direct (edge (a ?a) (b ?b)) (not (path (a ?a) (b ?b))) => (assert (path (a ?a) (b ?b))))

(defrule longer
  (path (a ?a) (b ?b)) (edge (a ?b) (b ?c)) (not (path (a ?a) (b ?c)))
  =>
  (assert (path (a ?a) (b ?c))))

(deffunction main (?n)
  (loop-for-count (?i 0 (- ?n 1))
    (loop-for-count (?j 0 11) (assert (edge (a ?i) (b (mod (+ (* ?i 7) (* ?j 3) 1) ?n)))))))
