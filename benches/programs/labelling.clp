(deftemplate end (slot junction) (slot kind) (slot port) (slot line))
(deftemplate entry (slot kind) (slot labelling) (slot port) (slot label))
(deftemplate known (slot line) (slot label))
(deftemplate option (slot junction) (slot labelling) (slot line) (slot label))
(deftemplate dropped (slot junction) (slot labelling))
(deftemplate phase (slot name))

(defrule propose
  (phase (name propose))
  (end (junction ?j) (kind ?kind) (port ?port) (line ?line))
  (entry (kind ?kind) (port ?port) (labelling ?n) (label ?label))
  =>
  (assert (option (junction ?j) (labelling ?n) (line ?line) (label ?label))))

(defrule proposed
  (declare (salience -1))
  ?phase <- (phase (name propose))
  =>
  (modify ?phase (name filter)))

(defrule contradicted
  (phase (name filter))
  (known (line ?line) (label ?known))
  (option (junction ?j) (labelling ?n) (line ?line) (label ~?known))
  (not (dropped (junction ?j) (labelling ?n)))
  =>
  (assert (dropped (junction ?j) (labelling ?n))))

(defrule unmatched
  (phase (name filter))
  (option (junction ?j) (labelling ?n) (line ?line) (label ?label))
  (end (junction ?other&~?j) (line ?line))
  (not (option (junction ?other) (line ?line) (label ?label)))
  (not (dropped (junction ?j) (labelling ?n)))
  =>
  (assert (dropped (junction ?j) (labelling ?n))))

(defrule drop
  (phase (name filter))
  (dropped (junction ?j) (labelling ?n))
  ?option <- (option (junction ?j) (labelling ?n))
  =>
  (retract ?option))
