# Untried with conda itself. A test keeps it in step with pyproject.toml.
name: hubrepro
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.15
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[solvers,book,dask,bench,lab,test]
