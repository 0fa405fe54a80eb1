# One rule for each figure and table that studies.smk declares.

for item in plan.outputs:

    rule:
        name:
            item.rule
        input:
            **item.inputs,
        output:
            **reported(item),
        log:
            f"{RESULTS}/logs/outputs/{item.rule}.log",
        localrule: True
        conda:
            ENVIRONMENT
        params:
            script=script_and_code(item.script),
            caption=caption(item.script),
            settings=as_json(item.settings),
        script:
            "../scripts/run_job.py"


for entry in plan.config["recordings"]:

    rule:
        name:
            f"fit_{entry['name']}"
        input:
            plan.files_of(recording=entry["name"]),
