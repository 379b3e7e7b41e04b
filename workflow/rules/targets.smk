# Each stage is a target.
rule simulations:
    input:
        PLAN.outputs("simulate"),


rule ensembles:
    input:
        PLAN.outputs("ensemble", "theory"),


rule equations:
    input:
        PLAN.outputs("integrate"),


rule hopf_points:
    input:
        PLAN.outputs("stability"),


rule sweeps:
    input:
        PLAN.outputs("sweep"),


rule validation:
    input:
        PLAN.outputs("validate"),


rule figures:
    input:
        PLAN.outputs("figure", "animation"),


rule report:
    input:
        PLAN.outputs("write_report"),
