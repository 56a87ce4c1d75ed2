"""Checks that a site's triggers agree with its instruments. Each raises `Mistake`."""

from models.references import check_patterns, check_reads
from models.site import Site
from models.triggers import matching


def check_triggers(site: Site) -> None:
    for i, trigger in enumerate(site.triggers):
        check_patterns(site, ("triggers", i, "instruments"), trigger.instruments)
        for name in matching(trigger.instruments, site.measured):
            check_reads(site, ("triggers", i, "quantity"), name, trigger.quantity)
