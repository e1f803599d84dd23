# For conda users: conda env create -f environment.yml
# It serves the notebooks, `dcc figures` and the tests. The ranges are pyproject.toml's.
# For the exact versions behind figures/, see requirements.txt.
name: dcc-idvca
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - charset-normalizer>=3.3
  - defusedxml>=0.7
  - distributed>=2024.8
  - hypothesis
  - ipykernel>=6.29
  - ipython>=8.24
  - ipywidgets>=8.1
  - jinja2>=3.1.6
  - joblib>=1.5
  - jupyter_client>=8.6
  - jupyterlab>=4.2
  - llvmlite>=0.44
  - matplotlib>=3.9
  - matplotlib-inline>=0.1.7
  - mistune
  - nbclient>=0.10
  - nbformat>=5.10
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1,<3.2
  - pandas>=2.2.2
  - papermill>=2.6
  - pytest
  - pytest-xdist
  - python-dateutil>=2.9
  - pyyaml
  - scipy>=1.13
  - seaborn>=0.13
  - tqdm>=4.66
  - pip
  - pip:
      - moocore>=0.3.2
      - playwright
      - pymoo>=0.6.1
      - -e .
