"""``python -m ctrp_wishart`` is the ``ctrp-wishart`` command."""

from ctrp_wishart.cli import main

if __name__ == "__main__":
    main(prog_name="ctrp-wishart")
