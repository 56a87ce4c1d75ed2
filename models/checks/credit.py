"""How much of a measured drawdown a factor of safety may rely on. A rise of the water always counts whole."""

import numpy as np
import shapely

from models.arrays import Array
from models.checks.factors import Factor
from models.checks.floor import initial_level
from models.classical.stability import head_left_behind_wall
from models.ground import THIN, Layer, top_of
from models.instruments import Instrument
from models.pumping import plan_of
from models.site import Site, tip_of
from models.statement import Statement, statement
from models.works import Well

_WORTH_TELLING = 0.01
"""m of drawdown."""


def credited(
    site: Site, factor: Factor, piezometer: Instrument, drawdown: Array, pumping: Array, times: Array
) -> tuple[Array, list[Statement]]:
    """What counts at each time of the reading that was then the last, and why it is less at the first.

    `pumping` is that reading's `pumping_left`.
    """
    assert factor.layer is not None
    layer, fall, told = factor.layer, np.maximum(drawdown, 0), []

    def limit_to(most: Array, reason: Statement) -> None:
        if (fall[:1] - most[:1] > _WORTH_TELLING).any():
            told.append(reason)
        np.minimum(fall, most, out=fall)

    if factor.name == "flotation" and not layer.is_permeable:
        reason = statement(
            "suction_not_counted",
            'Digging leaves suction in "{layer}" that will not last, and a piezometer cannot tell it from '
            "pumping. Flotation counts no drawdown there.",
            layer=layer.name,
        )
        limit_to(np.zeros(len(times)), reason)
    reason = statement(
        "read_before_recovery",
        'Pumping has been cut, and the water at "{instrument}" has had time to rise since it was read. Its '
        "drawdown is counted in proportion to the pumping that is left. Read it again.",
        instrument=piezometer.name,
    )
    limit_to(fall * pumping, reason)
    if factor.name in ("piping", "quick_condition"):
        reason = statement(
            "drawdown_from_seepage",
            'Seepage into the pit itself lowers the water at "{instrument}". That part of its drawdown does '
            "not ease the flow, and is not counted.",
            instrument=piezometer.name,
        )
        limit_to(_without_seepage(site, factor, layer, piezometer, fall, times), reason)
    return np.minimum(drawdown, fall), told


def pumping_left(site: Site, layer: Layer, read_at: Array, times: Array) -> Array:
    """The planned pumping at each time, as a share of that which made the drawdown that was read.

    `read_at` has a row for each piezometer. Water recovers with the logarithm of time, so
    a reading taken after a cut holds for as long again.
    """
    top = top_of(site.layers, layer)
    wells = [w for w in site.wells if w.screen[0] < layer.bottom and w.screen[1] > top] or list(site.wells)
    ends = [work.finishes.timestamp() for work in site.works if work.kind == "pump" and work.finishes]
    cuts = np.unique([*ends, *(date for lowering in site.classical.lowerings for date in lowering.dates)])
    if not len(cuts):
        return np.ones(read_at.shape)
    pumping = _pumping(site, wells, np.r_[times, cuts, read_at.ravel()])
    now, before_cuts, most = np.split(pumping, [len(times), len(times) + len(cuts)])
    most = most.reshape(read_at.shape)
    for cut, before in zip(cuts, before_cuts, strict=True):
        outdated = (cut < read_at) & (times - read_at > read_at - cut)
        most = np.where(outdated, np.maximum(most, before), most)
    return np.asarray(np.divide(now, most, out=np.ones(read_at.shape), where=now < most))


def _pumping(site: Site, wells: list[Well], times: Array) -> Array:
    """Each well and each known lowering counts as 1 at its hardest."""
    total = sum((np.nan_to_num(one.share(times)) for one in site.classical.lowerings), np.zeros(len(times)))
    for plan in (plan_of(site, well, None) for well in wells):
        if (peak := plan.given.values.max()) > 0:
            total += np.maximum(plan.given.at(times), 0) / peak
        holds = [hold for hold in plan.holds if hold.direction > 0 and hold.drawdown > 0]
        for hold in holds:
            deepest = max(other.drawdown for other in holds)
            total += ((times > hold.start) & (times <= hold.end)) * hold.drawdown / deepest
    return total


def _without_seepage(
    site: Site, factor: Factor, layer: Layer, piezometer: Instrument, fall: Array, times: Array
) -> Array:
    """The drawdown of the water that feeds the flow into a floor in the layer.

    The gradient's formulas want the whole head, and a tip on the way has already lost a part of it. Behind
    a wall that part is known. In an open pit it is not, so water that stands above the floor counts as
    not lowered.
    """
    pit, floors = factor.pit, factor.pit.floors(times)
    head, left = floors - initial_level(site, layer), np.zeros(len(times))
    if pit.wall is not None:
        tip = tip_of(piezometer)
        behind = pit.shape.distance(shapely.Point(piezometer.x, piezometer.y)) - (pit.wall.thickness or 0)
        embedment = pit.wall.depth - floors
        left = head_left_behind_wall(max(behind, 0), np.maximum(tip - floors, 0), np.maximum(embedment, THIN))
        left *= embedment > THIN
    flows = (floors > top_of(site.layers, layer) - THIN) & (floors < layer.bottom) & (head > fall)
    return np.where(flows, np.maximum(head - (head - fall) / np.maximum(left, THIN), 0), fall)
