# One rule for each figure and table that studies.smk declares.

for item in plan.outputs:

    rule:
        name:
            item.rule
        input:
            unpack(partial(output_inputs, item)),
        output:
            **reported(item),
        log:
            f"{RESULTS}/logs/outputs/{item.rule}.log",
        localrule: True
        conda:
            ENVIRONMENT
        params:
            script=partial(output_script, item),
            caption=caption(item.script),
            settings=partial(plan.output_settings, item),
        script:
            "../scripts/run_job.py"


for name, scenario in zip(NAMES, RECORDINGS):

    rule:
        name:
            f"report_of_{name}"
        input:
            run=run_with_series(scenario),
        output:
            **report_files(scenario),
        log:
            f"{RESULTS}/logs/outputs/report_of_{name}.log",
        conda:
            ENVIRONMENT
        resources:
            mem_mb=on_retry(2000),
            runtime=on_retry(15),
        params:
            script=script_and_code("figures/fit_report.py"),
            settings=as_json(scenario.observation.labels | {"target": f"fit_{name}"}),
        script:
            "../scripts/run_job.py"

    rule:
        name:
            f"fit_{name}"
        input:
            plan.files_of(recording=name),
            report_files(scenario).values(),
