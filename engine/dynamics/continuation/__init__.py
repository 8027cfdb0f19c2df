"""Following equilibria, cycles and bifurcations as parameters change, for any model."""
