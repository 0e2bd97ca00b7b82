(deftemplate clock (slot now) (slot size))
(deftemplate project (slot id))
(deftemplate task (slot project) (slot id))
(deftemplate done (slot id))

(defrule finished (project (id ?p)) (forall (task (project ?p) (id ?i)) (done (id ?i))) =>)

(defrule work
  ?clock <- (clock (now ?t&:(> ?t 0)))
  =>
  (assert (done (id (- ?t 1))))
  (modify ?clock (now (- ?t 1))))

(deffunction main (?n)
  (loop-for-count (?i 0 (- ?n 1)) (assert (task (project 1) (id ?i))))
  (assert (project (id 1)) (clock (now ?n) (size ?n))))
