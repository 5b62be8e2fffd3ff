"""Labels and tables as HTML and LaTeX. This layer knows no statistics."""
