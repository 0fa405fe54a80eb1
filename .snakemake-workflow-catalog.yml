usage:
  mandatory-flags:
    desc: >-
      Put at least one key into config/config.yaml, such as `observation: authors`. Those keys
      change the project's own config.yaml. The target `plan` says what a run will cost.
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
