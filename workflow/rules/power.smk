POWER = [f"{OUT}/{name}" for name in POWER_FILES if STUDY.target_power]

if POWER:

    rule power:
        """The answer of a study on pilot data: its power curves, and where they meet the target."""
        input:
            CHUNKS,
        output:
            POWER,
        log:
            f"{OUT}/logs/power.log",
        localrule: True
        conda:
            ENVIRONMENT
        resources:
            mem_mb=1000,
            runtime=10,
        params:
            study=PRESENTED | {"target_power": STUDY.target_power},
            code=code_of("power", "power"),
        script:
            "../scripts/power.py"
