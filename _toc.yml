format: jb-book
root: book/index
parts:
  - caption: Before you read
    chapters:
      - file: book/schemes
      - file: book/terms
      - file: book/verdicts
  - caption: The five papers
    chapters:
      - file: notebooks/jfst
      - file: notebooks/exponential
      - file: notebooks/muth
      - file: notebooks/skew_normal
      - file: notebooks/gompertz
      - file: book/errata
      - file: book/ledger
  - caption: Your own work
    chapters:
      - file: notebooks/your_data
      - file: notebooks/your_study
      - file: notebooks/your_plan
      - file: book/fitting
      - file: book/files
      - file: book/distributions
      - file: book/planning
      - file: book/api
  - caption: Reproducing and citing
    chapters:
      - file: book/running
      - file: book/browser
      - file: book/performance
      - file: book/provenance
      - file: book/citing
      - file: book/bibliography
      - file: book/extending
