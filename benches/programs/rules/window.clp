(deftemplate clock (slot now) (slot end))
(deftemplate reading (slot sensor) (slot time) (slot value))

(defrule jump
  (declare (salience 2))
  (reading (sensor ?s) (time ?t) (value ?v))
  (reading (sensor ?s) (time ?u&:(< ?u ?t)) (value ?w&:(> ?v (+ ?w 90))))
  =>)

(defrule expire
  (declare (salience 1))
  ?reading <- (reading (time ?t)) (clock (now ?now&:(< ?t (- ?now 200))))
  =>
  (retract ?reading))

(defrule tick
  ?clock <- (clock (now ?t) (end ?end&:(< ?t ?end)))
  =>
  (modify ?clock (now (+ ?t 1)))
  (assert (reading (sensor (mod ?t 7)) (time ?t) (value (mod (* ?t ?t) 101)))))

(deffunction main (?n)
  (assert (clock (now 0) (end ?n))))
