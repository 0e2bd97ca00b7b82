(deftemplate item (slot id))
(deftemplate counted (slot id))
(deftemplate total (slot sum))

(defrule add
  (item (id ?i)) (not (counted (id ?i))) ?total <- (total (sum ?sum))
  =>
  (assert (counted (id ?i)))
  (modify ?total (sum (+ ?sum ?i))))

(deffunction main (?n)
  (loop-for-count (?i 0 (- ?n 1)) (assert (item (id ?i))))
  (assert (total (sum 0))))
