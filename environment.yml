# For conda and Binder. A test keeps this in step with pyproject.toml.
name: censored-replication
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint requirements.lock
      - beautifulsoup4>=4.13
      - ipykernel>=6.29
      - itables==2.9.1
      - joblib>=1.4
      - jupyter-book==1.0.4.post1
      - jupyter-client>=8.0.3
      - matplotlib>=3.9
      - nbformat>=5.10
      - numpy>=2.0
      - openpyxl>=3.1.3
      - pandas>=2.2
      - papermill>=2.6
      - pillow>=10.0
      - platformdirs>=4.2
      - psutil>=5.9
      - pydata-sphinx-theme==0.15.4
      - pypdf>=5.1
      - pystemmer>=2.2
      - pyyaml>=6.0
      - scipy>=1.15
      - sphinx-book-theme==1.1.4
      - sphinx-mathjax-offline==0.0.2
      - sympy>=1.13
      - threadpoolctl>=3.5
      - tqdm>=4.66
      - -e .
