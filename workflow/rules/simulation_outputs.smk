# The simulation study's figures and tables.

AGAINST = {"truth": TRUTH, "prior": UNIFORM}  # what a posterior is drawn against
OF_OUR_PATH = config["observation"] != "authors" and not plan.own_file


rule draw:
    """Not a target: what all figures and tables share. `localrule` would not pass on to them."""
    log:
        log_of("draw"),
    conda:
        ENVIRONMENT
    params:
        script="data/nothing_to_show.py",
    script:
        "../scripts/run_named.py"


use rule draw as fig01 with:
    input:
        **rules.examples.output,
    output:
        **files("fig01_summaries", SIMULATION),
    log:
        log_of("fig01"),
    localrule: True
    params:
        **made_by("fig01_summaries"),


use rule draw as fig02 with:
    input:
        finest=plan.observation_files("grid_extremes")[0],
        coarsest=plan.observation_files("grid_extremes")[-1],
    output:
        **files("fig02_observation", SIMULATION, data_of="grid_extremes"),
    log:
        log_of("fig02"),
    localrule: True
    params:
        **made_by("fig02_observation", durations=sorted(config["grid"]["durations"])),


use rule draw as fig03 with:
    input:
        **edges,
    output:
        **files("fig03_grid_intervals", SIMULATION),
    log:
        log_of("fig03"),
    localrule: True
    params:
        **made_by("fig03_grid_intervals", truth=TRUTH),


use rule draw as fig04 with:
    input:
        **extremes,
    output:
        **files("fig04_grid_posteriors", SIMULATION),
    log:
        log_of("fig04"),
    localrule: True
    params:
        **made_by("fig04_grid_posteriors", **AGAINST),


use rule draw as fig05 with:
    input:
        **extremes,
    output:
        **files("fig05_grid_pairs", SIMULATION),
    log:
        log_of("fig05"),
    localrule: True
    params:
        **made_by("fig05_grid_pairs", truth=TRUTH),


use rule draw as fig06 with:
    input:
        **summaries,
    output:
        **files("fig06_summaries_intervals", SIMULATION),
    log:
        log_of("fig06"),
    localrule: True
    params:
        **made_by("fig06_summaries_intervals", truth=TRUTH, rows=VIEWS["summaries_budgets"]),


use rule draw as fig07 with:
    input:
        **summaries,
    output:
        **files("fig07_summaries_posteriors", SIMULATION),
    log:
        log_of("fig07"),
    localrule: True
    params:
        **made_by("fig07_summaries_posteriors", **AGAINST, early=VIEWS["summaries_early"]),


use rule draw as fig11 with:
    input:
        **cost,
    output:
        **files("fig11_cost", SIMULATION),
    log:
        log_of("fig11"),
    localrule: True
    params:
        **made_by("fig11_cost"),


use rule draw as fig12 with:
    input:
        **priors,
    output:
        **files("fig12_priors_intervals", SIMULATION),
    log:
        log_of("fig12"),
    localrule: True
    params:
        **made_by(
            "fig12_priors_intervals",
            truth=TRUTH,
            priors=COMPARED_PRIORS,
            early=VIEWS["priors_early"],
        ),


use rule draw as fig13 with:
    input:
        **priors,
    output:
        **files("fig13_priors_posteriors", SIMULATION),
    log:
        log_of("fig13"),
    localrule: True
    params:
        **made_by("fig13_priors_posteriors", truth=TRUTH, priors=COMPARED_PRIORS),


use rule draw as fig14 with:
    input:
        **kernels,
    output:
        **files("fig14_kernels_efficiency", SIMULATION),
    log:
        log_of("fig14"),
    localrule: True
    params:
        **made_by("fig14_kernels_efficiency"),


use rule draw as fig15 with:
    input:
        **kernels,
    output:
        **files("fig15_kernels_intervals", SIMULATION),
    log:
        log_of("fig15"),
    localrule: True
    params:
        **made_by("fig15_kernels_intervals", truth=TRUTH, early=VIEWS["kernels_zoom"]),


use rule draw as fig16 with:
    input:
        **kernels,
    output:
        **files("fig16_kernels_posteriors", SIMULATION),
    log:
        log_of("fig16"),
    localrule: True
    params:
        **made_by("fig16_kernels_posteriors", **AGAINST, early=VIEWS["kernels_early"]),


use rule draw as table1 with:
    input:
        **grid,
    output:
        **files("table1_grid", SIMULATION),
    log:
        log_of("table1"),
    localrule: True
    params:
        **made_by("table1_grid", truth=TRUTH, of_our_path=OF_OUR_PATH),


use rule draw as table2 with:
    input:
        **summaries,
    output:
        **files("table2_summaries", SIMULATION),
    log:
        log_of("table2"),
    localrule: True
    params:
        **made_by("table2_summaries", truth=TRUTH, of_our_path=OF_OUR_PATH),


use rule draw as table4 with:
    input:
        timings=f"{AGGREGATES}/timings.parquet",
    output:
        **files("table4_cost", SIMULATION),
    log:
        log_of("table4"),
    localrule: True
    params:
        **made_by("table4_cost"),
