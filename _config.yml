title: Censored life tests, reproduced
author: The censored-replication contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, ".*", generated/*.md]
bibtex_bibfiles: [book/references.bib]

execute:
  # papermill has executed the notebooks already; a cache would not see changes to the package.
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

html:
  home_page_in_navbar: true

launch_buttons:
  binderhub_url: ""
  colab_url: ""

# The PDF is printed from the pages, and this extension would keep Sphinx to one core.
latex:
  use_jupyterbook_latex: false

sphinx:
  extra_extensions: [sphinx-mathjax-offline, sphinx.ext.autodoc, sphinx.ext.napoleon]
  config:
    html_static_path: [book/_static]
    html_css_files: [tables.css, book.css, explore.css]
    html_js_files: [tables.js, map.js, slider.js, live.js]
    nb_render_markdown_format: myst
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    myst_heading_anchors: 3
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_param: false
    napoleon_use_rtype: false
    napoleon_use_ivar: true
    default_role: literal
    # Docstrings name types in words, such as array_like.
    nitpick_ignore_regex: [["py:.*", ".*"]]
