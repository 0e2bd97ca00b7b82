(deftemplate guest (slot name) (slot sex) (slot hobby))
(deftemplate attempt (slot id) (slot parent) (slot seat) (slot name) (slot is-copied))
(deftemplate seat (slot attempt) (slot name) (slot number))
(deftemplate tried (slot attempt) (slot name) (slot hobby))
(deftemplate counter (slot next))
(deftemplate phase (slot name))
(deftemplate last (slot seat))

(defrule begin
  ?phase <- (phase (name start)) (guest (name ?name)) ?counter <- (counter (next ?id))
  =>
  (assert (attempt (id ?id) (parent 0) (seat 1) (name ?name) (is-copied yes)))
  (assert (seat (attempt ?id) (name ?name) (number 1)))
  (modify ?counter (next (+ ?id 1)))
  (modify ?phase (name extend)))

(defrule extend
  ?phase <- (phase (name extend))
  (attempt (id ?id) (seat ?seat) (name ?left) (is-copied yes))
  (guest (name ?left) (sex ?sex) (hobby ?hobby))
  (guest (name ?right) (sex ~?sex) (hobby ?hobby))
  ?counter <- (counter (next ?next))
  (not (seat (attempt ?id) (name ?right)))
  (not (tried (attempt ?id) (name ?right) (hobby ?hobby)))
  =>
  (assert (attempt (id ?next) (parent ?id) (seat (+ ?seat 1)) (name ?right) (is-copied no)))
  (assert (seat (attempt ?next) (name ?right) (number (+ ?seat 1))))
  (assert (tried (attempt ?id) (name ?right) (hobby ?hobby)))
  (modify ?counter (next (+ ?next 1)))
  (modify ?phase (name copy)))

(defrule copy
  (phase (name copy))
  (attempt (id ?id) (parent ?parent) (is-copied no))
  (seat (attempt ?parent) (name ?name) (number ?number))
  (not (seat (attempt ?id) (name ?name)))
  =>
  (assert (seat (attempt ?id) (name ?name) (number ?number))))

(defrule copied
  ?phase <- (phase (name copy)) ?attempt <- (attempt (is-copied no))
  =>
  (modify ?attempt (is-copied yes))
  (modify ?phase (name check)))

(defrule full ?phase <- (phase (name check)) (last (seat ?seat)) (attempt (seat ?seat)) => (retract ?phase))
(defrule not-full ?phase <- (phase (name check)) => (modify ?phase (name extend)))
