"""What the three templates need: ``your_data``, ``your_study`` and ``your_plan``."""
