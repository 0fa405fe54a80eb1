import runpy
from functools import reduce
from types import SimpleNamespace

import pytest
import yaml
from projects import ROOT, default_config, plan_from, plan_with, snakemake

from fhnabc import InputError
from paper.planning.configuration import _schema
from paper.planning.doubts import doubts
from paper.planning.resources import fit_needs


@pytest.mark.parametrize(
    ("overlay", "message"),
    [
        ("repeat: 3", "`repeat` is unknown. Did you mean `repeats`?"),
        ("repeats: {costs: 3}", "`repeats.costs` is unknown. Did you mean `cost`?"),
        ("repeats: {cost: 0}", "`repeats.cost`"),
        ("repeats: many", "`repeats`.*one for each study"),
        ("compared_priors: [uniform, flat]", "`compared_priors`: There is no prior flat"),
        ("compared_priors: []", "`compared_priors`"),
        ("sampler: {particels: 3}", "`sampler.particels` is unknown"),
        ("sampler: {particles: 3}", "`sampler.particles`"),
        ("sampler: {percentile: 100}", "`sampler.percentile`"),
        ("budgets: {grid: many}", "`budgets.grid`"),
        ("budgets: {grid: .nan}", "`budgets.grid`"),
        ("observation: mine", "`observation`"),
        ("grid: {steps: [0.03]}", "`grid.steps`"),
        ("grid: {durations: [500]}", "`grid.durations`"),
        ("grid: {durations: [1]}", "`grid.durations`"),
        ("priors: {rat: {beta: [3, 1]}}", "`priors.rat`"),
        ("priors: {lognormal: {epsilon: [9, 0.5]}}", "`priors.lognormal`.*almost no mass"),
        ("recordings: [{name: a}]", r"`recordings\[1\]`.*`file` or a `dataset`"),
        ("recordings: [{name: a, file: f}, {name: A, file: f}]", "used twice"),
        ("recordings: [{name: a, file: f, prior: flat}]", "`prior`"),
        ("recordings: [{name: a, file: f, prior: no.yaml}]", "Cannot open the prior"),
        ("recordings: [{name: a, file: f, kernel: best}]", "`kernel`"),
        ("recordings: [{name: a, dataset: 1, channel: Vm}]", "no names"),
        ("recordings: [{name: a, file: f, start: -1}]", "start`"),
        ("recordings: [{name: a_b & 50% $x, file: f}]", r"name`.*file name.*`label`"),
    ],
)
def test_an_error_names_its_key(tmp_path, overlay, message):
    with pytest.raises(SystemExit, match=message):
        plan_with(tmp_path, overlay)


def keys_of(mapping):
    for key, value in mapping.items():
        yield (key,)
        yield from ((key, *rest) for rest in (keys_of(value) if isinstance(value, dict) else ()))


OPTIONAL = {"pilot", "max_overshoot", "channel", "scale", "center", "wide", "paths"}
OPTIONAL |= {"long_duration", "compared_priors"}
FOR_DOWNLOADS = {"base_url", "authors_url", "timeout", "attempts"}
FOR_CELLS = {"cells", "cell_model", "keep_unreproduced"}  # which released configs lack


@pytest.mark.parametrize("path", list(keys_of(default_config())), ids=".".join)
def test_a_missing_key_is_named_unless_planning_can_do_without(path):
    config = default_config()
    del reduce(dict.get, path[:-1], config)[path[-1]]
    if path[-1] in OPTIONAL | FOR_DOWNLOADS | FOR_CELLS or {"refinement", "sim_steps"} & set(path):
        assert len(plan_from(config).runs("grid")) == 90
        return
    message = (
        "Choose its `prior`" if path == ("priors", "rat") else f"`{'.'.join(path)}` is missing"
    )
    with pytest.raises(SystemExit, match=message):
        plan_from(config)


def test_a_download_names_its_missing_key(tmp_path):
    main = runpy.run_path(ROOT / "workflow/scripts/data/download.py")["main"]
    config = {"data": tmp_path, "download": {"timeout": 1, "attempts": 1}}
    with pytest.raises(InputError, match=r"`download\.base_url`"):
        main(SimpleNamespace(config=config, output=[tmp_path / "0001.mat"]))


def test_numbers_that_yaml_reads_as_text_are_numbers(tmp_path):
    plan = plan_with(tmp_path, "{budgets: {grid: 1e6}, simulation: {step: 1e-4}, repeats: '10'}")
    assert plan.config == plan_with(tmp_path).config


def test_studies_share_a_scenario_and_repeats_have_their_own_seeds(tmp_path):
    plan = plan_with(tmp_path)
    assert plan.runs("priors")[0] == plan.runs("grid")[0]
    assert plan.runs("kernels")[0] == plan.runs("summaries")[0] == plan.runs("cost")[0]
    assert set(plan.runs("recordings")) < set(plan.runs("channels"))
    assert len({s.settings(plan.config)["seed"] for s in plan.studies["grid"]}) == 10


def test_each_study_may_have_its_own_repeats(tmp_path):
    def repeats(overlay):
        studies = plan_with(tmp_path, overlay).studies
        named = [
            name for name in _schema()["properties"]["repeats"]["properties"] if name != "default"
        ]
        return {name: max(scenario.repeat for scenario in studies[name]) for name in named}

    usual = repeats("{}")
    assert list(usual.values()) == [10] * 4 + [4] * 5
    for name in usual:
        assert repeats(f"repeats: {{{name}: '6'}}") == usual | {name: 6}
    assert repeats("repeats: {default: 2, cost: 3}") == repeats("repeats: 2") | {"cost": 3}


NARROW = "{family: uniform, epsilon: [0.01, 0.5], gamma: [0, 6], beta: [0.01, 6], sigma: [0.4, 1]}"


@pytest.mark.parametrize(
    ("overlay", "doubt"),
    [
        ("{}", ""),
        ((ROOT / "workflow/presets/demo.yaml").read_text(), ""),
        ("{recordings: [], compared_priors: [uniform]}", ""),
        (
            "simulation: {theta: [0.1, 1.5, 0.8, 1.5]}",
            "uniform rules out the true σ = 1.5 (allowed",
        ),
        ("{simulation: {theta: [0.1, 1.5, 0.8, 1.5]}, observation: authors, paths: 0}", ""),
        ("{simulation: {theta: [0.1, 1.5, 0.8, 1.5]}, observation: authors}", "true σ = 1.5"),
        (f"priors: {{mine: {NARROW}}}", "No fit uses the prior mine"),
        (f"{{priors: {{mine: {NARROW}}}, compared_priors: [mine]}}", "mine rules out the true σ"),
        (f"{{priors: {{mine: {NARROW}}}, recording_defaults: {{prior: mine}}}}", ""),
        ("extras: {sim_steps: {recordings: [cell]}}", "has cell, which is no name"),
    ],
    ids=range(10),
)
def test_what_would_be_ignored_or_cannot_be_found_is_flagged(tmp_path, overlay, doubt):
    found = list(doubts(plan_with(tmp_path, overlay).config))
    assert len(found) == bool(doubt) and doubt in "".join(found)


def test_only_the_demo_has_stand_ins_and_only_for_missing_recordings(tmp_path):
    def stand_ins(*overlay):
        scenarios = plan_with(tmp_path, *overlay).studies["recordings"]
        return [scenario.observation.labels["stand_in"] for scenario in scenarios]

    (tmp_path / "1608.mat").touch()
    assert stand_ins() == [False] * 4
    assert stand_ins((ROOT / "workflow/presets/demo.yaml").read_text()) == [True, False, True, True]


def test_resources_follow_the_work_and_grow_on_a_retry(tmp_path):
    plan = plan_with(tmp_path)
    short, long = plan.studies["grid"][-1], plan.studies["kernels"][0]
    light, heavy, retry = (
        fit_needs(plan.config, s, "", k) for s, k in ((short, 1), (long, 1), (long, 2))
    )
    assert light.priority < heavy.priority
    for resource in ("threads", "mem_mb", "runtime"):
        assert getattr(light, resource) < getattr(heavy, resource) < getattr(retry, resource)


def test_a_recording_sets_its_own_method_and_prior_file(tmp_path):
    (tmp_path / "p.yaml").write_text(
        yaml.safe_dump(prior := default_config()["priors"]["lognormal"])
    )
    own = {"kernel": "olcm", "summaries": "acf", "budget": 500, "seed": 7, "span_factor": 0.1}
    entry = {"name": "a", "dataset": 1553, "channel": "2", "prior": str(tmp_path / "p.yaml")}
    plan = plan_with(tmp_path, yaml.safe_dump({"recordings": [entry | own]}))
    (scenario,) = plan.studies["recordings"]
    assert (own | {"prior": prior}).items() <= scenario.settings(plan.config).items()
    assert scenario.observation.recipe["channel"] == 2
    assert "dataset" not in scenario.labels()  # so it is not compared with the paper


def test_recordings_are_found_below_a_linked_folder(tmp_path):
    data, disk = tmp_path / "data", tmp_path / "disk/rats"
    for folder in (data, disk, tmp_path / "results"):
        folder.mkdir(parents=True)
    (disk / "1608.mat").touch()
    (tmp_path / "results/1553.mat").touch()
    for link, target in (("rats", disk.parent), ("rats/loop", data), ("up", tmp_path)):
        (data / link).symlink_to(target)
    (data / "1554.mat").symlink_to(tmp_path / "gone")
    sources = [s.observation.source for s in plan_with(data).studies["recordings"]]
    assert [source for source in sources if "downloads" not in source] == [
        str(data / "rats/rats/1608.mat")
    ]


@pytest.mark.slow
def test_a_config_that_expands_itself_is_refused_before_snakemake_expands_it(fresh):
    levels = (", ".join(f"k{j}: *a{k - 1}" for j in range(9)) for k in range(1, 8))
    lines = ["a0: &a0 {x: 1}", *(f"a{k}: &a{k} {{{keys}}}" for k, keys in enumerate(levels, 1))]
    (fresh / "config.yaml").write_text("\n".join(lines))
    assert "Write it out plainly" in snakemake(fresh, "--dry-run", succeeds=False)
