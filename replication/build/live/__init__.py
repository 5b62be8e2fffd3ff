"""The notebooks in JupyterLite, which runs them in the reader's browser on Pyodide."""
