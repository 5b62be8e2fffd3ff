---
# The outputs that an independent CODECHECK would regenerate, with `make book`.
# No such check has been made, so this file has no codechecker, report or certificate.
# `replication verify --ledger _build/results/ledger.csv` compares a run with the released one.
version: https://codecheck.org.uk/spec/config/1.0/

paper:
  title: Censored life tests, reproduced
  authors:
    - name: The censored-replication contributors

manifest:
  - file: _build/results/ledger.csv
    comment: Every printed number of the five papers, with our value and its verdict.

  - file: _build/html/notebooks/jfst.html
    comment: The chapter "Skew t, progressive censoring", with its figures.
  - file: _build/results/tables/jfst_table_1.csv
    comment: Our values for that paper's Table 1.
  - file: _build/results/tables/jfst_table_2.csv
    comment: Our values for that paper's Table 2.
  - file: _build/results/tables/jfst_table_3.csv
    comment: Our values for that paper's Table 3.
  - file: _build/results/tables/jfst_table_5.csv
    comment: Our values for that paper's Table 5.

  - file: _build/html/notebooks/exponential.html
    comment: The chapter "Exponential, multiply Type-II", with its figures.
  - file: _build/results/tables/exponential_table_1.csv
    comment: Our values for that paper's Table 1.
  - file: _build/results/tables/exponential_table_2.csv
    comment: Our values for that paper's Table 2.

  - file: _build/html/notebooks/muth.html
    comment: The chapter "Scaled Muth, Type-II", with its figures.
  - file: _build/results/tables/muth_table_1.csv
    comment: Our values for that paper's Table 1.
  - file: _build/results/tables/muth_table_2.csv
    comment: Our values for that paper's Table 2.
  - file: _build/results/tables/muth_table_3.csv
    comment: Our values for that paper's Table 3.
  - file: _build/results/tables/muth_table_4.csv
    comment: Our values for that paper's Table 4.
  - file: _build/results/tables/muth_table_5.csv
    comment: Our values for that paper's Table 5.
  - file: _build/results/tables/muth_table_6.csv
    comment: Our values for that paper's Table 6.
  - file: _build/results/tables/muth_table_7.csv
    comment: Our values for that paper's Table 7.
  - file: _build/results/tables/muth_table_8.csv
    comment: Our values for that paper's Table 8.

  - file: _build/html/notebooks/skew_normal.html
    comment: The chapter "Skew-normal regression, Type-II", with its figures.
  - file: _build/results/tables/skew_normal_table_1.csv
    comment: Our values for that paper's Table 1.
  - file: _build/results/tables/skew_normal_table_2.csv
    comment: Our values for that paper's Table 2.
  - file: _build/results/tables/skew_normal_table_3.csv
    comment: Our values for that paper's Table 3.
  - file: _build/results/tables/skew_normal_table_4.csv
    comment: Our values for that paper's Table 4.
  - file: _build/results/tables/skew_normal_table_5.csv
    comment: Our values for that paper's Table 5.
  - file: _build/results/tables/skew_normal_table_6.csv
    comment: Our values for that paper's Table 6.
  - file: _build/results/tables/skew_normal_table_7.csv
    comment: Our values for that paper's Table 7.
  - file: _build/results/tables/skew_normal_table_8.csv
    comment: Our values for that paper's Table 8.
  - file: _build/results/tables/skew_normal_table_9.csv
    comment: Our values for that paper's Table 9.
  - file: _build/results/tables/skew_normal_table_10.csv
    comment: Our values for that paper's Table 10.
  - file: _build/results/tables/skew_normal_table_11.csv
    comment: Our values for that paper's Table 11.

  - file: _build/html/notebooks/gompertz.html
    comment: The chapter "Gompertz competing risks", with its figures.
  - file: _build/results/tables/gompertz_table_3.csv
    comment: Our values for that paper's Table 3.
  - file: _build/results/tables/gompertz_table_4.csv
    comment: Our values for that paper's Table 4.
  - file: _build/results/tables/gompertz_table_5.csv
    comment: Our values for that paper's Table 5.
  - file: _build/results/tables/gompertz_table_6.csv
    comment: Our values for that paper's Table 6.
  - file: _build/results/tables/gompertz_table_7.csv
    comment: Our values for that paper's Table 7.
  - file: _build/results/tables/gompertz_table_8.csv
    comment: Our values for that paper's Table 8.
  - file: _build/results/tables/gompertz_table_9.csv
    comment: Our values for that paper's Table 9.
  - file: _build/results/tables/gompertz_table_10.csv
    comment: Our values for that paper's Table 10.
