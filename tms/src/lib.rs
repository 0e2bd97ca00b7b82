//! A truth maintenance system: clauses, hypotheses retracted in any order, and explanations.
