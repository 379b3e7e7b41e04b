# The way in. The rules are in workflow/.
include: "workflow/Snakefile"


# An include never sets the default target.
workflow.default_target = "all"
