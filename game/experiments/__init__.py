"""The experiments behind the commands `simulate`, `reproduce` and `bench`.

- `simulation` plays games without a window and counts their outcomes.
- `study` is the paper's learning experiment, and `paper` holds the figures that it published.
- `teaching` and `calibration` are two experiments beyond the paper. `beyond` reports on them.
- `report` and `plots` write the report of `reproduce`, with the help of `pages` and `intervals`.
- `bench` runs the benchmarks `timing`, `growth`, `crowds` and `whole_model`. They measure through
  `repeats`, and `bench_tables` and `bench_plots` show their results.
- `running` has the progress bars and the process pool that all of them use.
"""
