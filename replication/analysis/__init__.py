"""What the three template notebooks need besides the library.

``your_data`` uses `report`, `ranking` and `figures`. ``your_study`` uses `own_study`, and
``your_plan`` uses `own_plan`. All three write their results through `files`.
"""
