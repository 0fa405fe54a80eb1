# The rules from the data to the aggregates. Like paper.smk, they are given a plan.


include: "common.smk"
include: "studies.smk"
include: "recordings.smk"
include: "data.smk"
include: "inference.smk"
include: "aggregates.smk"
