(deftemplate offer (slot price) (slot distance))

(defrule unbeaten
  ?offer <- (offer (price ?p) (distance ?d))
  (not (offer (price ?q&:(< ?q ?p)) (distance ?e&:(< ?e ?d))))
  =>
  (retract ?offer))

(deffunction main (?n)
  (loop-for-count (?i 0 (- ?n 1))
    (assert (offer (price (mod (* ?i 7919) ?n)) (distance (mod (* ?i ?i 31) 10007))))))
