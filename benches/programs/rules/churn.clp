(deftemplate clock (slot now))
(deftemplate order (slot id) (slot part) (slot stamp))
(deftemplate part (slot id) (slot maker) (slot stamp))
(deftemplate maker (slot id) (slot stamp))

(defrule stale
  (order (part ?p) (stamp ?ordered)) (part (id ?p) (maker ?m) (stamp ?made))
  (maker (id ?m) (stamp ?seen&:(< (+ ?ordered ?made ?seen) 0)))
  (clock (now ?t))
  =>
  (println ?t))

(defrule tick
  ?clock <- (clock (now ?t)) ?order <- (order (id ?t) (part ?p)) ?part <- (part (id ?p) (maker ?m))
  ?maker <- (maker (id ?m))
  =>
  (modify ?order (stamp ?t))
  (modify ?part (stamp ?t))
  (modify ?maker (stamp ?t))
  (modify ?clock (now (- ?t 1))))

(deffunction main (?n)
  (loop-for-count (?i 0 (- ?n 1))
    (assert (maker (id ?i) (stamp 0)) (part (id ?i) (maker (div ?i 4)) (stamp 0)))
    (assert (order (id ?i) (part (div (mod (* ?i 7919) ?n) 4)) (stamp 0))))
  (assert (clock (now (- ?n 1)))))
