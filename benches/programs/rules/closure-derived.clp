(deftemplate edge (slot a) (slot b))
(deftemplate path (slot a) (slot b))

(defrule base (logical (edge (a ?a) (b ?b))) => (assert (path (a ?a) (b ?b))))
(defrule step (logical (path (a ?a) (b ?b)) (edge (a ?b) (b ?c))) => (assert (path (a ?a) (b ?c))))

(deffunction main (?n)
  (loop-for-count (?i 0 (- ?n 1))
    (assert (edge (a ?i) (b (mod (+ ?i 1) ?n))) (edge (a ?i) (b (mod (+ ?i 7) ?n))))))
