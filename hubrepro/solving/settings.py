"""The solvers' names and the default gap, which the command line lists without loading Pyomo."""

SOLVERS = ("highs", "cbc", "glpk")
DEFAULT_GAP = 1e-4
