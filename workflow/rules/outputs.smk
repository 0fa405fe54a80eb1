# One rule for each figure and table in workflow/planning/outputs.py: fig01, table1 and so on.

for item in OUTPUTS:

    rule:
        name:
            item.rule
        input:
            **item.inputs,
            code=code(f"{item.name}.py", *item.modules),
        output:
            **reported(item),
        log:
            f"{RESULTS}/logs/outputs/{item.rule}.log",
        localrule: True
        conda:
            ENVIRONMENT
        params:
            script=item.name,
            settings=as_json(item.settings),
        script:
            "../scripts/{params.script}.py"


for entry in plan.config["recordings"]:

    rule:
        name:
            f"fit_{entry['name']}"
        input:
            files_of(recording=entry["name"]),
