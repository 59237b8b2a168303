"""One module a policy: its SymPy formula, its cost and its optimum."""
