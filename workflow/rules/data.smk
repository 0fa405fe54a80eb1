# From a source to the series that is fitted.


rule download:
    """One file, kept in the data folder. It runs on the submitting host, which has a network."""
    output:
        f"{RESULTS}/downloads/{{file}}",
    log:
        f"{RESULTS}/logs/download/{{file}}.log",
    wildcard_constraints:
        file=r"\d{4}\.mat|authors_observation\.txt",
    priority: BEFORE_ANY_FIT
    retries: 0  # it retries by itself
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_of("data/download.py"),
        config=CONFIG,
        contents=lambda w: plan.replacement_of(w.file),
    script:
        "../scripts/data/download.py"


checkpoint list_dataset:
    output:
        listing_file(plan.config),
    log:
        f"{RESULTS}/logs/download/listing.log",
    priority: BEFORE_ANY_FIT
    retries: 0
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_of("data/download.py"),
        config=CONFIG,
    script:
        "../scripts/data/download.py"


checkpoint ask_for_recordings:
    """It is planned only while a recording is not at hand, and then tries again on every run."""
    input:
        # Newer than the last answer. A changed param would need Snakemake's records.
        lambda w: [plan.start_file] * Path(plan.start_file).exists(),
    output:
        plan.missing_file("{study}"),
    log:
        f"{RESULTS}/logs/download/{{study}}.log",
    priority: BEFORE_ANY_FIT
    retries: 0  # it retries by itself
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_of("data/ask_for_recordings.py"),
        config=CONFIG,
        settings=lambda w: as_json({"files": plan.to_fetch(w.study)}),
    script:
        "../scripts/data/ask_for_recordings.py"


rule simulated_path:
    input:
        plan.check_folder,
    output:
        plan.observation_file("simulated"),
    log:
        f"{RESULTS}/logs/observations/simulated.log",
    priority: BEFORE_ANY_FIT
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=lambda w: plan.code("data/simulated_path.py"),
        settings=as_json(plan.config["simulation"]),
    script:
        "../scripts/data/simulated_path.py"


rule authors_path:
    input:
        plan.check_folder,
        source=authors_file(plan.config),
    output:
        plan.observation_file("authors"),
    log:
        f"{RESULTS}/logs/observations/authors.log",
    priority: BEFORE_ANY_FIT
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=lambda w: plan.code("data/authors_path.py"),
        contents=lambda w: plan.contents(authors_file(plan.config)),
        settings=as_json({"step": 0.02, "sha256": plan.config["download"]["authors_sha256"]}),
    script:
        "../scripts/data/authors_path.py"


rule observation:
    """A cut of the path, or a recording: read, thinned and checked."""
    input:
        plan.check_folder,
        source=lambda w: plan.observation(w).source or [],
    output:
        plan.observation_file("{observation}"),
    log:
        f"{RESULTS}/logs/observations/{{observation}}.log",
    wildcard_constraints:
        observation=r"(simulated|authors|recording)_[^/]+",
    priority: BEFORE_ANY_FIT
    retries: 0
    localrule: True
    conda:
        ENVIRONMENT
    params:
        script=lambda w: plan.observation(w).script,
        code=plan.observation_code,
        contents=lambda w: plan.contents(plan.observation(w).source),
        settings=plan.observation_settings,
    script:
        "../scripts/run_named.py"


for study, recipe in DATASETS.items():

    rule:
        name:
            f"{study}_datasets"
        output:
            series=plan.observation_files(study),
            thetas=THETAS[study],
        log:
            f"{RESULTS}/logs/observations/{study}.log",
        priority: BEFORE_ANY_FIT
        localrule: True
        conda:
            ENVIRONMENT
        params:
            code=lambda w: plan.code("data/calibration_datasets.py"),
            settings=as_json(recipe),
        script:
            "../scripts/data/calibration_datasets.py"
