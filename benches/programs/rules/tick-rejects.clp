(deftemplate clock (slot now))
(deftemplate job (slot machine) (slot start))
(deftemplate machine (slot id) (slot line))
(deftemplate line (slot id) (slot delay))
(deftemplate held (slot machine))

(defrule due
  (job (machine ?m) (start ?start)) (machine (id ?m) (line ?line)) (line (id ?line) (delay ?delay))
  (not (held (machine ?m)))
  (clock (now ?t&:(= (- ?t ?delay) ?start)))
  =>)

(defrule tick
  (declare (salience -1))
  ?clock <- (clock (now ?t&:(> ?t 0)))
  =>
  (modify ?clock (now (- ?t 1))))

(deffunction main (?n)
  (loop-for-count (?i 0 9) (assert (line (id ?i) (delay ?i))))
  (loop-for-count (?i 0 (- ?n 1))
    (assert (machine (id ?i) (line (mod ?i 10))) (job (machine ?i) (start ?i))))
  (assert (clock (now ?n))))
