"""The report on a reader's own data, behind ``notebooks/your_data.ipynb``."""
