# For `snakemake --software-deployment-method conda`. fhnabc.post-deploy.sh installs the rest.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
