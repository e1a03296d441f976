"""The families of experts: one file each, named in ``FAMILIES``."""

from ctrp_wishart.common.checks import check_choice
from ctrp_wishart.models.families import inverse_wishart, wishart
from ctrp_wishart.models.families.family import Family

FAMILIES: list[Family] = [
    wishart.FAMILY,
    inverse_wishart.FAMILY,
]


def find_family(name: str) -> Family:
    """The family of this name, or an InputError that lists the choices."""
    by_name = {family.name: family for family in FAMILIES}
    return by_name[check_choice("family", name, by_name)]
