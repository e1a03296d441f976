from click.testing import CliRunner

from ctrp_wishart.cli import main

AWKWARD = ["<script>alert(1)</script>", "=SUM(A1)", "$x_1$ $\\oops$", "β-lapachone", "NA", "'007"]
QUICK = {"k": [3, 4], "n_draws": 200, "n_warmup": 200, "n_resamples": 3}


def cli(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
