# For conda and Binder. A test keeps this in step with pyproject.toml.
name: azeo
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - numpy>=2.0
  - scipy>=1.14
  - matplotlib>=3.8
  - pillow>=10
  - ipywidgets>=8.1
  - pint>=0.24.4
  - tomli-w>=1.1
  - tqdm>=4.66
  - openpyxl>=3.1
  - jupyterlab>=4.2
  - pip
  - pip:
      - mpltern>=1.0.4
      - thermo>=0.6.1
      - chemicals>=1.5.2
      - --editable=.
