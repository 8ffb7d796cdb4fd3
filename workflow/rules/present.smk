TABLE_NAMES = "claims", "summary", "paired", "differences", "seconds", "failures"
TABLES = [f"{OUT}/{name}.csv" for name in TABLE_NAMES if PLAN.tasks]
FIGURES = planned_figures(PLAN)
FIGURE_FILES = [f"{OUT}/figures/{one.name}.{suffix}" for one in FIGURES for suffix in SUFFIXES]
RESULTS = [*TABLES, *FIGURE_FILES, *ANALYSIS_TARGETS, *rules.provenance.output]
# Tables that are current need no replicates, and a clone has none.
RENEWED = [TABLES_STAMP, *CHUNKS] if PLAN.tasks and is_outdated(PLAN) else []
RENEWED += [SCANS_STAMP] if ANALYSES else []


rule figures:
    """Draw the experiments' figures from the tables."""
    input:
        rules.scenarios.output.table,
        rules.summarise.output.summary,
        rules.summarise.output.paired,
    output:
        FIGURE_FILES,
    log:
        f"{OUT}/logs/figures.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: MAX_WORKERS
    resources:
        mem_mb=lambda wildcards, threads: 600 + 400 * threads,
        runtime=10,
    params:
        study=PRESENTED,
        code=code_of("figures", "figures"),
    script:
        "../scripts/figures.py"


rule report_items:
    """Write the report and its table, and the items that `snakemake --report` shows."""
    input:
        results=RESULTS,
        template=own_file("../report/page.html"),
    output:
        folder=report(
            directory(f"{OUT}/work/report"),
            patterns=["{section}/{item}.png", "{section}/{item}.html"],
            caption="../report/item.rst",
            category="{section}",
            labels={"name": "{item}"},
        ),
        page=f"{OUT}/report.html",
        methods=[f"{OUT}/performance.{suffix}" for suffix in ("csv", "tex") if PLAN.tasks],
    log:
        f"{OUT}/logs/report_items.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        study=PLAN.resolved,
        code=code_of("report", "report"),
    script:
        "../scripts/report.py"
