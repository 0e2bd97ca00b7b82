(deftemplate clock (slot now))
(deftemplate job (slot id) (slot size))
(deftemplate ready (slot id))
(deftemplate limit (slot size))

(defrule start
  (job (id ?i) (size ?size)) (ready (id ?i))
  (not (limit (size ?most&:(< ?most ?size))))
  (clock)
  =>
  (println ?i))

(defrule tick
  ?clock <- (clock (now ?t&:(> ?t 0))) ?limit <- (limit)
  =>
  (modify ?limit (size (- 0 ?t)))
  (modify ?clock (now (- ?t 1))))

(deffunction main (?n)
  (assert (limit (size -1)))
  (loop-for-count (?i 0 (- ?n 1)) (assert (job (id ?i) (size ?i)) (ready (id ?i))))
  (assert (clock (now ?n))))
