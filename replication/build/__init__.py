"""Execute the notebooks with papermill, and render them with Jupyter Book."""
