"""A casing's cumulative and incremental profiles and its checksums, from the raw surveys."""

import pandas as pd

from service.readings.raw import ALWAYS, load_channels
from service.readings.remembered import with_remembered
from service.readings.wiring import Wiring
from service.sites.revisions import load_site
from service.store.database import Db


def load_profiles(db: Db, site_id: str, instrument: str) -> pd.DataFrame:
    """As `Reduction.profiles` gives them. Empty where the displacements came ready made."""
    wiring = Wiring(with_remembered(db, load_site(db, site_id).site), load_channels(db, site_id))
    return wiring.reduction(db, [instrument], ALWAYS, lambda _: None).profiles([instrument])
