# The figures and the tables of `snakemake extras`.


use rule draw as extrafig1 with:
    input:
        **percentiles,
    output:
        **files("extrafig1_percentiles", EXTRAS),
    log:
        log_of("extrafig1"),
    localrule: True
    params:
        **made_by("extrafig1_percentiles", truth=TRUTH),


use rule draw as extrafig2 with:
    input:
        **wasserstein,
    output:
        **files("extrafig2_wasserstein", EXTRAS),
    log:
        log_of("extrafig2"),
    localrule: True
    params:
        **made_by("extrafig2_wasserstein", truth=TRUTH),


use rule draw as extrafig3 with:
    input:
        **acf,
    output:
        **files("extrafig3_acf", EXTRAS),
    log:
        log_of("extrafig3"),
    localrule: True
    params:
        **made_by("extrafig3_acf", truth=TRUTH),


use rule draw as extrafig4 with:
    input:
        **repeats,
    output:
        **files("extrafig4_repeats", EXTRAS),
    log:
        log_of("extrafig4"),
    localrule: True
    params:
        **made_by("extrafig4_repeats", truth=TRUTH),


use rule draw as extrafig5 with:
    input:
        **coverage["calibration"],
    output:
        **files("extrafig5_calibration", EXTRAS),
    log:
        log_of("extrafig5"),
    localrule: True
    params:
        **made_by("extrafig5_calibration"),


use rule draw as extrafig6 with:
    input:
        **steps,
        exact=rules.likelihood.output[0],
    output:
        **files("extrafig6_likelihood", EXTRAS),
    log:
        log_of("extrafig6"),
    localrule: True
    params:
        **made_by("extrafig6_likelihood", truth=TRUTH),


use rule draw as extrafig7 with:
    input:
        **refined,
        exact=rules.likelihood.output[0],
    output:
        **files("extrafig7_refined_widths", EXTRAS),
    log:
        log_of("extrafig7"),
    localrule: True
    params:
        **made_by("extrafig7_refined_widths"),


use rule draw as extrafig8 with:
    input:
        **coverage["calibration_prior"],
    output:
        **files("extrafig8_refined_prior", EXTRAS),
    log:
        log_of("extrafig8"),
    localrule: True
    params:
        **made_by("extrafig8_refined_prior"),


use rule draw as extrafig9 with:
    input:
        **coverage["calibration_fine"],
    output:
        **files("extrafig9_refined_fine", EXTRAS),
    log:
        log_of("extrafig9"),
    localrule: True
    params:
        **made_by(
            "extrafig9_refined_fine", **{k: config["simulation"][k] for k in ("theta", "step")}
        ),


use rule draw as extrafig10 with:
    input:
        **samplers["structure"],
    output:
        **files("extrafig10_samplers_structure", EXTRAS),
    log:
        log_of("extrafig10"),
    localrule: True
    params:
        **made_by("extrafig10_samplers_structure", truth=TRUTH),


use rule draw as extrafig11 with:
    input:
        **samplers["canonical"],
    output:
        **files("extrafig11_samplers_canonical", EXTRAS),
    log:
        log_of("extrafig11"),
    localrule: True
    params:
        **made_by("extrafig11_samplers_canonical", truth=TRUTH),


use rule draw as extratable1 with:
    input:
        shown_of("channels"),
    output:
        **files("extratable1_channels", EXTRAS, study="channels"),
    log:
        log_of("extratable1"),
    localrule: True
    params:
        **made_by("extratable1_channels", study="channels"),


if plan.studies["sim_steps"]:

    use rule draw as extratable2 with:
        input:
            shown_of("sim_steps"),
        output:
            **files("extratable2_sim_steps", EXTRAS, study="sim_steps"),
        log:
            log_of("extratable2"),
        localrule: True
        params:
            **made_by("extratable2_sim_steps", study="sim_steps"),
