title: hubrepro
author: the hubrepro developers
copyright: "2026"
only_build_toc_files: true
bibtex_bibfiles: [book/references.bib]

execute:
  # scripts/build_book.py has executed them already.
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

sphinx:
  extra_extensions: [sphinx-mathjax-offline]
  local_extensions:
    no_thebe: _ext
  config:
    bibtex_default_style: plain
    bibtex_reference_style: author_year
    html_css_files: [book.css]
    html_js_files: [dial.js]
    html_static_path: [book/_static]
    html_theme_options:
      home_page_in_toc: true
      # The theme would add a second bar, whose hidden menu button takes the clicks on a phone.
      navbar_persistent: []
    myst_heading_anchors: 3
    nb_merge_streams: true
    nb_render_markdown_format: myst
