import pytest

import evohydro
from evohydro import InputError
from evohydro.inputs import yaml
from evohydro.inputs.document import Document
from tests.plants import small_plant


def test_values_mean_what_was_typed():
    data, _ = yaml.parse("a: 06:00\nb: no\nc: 1e6\nd: 2024-05-06\n7: true", "x")
    assert data == {"a": "06:00", "b": "no", "c": 1e6, "d": "2024-05-06", "7": True}


def test_tabs_between_values_and_quoted_windows_paths_mean_what_they_seem():
    text = (
        'a:\t1\t# why\n\t\nb: [2,\t"x\ty"]\t\nfile: "C:\\Users\\new\\\\t.csv"\nproblem: "caf\\xE9"'
    )
    expected = {"a": 1, "b": [2, "x\ty"], "file": "C:\\Users\\new\\t.csv", "problem": "café"}
    assert yaml.parse(text, "x")[0] == expected


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_saved_on_windows(encoding, tmp_path):
    (tmp_path / "données").mkdir()
    (tmp_path / "données" / "débit.csv").write_text("Q\n" + "7\n" * 12)
    plant = small_plant(name="Gâlceag", inflow_m3s={"file": "données\\débit.csv"})
    (tmp_path / "plant.yaml").write_text(yaml.dump(plant), encoding, newline="\r\n")
    (lake,) = evohydro.load(tmp_path / "plant.yaml").spec.lakes
    assert (lake.name, lake.inflow_m3s.values[0]) == ("Gâlceag", 7)


def test_text_pasted_from_elsewhere(tmp_path):
    (tmp_path / "a.yaml").write_bytes("a:\xa0Tău, Oașa\nb: caf".encode() + b"\xe9")
    assert Document.read(tmp_path / "a.yaml").data == {"a": "Tău, Oașa", "b": "café"}


def test_what_is_written_reads_back():
    data = {"column": "a:\xa0b", "name": "it's\tb", "file": "C:\\new\\a\xa0b.csv", "at": "06:00"}
    assert yaml.parse(yaml.dump(data), "x")[0] == data


def test_a_merged_block_yields_to_own_keys():
    data, _ = yaml.parse("a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}", "x")
    assert data["b"] == {"x": 1, "y": 3}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: 'a' is already set on line 1"),
        ("a:\n\tb: 1", "line 2.*spaces, not tabs"),
        ('a: "C:\\Users\\x.csv"', "line 1.*Windows path"),
        ("a: [1, 2\nb: 3", "from line 1"),
        ("a: !!python/name:os.getcwd ''", "is not allowed"),
        ("a: &a [*a]", "levels deep"),
    ],
)
def test_broken_yaml_names_its_line(text, words):
    with pytest.raises(InputError, match=words):
        yaml.parse(text, "x")


def test_all_errors_come_at_once_each_with_file_and_line(cases, tmp_path):
    lines = (cases / "olt-week.yaml").read_text().splitlines()
    slips = {
        "generator_efficiency: 0.975": "generator_efficiency: 97.5",
        "initial_level_m: 84.0": "inital_level_m: 84.0",
        "inflow_m3s: 80": "inflow_m3s: [80, 70, 60]",
        "initial_level_m: 57.0": "initial_level_m: 57,0",
    }
    numbers = []
    for good, bad in slips.items():
        numbers.append(next(n for n, line in enumerate(lines, 1) if good in line))
        lines[numbers[-1] - 1] = lines[numbers[-1] - 1].replace(good, bad)
    (tmp_path / "plant.yaml").write_text("\n".join(lines))
    (tmp_path / "run.yaml").write_text("problem: plant.yaml\nsede: 3\n")

    with pytest.raises(InputError) as raised:
        evohydro.load(tmp_path / "run.yaml")

    first, *others = raised.value.messages
    assert "run.yaml, line 2" in first
    assert "did you mean 'seed'" in first
    for number, message in zip(sorted(numbers), others, strict=True):
        assert f"plant.yaml, line {number}:" in message
    assert "write 0.975" in others[0]


def test_an_override_reaches_one_item_even_through_an_alias(cases):
    overrides = {"problem.lakes.frunzaru.plant.units": 2, "problem.lakes.0.plant.units": 3}
    lakes = evohydro.load(cases / "olt-week.yaml", overrides).spec.lakes
    assert [lake.plant.units for lake in lakes] == [3, 4, 2, 4, 4]


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"problem.lakes.uper.inflow_m3s": 1}, "did you mean 'upper'"),
        ({"problem.horizon.step": "7h"}, "--set problem.horizon.step: .*does not divide a day"),
        ({"problem.horizon.timezone": "Europe/Berln"}, "did you mean 'Europe/Berlin'"),
        ({"problem.model": "cascad"}, "did you mean 'cascade'"),
        ({"objectives": ["income"]}, "did you mean 'net_income'"),
        ({"algorithm": "de", "objectives": ["net_income", "unit_starts"]}, "takes one objective"),
        ({"algorithm.name": "nsga3"}, "needs several"),
        ({"weights": {"net_income": 1}, "objectives": "net_income"}, "keep one"),
        ({"problem.model": "CASCADE"}, "did you mean 'cascade'"),
        ({"problem.price_per_mwh": [1, 10**400]}, r"price_per_mwh.1: 1.00e\+400 is beyond"),
        ({"stop.time": 30}, "30s"),
    ],
)
def test_bad_settings(overrides, words):
    with pytest.raises(InputError, match=words):
        evohydro.load(small_plant(), overrides)
