from contest_lib.analysis import jobs

ANALYSES = {
    entry.name: or_refuse(jobs.resolve, entry, STUDY.seed, (PLAN.out / "work/data").as_posix())
    for entry in STUDY.analyses
}
ANALYSIS_TARGETS = [
    *expand(f"{OUT}/analyses/{{name}}.csv", name=ANALYSES),
    *expand(f"{OUT}/figures/{{name}}.{{suffix}}", name=ANALYSES, suffix=SUFFIXES),
]
# The study's own figures share the folder. With no analyses, nothing may match.
ANY_ANALYSIS = "|".join(ANALYSES) or "(?!)"


rule fetch:
    """Download a public data set, or take it from the folder that CONTEST_DATA names."""
    output:
        f"{OUT}/work/data/{{dataset}}",
    log:
        f"{OUT}/logs/fetch/{{dataset}}.log",
    # Compute nodes often have no network.
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=600,
        runtime=10,
    params:
        code=code_of("fetch"),
    script:
        "../scripts/fetch.py"


rule analyse:
    """Run one analysis, and keep its scans for the figure."""
    input:
        files_of_analysis,
        SCANS_STAMP,
    output:
        table=f"{OUT}/analyses/{{analysis}}.csv",
        record=f"{OUT}/analyses/{{analysis}}.json",
        scans=directory(f"{OUT}/work/scans/{{analysis}}"),
    log:
        f"{OUT}/logs/analyse/{{analysis}}.log",
    wildcard_constraints:
        analysis=ANY_ANALYSIS,
    conda:
        ENVIRONMENT
    threads: 4
    resources:
        mem_mb=growing(2000),
        runtime=growing(60),
        disk_mb=1000,
    params:
        analysis=lambda wildcards: ANALYSES[wildcards.analysis].model_dump_json(),
        code=code_of("analyse", "scans"),
    script:
        "../scripts/analyse.py"


rule draw_analysis:
    """Draw one analysis from its stored scans."""
    input:
        files_of_analysis,
        record=rules.analyse.output.record,
        scans=rules.analyse.output.scans,
    output:
        figures=[f"{OUT}/figures/{{analysis}}.{suffix}" for suffix in ("png", "pdf")],
        caption=f"{OUT}/figures/{{analysis}}.txt",
        details=directory(f"{OUT}/work/analyses/{{analysis}}"),
    log:
        f"{OUT}/logs/draw_analysis/{{analysis}}.log",
    wildcard_constraints:
        analysis=ANY_ANALYSIS,
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(2000),
        runtime=growing(20),
        disk_mb=1000,
    params:
        analysis=lambda wildcards: ANALYSES[wildcards.analysis].model_dump_json(),
        code=code_of("draw_analysis", "analysis"),
    script:
        "../scripts/draw_analysis.py"
