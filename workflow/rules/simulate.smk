rule stamp:
    """Make an empty file whose name is a hash, so that a new hash reruns what needs it."""
    output:
        touch(f"{OUT}/work/stamps/{{digest}}"),
    localrule: True


PLAN = or_refuse(checked_plan, Path(rules.stamp.output[0]).parents[2])
CHUNKS = or_refuse(PLAN.chunk_files, Path(OUT))
# Asking for a new stamp renews all that has it as an input, even in a clone or a copy, where
# Snakemake has no record of how the results were made.
TABLES_STAMP = f"{OUT}/work/stamps/{digest(PLAN.replicates, numbers_of(STUDY))}"
SCANS_STAMP = f"{OUT}/work/stamps/{fingerprint('scans')}"


rule scenarios:
    """List every scenario with its settings and its task."""
    input:
        TABLES_STAMP,
    output:
        table=f"{OUT}/scenarios.csv",
    log:
        f"{OUT}/logs/scenarios.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=600,
        runtime=5,
    params:
        study=SIMULATIONS,
        tasks=list(PLAN.tasks),
        code=code_of("scenarios"),
    script:
        "../scripts/scenarios.py"


rule simulate:
    """Run a chunk of one task's replicates. The task's id hashes all that they depend on."""
    output:
        f"{OUT}/replicates/{{task}}/{{first}}-{{last}}.csv.gz",
    log:
        f"{OUT}/logs/simulate/{{task}}/{{first}}-{{last}}.log",
    wildcard_constraints:
        task="[0-9a-f]{16}",
        first=r"\d+",
        last=r"\d+",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=for_chunk(PLAN.chunk_megabytes),
        runtime=for_chunk(PLAN.chunk_minutes),
        disk_mb=100,
    params:
        # A function of `output` triggers no rerun. The path holds all that should trigger one.
        task=lambda wildcards, output: PLAN.tasks[wildcards.task].model_dump_json(),
        code=code_of("simulate"),
    script:
        "../scripts/simulate.py"


# Snakemake prefers these rules to `simulate`, because they have no wildcards.
PACKS = or_refuse(packs_of, PLAN)

for number, pack in enumerate(PACKS, 1):

    rule:
        name:
            f"simulate_pack_{number}"
        output:
            pack.files(Path(OUT)),
        log:
            f"{OUT}/logs/simulate/pack-{digest(pack.files(Path(OUT)))}.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=growing(pack.megabytes),
            runtime=growing(pack.minutes),
            disk_mb=100,
        params:
            # These trigger a rerun just as those of `simulate` do, which owns the files afterwards.
            chunks=untracked(pack.as_json),
            code=code_of("simulate"),
        script:
            "../scripts/simulate.py"
