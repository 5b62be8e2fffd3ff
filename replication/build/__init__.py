"""Execute the notebooks with papermill, and render them with Jupyter Book.

Start at `book`, which calls the other modules in this order:

1. `publishing` gives a scratch folder, and moves the result into place once it is whole.
2. `notebooks` executes each notebook, in a kernel from `kernels`.
3. `layout` turns an executed notebook into a page. `pages` computes the tables and figures of the
   prose pages, with `guides` and `provenance`.
4. `render` runs Jupyter Book. `citation` and `explorer` add to its result.

`live` adds JupyterLite. `pdf` and `archive` work on a book that is already built.
"""
