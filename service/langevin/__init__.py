"""`/langevin` and `metascope langevin`: parameters in, results out."""
