"""A solved schedule: its audit, tables, plots and files. Nothing here needs Pyomo."""
