"""A folder of its own, since it goes on the PYTHONPATH of every process that a notebook starts."""
