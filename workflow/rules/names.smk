# Each scenario and figure is a target. One that is named like a rule gets a prefix.
for target, files in PLAN.targets.items():

    rule:
        name:
            f"named_{target}" if workflow.is_rule(target) else target
        input:
            files,


# On a cluster, the steps that take seconds run where the workflow does.
workflow.localrules(*(name for name in PLAN.jobs if name != "simulate" and PLAN.is_small(name)))
