rule summarise:
    """Average the replicates into the tables of estimates."""
    input:
        CHUNKS,
        TABLES_STAMP,
    output:
        summary=f"{OUT}/summary.csv",
        paired=f"{OUT}/paired.csv",
        differences=f"{OUT}/differences.csv",
        seconds=f"{OUT}/seconds.csv",
        failures=f"{OUT}/failures.csv",
        timings=f"{OUT}/work/timings.csv",
    log:
        f"{OUT}/logs/summarise.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(PLAN.summary_megabytes()),
        runtime=growing(PLAN.summary_minutes()),
        disk_mb=100,
    params:
        study=SIMULATIONS,
        code=code_of("summarise", "summary"),
    script:
        "../scripts/summarise.py"


rule claims:
    """Judge the paper's claims on the scenarios that have its design."""
    input:
        rules.scenarios.output.table,
        rules.summarise.output.summary,
        rules.summarise.output.paired,
    output:
        f"{OUT}/claims.csv",
    log:
        f"{OUT}/logs/claims.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=600,
        runtime=5,
    params:
        code=code_of("claims", "claims"),
    script:
        "../scripts/claims.py"


rule provenance:
    """Record the config, the versions, the checksums and the processor time."""
    input:
        rules.summarise.output.timings if PLAN.tasks else SCANS_STAMP,
    output:
        f"{OUT}/config.yaml",
        f"{OUT}/provenance.json",
    log:
        f"{OUT}/logs/provenance.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=600,
        runtime=5,
    params:
        study=PLAN.resolved,
        code=code_of("provenance"),
    script:
        "../scripts/provenance.py"
