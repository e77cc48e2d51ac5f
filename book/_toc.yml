format: jb-book
root: book/intro
parts:
  - caption: Start here
    chapters:
      - file: book/install
      - file: notebooks/primer
      - file: notebooks/pyomo
      - file: notebooks/tutorial
  - caption: The five papers
    chapters:
      - file: notebooks/wind-hub
      - file: notebooks/hybrid-hub
      - file: notebooks/mulvey-hub
      - file: notebooks/htes
      - file: notebooks/microgrid
      - file: notebooks/controls
  - caption: Beyond the papers
    chapters:
      - file: notebooks/extend
      - file: notebooks/other-days
      - file: notebooks/which-method
  - caption: What the results rest on
    chapters:
      - file: book/model
      - file: book/evidence
      - file: book/glossary
      - file: book/corrections
      - file: book/solvers
        title: Other solvers
      - file: data/series/NOTICE
        title: Public data
  - caption: Manual
    chapters:
      - file: book/case-format
      - file: book/reading-files
      - file: book/methods
      - file: book/command-line
      - file: book/python
      - file: book/api
      - file: book/recipes
      - file: book/speed
      - file: book/contributing
      - file: book/adding-a-paper
      - file: book/references
