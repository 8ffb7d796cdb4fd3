# Snakemake reads this by itself when it runs from the project's root.

# Snakemake's own lock outlives a killed run. The workflow takes one that cannot.
nolock: true
rerun-incomplete: true
# Without `code`, which goes by a script's date and so fires after every reinstall or checkout.
# Each rule has a hash of its code in `params` instead.
rerun-triggers: [mtime, params, input, software-env]
show-failed-logs: true
quiet: [host]
# With one core a job, there is nothing for the slower default scheduler to optimise.
scheduler: greedy
