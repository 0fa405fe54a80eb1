# The rat study's figures and tables, and the same for each recording alone.

if plan.studies["recordings"]:

    use rule draw as fig08 with:
        input:
            shown_of("recordings"),
        output:
            **files("fig08_rat_posteriors", RATS, study="recordings"),
        log:
            log_of("fig08"),
        localrule: True
        params:
            **made_by("fig08_rat_posteriors", study="recordings", priors=priors_of("recordings")),

    use rule draw as fig09 with:
        input:
            shown_of("recordings", "summaries"),
        output:
            **files("fig09_rat_summaries", RATS, study="recordings", data_of="recordings"),
        log:
            log_of("fig09"),
        localrule: True
        params:
            **made_by("fig09_rat_summaries", study="recordings"),

    use rule draw as fig10 with:
        input:
            shown_of("recordings", "paths"),
        output:
            **files("fig10_rat_paths", RATS, study="recordings", data_of="recordings"),
        log:
            log_of("fig10"),
        localrule: True
        params:
            **made_by("fig10_rat_paths", study="recordings"),

    use rule draw as fig17 with:
        input:
            shown_of("recordings"),
        output:
            **files("fig17_rat_pairs", RATS, study="recordings"),
        log:
            log_of("fig17"),
        localrule: True
        params:
            **made_by("fig17_rat_pairs", study="recordings"),

    use rule draw as table3 with:
        input:
            shown_of("recordings"),
        output:
            **files("table3_rat_estimates", RATS, study="recordings"),
        log:
            log_of("table3"),
        localrule: True
        params:
            **made_by("table3_rat_estimates", study="recordings"),

    use rule draw as table5 with:
        input:
            shown_of("recordings"),
        output:
            **files("table5_rat_correlations", RATS, study="recordings"),
        log:
            log_of("table5"),
        localrule: True
        params:
            **made_by("table5_rat_correlations", study="recordings"),


if RECORDINGS:

    use rule draw as checktable with:
        input:
            shown_of("rats", "checks"),
        output:
            **files("checktable_recordings", RATS, study="rats"),
        log:
            log_of("checktable"),
        localrule: True
        params:
            **made_by("checktable_recordings", study="rats"),


OF_EACH_RECORDING = {
    "fig08_rat_posteriors": "runs",
    "fig09_rat_summaries": "summaries",
    "fig10_rat_paths": "paths",
    "fig17_rat_pairs": "runs",
    "table3_rat_estimates": "runs",
    "table5_rat_correlations": "runs",
}

# These rules are named after the config's recordings: fig08_of_1553, report_of_1553 and fit_1553.
for name, scenario in zip(NAMES, RECORDINGS):
    study, folder = scenario.observation.name, scenario.observation.folder
    is_beyond_paper = scenario.observation.is_beyond_paper

    for item in ["table3_rat_estimates"] if is_beyond_paper else OF_EACH_RECORDING:

        rule:
            name:
                f"{item.split('_')[0]}_of_{name}"
            input:
                shown_of(study, OF_EACH_RECORDING[item]),
            output:
                **files(item, SINGLE, study=study, recording=name, folder=folder),
            log:
                log_of(f"{item.split('_')[0]}_of_{name}"),
            localrule: True
            conda:
                ENVIRONMENT
            params:
                **made_by(item, study, priors=priors_of(study)),
            script:
                "../scripts/run_named.py"

    rule:
        name:
            f"report_of_{name}"
        input:
            run=run_with_series(scenario),
        output:
            **report_files(scenario),
        log:
            log_of(f"report_of_{name}"),
        conda:
            ENVIRONMENT
        resources:
            mem_mb=on_retry(2000),
            runtime=on_retry(15),
        params:
            code=code_of("figures/fit_report.py"),
            settings=as_json(scenario.observation.labels | {"target": f"fit_{name}"}),
        script:
            "../scripts/figures/fit_report.py"

    rule:
        name:
            f"fit_{name}"
        input:
            plan.files_of(recording=name),
            report_files(scenario).values(),
