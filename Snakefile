include: "workflow/Snakefile"


# A default target in an included file does not count.
rule all:
    default_target: not IS_MODULE
    input:
        rules.results.output,
