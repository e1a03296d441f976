import inspect
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numpy as np
import pytest
from click.testing import CliRunner
from support import cli

import ctrp_wishart as cw
from ctrp_wishart import analyze
from ctrp_wishart.cli import main, values
from ctrp_wishart.cli.command import Command, recorded_command
from ctrp_wishart.cli.parameters import Argument, Flag, OptionGroup
from ctrp_wishart.cli.reading import ALIGNMENT
from ctrp_wishart.data.grids import ALIGNMENTS

RELEASED = Path(__file__).parent / "released/format-1"


@pytest.fixture(autouse=True)
def working_folder(tmp_path, monkeypatch):
    """A small table in nM, with three studies, and five ready-made matrices."""
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    rows = [
        f"{study},{drug},line{sample},{dose},{rng.uniform(0.1, 1):.3f}"
        for study, drug in [("A", "a"), ("B", "b"), ("C", "c")]
        for sample in range(8)
        for dose in (10, 100, 1000)
    ]
    Path("screen.csv").write_text("\n".join(["study,drug,sample,dose,viability", *rows]))
    np.save("matrices.npy", [np.cov(rng.normal(size=(3, 20))) for _ in range(5)])


@dataclass
class StandInResults:
    """Takes the place of an analysis, and keeps what the command line gave it."""

    calls: list
    data: object
    options: dict
    command: str = ""
    notes: tuple = ()

    def save(self, folder, force, n_jobs=None):
        self.calls.append(self)


@pytest.fixture
def analysed(monkeypatch):
    """Run a command up to the analysis, and return what would have been analysed."""
    calls = []
    monkeypatch.setattr(cw, "analyze", lambda data, **options: StandInResults(calls, data, options))

    def run(line):
        outcome = cli(*line.split())
        assert outcome.exit_code == 0, outcome.stderr
        return calls.pop()

    return run


def test_a_typed_function_becomes_a_command():
    @dataclass(frozen=True)
    class Plate(OptionGroup):
        heading = "The plate"
        n_wells: Annotated[int, Flag("Wells.", parse=int)] = 96
        clip: Annotated[bool, Flag("Clip.")] = False

    calls = []

    def count(
        name: Annotated[str, Argument("Whose.")],
        plate: Plate,
        from_: Annotated[str | None, Flag("Start.", default="the first")] = None,
    ):
        """Count wells."""
        calls.append((name, plate, from_, recorded_command()))

    CliRunner().invoke(Command(count), ["a b"])
    CliRunner().invoke(Command(count), ["--from", "x", "--clip", "--n-wells=024", "a"])
    assert calls == [
        ("a b", Plate(96, False), None, "ctrp-wishart count 'a b'"),
        ("a", Plate(24, True), "x", "ctrp-wishart count a --n-wells 024 --clip --from x"),
    ]
    shown = " ".join(CliRunner().invoke(Command(count), ["--help"]).stdout.split())
    assert "Arguments: NAME Whose. The plate: --n-wells INTEGER Wells. Default: 96." in shown
    assert "Options: --from TEXT Start. Default: the first." in shown


def test_an_undeclared_parameter_is_refused():
    def command(top: int = 1): ...

    with pytest.raises(TypeError, match="top"):
        Command(command)


def test_no_command_waits_for_numpy_to_show_its_help():
    script = (
        "import sys; from ctrp_wishart.cli import main\n"
        "for name in main.commands: main([name, '--help'], standalone_mode=False)\n"
        "sys.exit('numpy' in sys.modules)"
    )
    shown = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert shown.stdout.count(b"Usage:") == len(main.commands)


def test_the_defaults_are_those_of_python(analysed):
    in_python = inspect.signature(analyze).parameters
    options = analysed("run screen.csv -o out --quiet").options
    del options["checkpoints"]
    assert options == {name: in_python[name].default for name in options}
    assert tuple(ALIGNMENT.choices) == ALIGNMENTS


def test_flags_reach_the_reader_and_the_analysis(analysed):
    given = analysed(
        "run --seed 3 --k 2-4 --methods em,bayes --draws 70 --resamples 5 --jobs 1 --force "
        "--gate all --structure none --preset paper -o out --shrinkage auto --doses 0.01,1 "
        "--where study=A --where study=C --dose-unit nM --data-dir here screen.csv"
    )
    assert given.data.drugs["name"].tolist() == ["a", "c"]
    assert given.data.doses.tolist() == pytest.approx([0.01, 1])
    assert given.data.shrinkage == "auto"
    expected = {
        "k": [2, 3, 4],
        "methods": ["em", "bayes"],
        "preset": "paper",
        "structure": "none",
        "gate": "all",
        "seed": 3,
        "n_draws": 70,
        "n_resamples": 5,
        "n_jobs": 1,
        "progress": True,
    }
    assert {name: given.options[name] for name in expected} == expected
    assert given.command == (
        "ctrp-wishart run screen.csv --dose-unit nM --where study=A --where study=C "
        "--doses 0.01,1 --shrinkage auto --output out --k 2-4 --methods em,bayes --preset paper "
        "--structure none --gate all --seed 3 --draws 70 --resamples 5"
    )


def test_the_demo_has_its_own_range_of_k(analysed):
    assert analysed("demo -o out").options["k"] == [2, 3, 4, 5, 6]
    assert analysed("demo -o out --k 3").options["k"] == [3]


def test_matrices_take_doses(analysed):
    given = analysed("run matrices.npy -o out --format matrices --doses 1,2,4 --data-dir here")
    assert given.data.doses.tolist() == [1, 2, 4]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("inspect matrices.npy --align shared", "--align does not apply to matrices"),
        ("inspect matrices.npy --where a=b", "--where does not apply to matrices"),
        ("run matrices.npy -o out --dose-unit nM", "--dose-unit does not apply to matrices"),
        ("run matrices.npy -o out --shrinkage auto", "--shrinkage does not apply to matrices"),
        ("inspect screen.csv --moa-column moa", "--moa-column does not apply"),
        ("ctrp -o out --doses 1,2", "--doses does not apply to the published matrices"),
        ("ctrp -o out --source published --archive a.zip", "--archive does not apply"),
        ("run absent.csv -o screen.csv", "screen.csv is a file"),
        ("run screen.csv", "Missing option '-o'"),
        ("run screen.csv -o out --k 5-2", "rising range"),
        ("inspect screen.csv --where study", "COLUMN=VALUE"),
    ],
)
def test_refusals(line, message):
    outcome = cli(*line.split())
    assert outcome.exit_code == 2
    assert message in outcome.stderr
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("error", "exit_code", "message"),
    [
        (cw.InputError("Bad."), 2, "Error: Bad."),
        (OSError("Disk full"), 1, "Disk full. Earlier results are untouched."),
        (KeyboardInterrupt(), 130, "Repeat the command to resume"),
    ],
)
def test_exit_codes(error, exit_code, message):
    def fail():
        raise error

    outcome = CliRunner().invoke(Command(fail))
    assert outcome.exit_code == exit_code
    assert message in outcome.stderr


def test_inspect_tries_every_alignment():
    shown = cli("inspect", "screen.csv", "--dose-unit", "nM").stdout
    for align in ALIGNMENTS:
        assert f"--align {align}: 3 drugs at" in shown
    assert "Kept: 3 drugs. Left out: 0." in shown


def test_similar_lists_as_many_as_asked():
    three = cli("similar", RELEASED, "SIM-001", "--top", 3).stdout.splitlines()
    ten = cli("similar", RELEASED, "SIM-001").stdout.splitlines()
    assert three[0] == "These results are simulated."
    assert len(ten) - len(three) == 7


@pytest.mark.parametrize(("text", "ks"), [("5", [5]), (" 2-4 ", [2, 3, 4]), ("2–3", [2, 3])])
def test_ranges_of_k(text, ks):
    assert values.k_range(text) == ks


@pytest.mark.parametrize("text", ["", "0", "3-2", "2-0", "2-", "1.5", "12345"])
def test_bad_ranges_of_k(text):
    with pytest.raises(ValueError, match="rising range"):
        values.k_range(text)
