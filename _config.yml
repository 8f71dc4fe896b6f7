title: Azeotropic distillation by design
author: The azeo developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.venv, _build, .pytest_cache, "**.ipynb_checkpoints"]

execute:
  execute_notebooks: force
  timeout: 300
  stderr_output: error

parse:
  myst_enable_extensions: [dollarmath]

html:
  use_multitoc_numbering: false

sphinx:
  extra_extensions: [sphinx-mathjax-offline, sphinx.ext.autodoc, sphinx.ext.napoleon]
  local_extensions:
    book.site_extension: .
    book.api_extension: .
  config:
    nb_ipywidgets_js: {}
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_google_docstring: false
    napoleon_use_param: false
    napoleon_attr_annotations: false
    napoleon_custom_sections: [[Attributes, params_style]]
    toc_object_entries_show_parents: hide
    nitpick_ignore_regex: [["py:class", "(ndarray|list|tuple|dict|callable|Axes|Figure)"]]
    myst_heading_anchors: 3
    html_static_path: [book/static]
    html_css_files: [azeo.css]
    html_js_files: [formulas.js]
    html_theme_options:
      navbar_persistent: []
      home_page_in_toc: true
      use_download_button: true
      search_bar_text: Search this book
