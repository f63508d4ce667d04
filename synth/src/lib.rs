//! Plans from computability axioms, by intuitionistic proof search.
