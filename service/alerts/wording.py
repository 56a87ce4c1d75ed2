"""An alert in words, in English and Spanish."""

from datetime import datetime
from zoneinfo import ZoneInfo

from dashboards.sheet import label
from dashboards.wording import Wording
from models.presentation import Display
from models.units import DAY
from service.alerts.listing import Alert, unit_of

_PHRASES = {
    "value": (
        "{quantity} {value}, {side} the limit of {limit}",
        "{quantity} {value}, {side} del límite de {limit}",
    ),
    "rate": (
        "{quantity} changing at {value}, {side} the limit of {limit}",
        "{quantity} con velocidad de {value}, {side} del límite de {limit}",
    ),
    "design": (
        "{quantity} at {value} of the design value, {side} the limit of {limit}",
        "{quantity} al {value} del valor de diseño, {side} del límite de {limit}",
    ),
    "band": (
        "{quantity} off the forecast by {value} of the band's half-width, above the limit of {limit}",
        "{quantity} se aparta del pronóstico {value} del semiancho de la banda, "
        "por encima del límite de {limit}",
    ),
    "forecast": (
        '{value} chance of passing {level} of "{of}" within {within}, above the limit of {limit}',
        "{value} de probabilidad de rebasar el nivel {level} de «{of}» en {within}, "
        "por encima del límite de {limit}",
    ),
    "differential": (
        "differential settlement {value}, above the limit of {limit}",
        "asentamiento diferencial {value}, por encima del límite de {limit}",
    ),
    "tilt": (
        "tilt {value}, above the limit of {limit}",
        "inclinación {value}, por encima del límite de {limit}",
    ),
    "distortion": (
        "angular distortion {value}, above the limit of {limit}",
        "distorsión angular {value}, por encima del límite de {limit}",
    ),
    "overdue": (
        "no sound reading for {value}, past the limit of {limit}",
        "sin lectura válida durante {value}, más que el límite de {limit}",
    ),
    "safety": (
        "{check}: factor of safety {value}, below the limit of {limit}",
        "{check}: factor de seguridad de {value}, por debajo del límite de {limit}",
    ),
    "unmeasured": (
        "; no piezometer is working in the layer, so no drawdown is counted",
        "; ningún piezómetro funciona en el estrato, así que no se cuenta abatimiento",
    ),
    "softer": (
        "the ground is much softer than designed: {value} back-calculated, against {limit}",
        "el suelo es mucho más blando que en el diseño: {value} por retroanálisis, frente a {limit}",
    ),
    "unchecked": (
        "readings could not be held against this trigger; check them by hand, and see the service's log",
        "no se pudieron comparar las lecturas con este umbral; "
        "revíselas a mano y consulte la bitácora del servicio",
    ),
    "not renewed": (
        "run {run} did not pass its checks, so this warning rests on an older forecast; "
        "review that run and the latest readings",
        "el análisis {run} no pasó sus revisiones, así que este aviso se basa en un pronóstico anterior; "
        "revise ese análisis y las últimas lecturas",
    ),
    "refit stopped": (
        "run {run} could not finish, so the forecast is not being renewed",
        "el análisis {run} no pudo terminar, así que el pronóstico no se está renovando",
    ),
    "refit not passing": (
        "the latest runs, up to {run}, did not pass their checks, so the forecast in force is growing old",
        "los últimos análisis, hasta el {run}, no pasaron sus revisiones, "
        "así que el pronóstico vigente pierde actualidad",
    ),
    "refit resumed": (
        "runs had been failing, until run {run}",
        "los análisis estuvieron fallando, hasta que terminó el {run}",
    ),
    "refit response": (
        "See why on the Back-analysis page, and start a new run. Until then, go by the readings.",
        "Consulte la causa en la página Retroanálisis e inicie otro análisis. "
        "Mientras tanto, guíese por las lecturas.",
    ),
    "back-analysis": ("back-analysis", "retroanálisis"),
    "above": ("above", "por encima"),
    "below": ("below", "por debajo"),
    "depth": (" ({depth} deep)", " (a {depth} de profundidad)"),
    "softer ground": ("softer ground", "suelo más blando"),
    "read": ("Read {time}.", "Lectura del {time}."),
    "since": ("Since {time}.", "Desde el {time}."),
    "latest": ("Latest: {value} on {time}.", "Última: {value} el {time}."),
    "trend": ("Trend: {trend} a day.", "Tendencia: {trend} por día."),
    "no trend": ("Trend: not known yet.", "Tendencia: aún no se conoce."),
    "suspect": ("TO BE VERIFIED: the reading is flagged.", "POR VERIFICAR: la lectura está marcada."),
    "suspect fit": (
        "TO BE VERIFIED: the fit failed its checks.",
        "POR VERIFICAR: el ajuste no pasó sus revisiones.",
    ),
    "worsened": ("It has got worse.", "Ha empeorado."),
    "confirmed": (
        "A sound reading now confirms a breach.",
        "Una lectura válida confirma ahora la excedencia.",
    ),
    "recurred": ("Past a limit again.", "Rebasa de nuevo un límite."),
    "escalated": ("Nobody has acknowledged it.", "Nadie la ha atendido."),
    "unshelved": ("It is no longer shelved.", "Ya no está pospuesta."),
    "recovered": (
        "Back within limits; it stays open until someone closes it.",
        "De nuevo dentro de los límites; sigue abierta hasta que alguien la cierre.",
    ),
    "cleared": ("Since cleared.", "Ya se normalizó."),
    "closed": ("Closed by {who}.", "Cerrada por {who}."),
    "acknowledged": ("Acknowledged by {who}.", "Atendida por {who}."),
    "shelved": ("Shelved until {time}.", "Pospuesta hasta el {time}."),
    "response": ("Required response: {response}", "Acción requerida: {response}"),
    "no response": (
        "The site file gives none. Tell the engineer in charge.",
        "El archivo de la obra no la indica. Avise al ingeniero responsable.",
    ),
    "softer response": (
        "Have the designer review the design and the limits before the next stage.",
        "Pida al proyectista que revise el diseño y los límites antes de la siguiente etapa.",
    ),
    "more": ("And {count} more.", "Y {count} más."),
    "count": ("{count} alerts, {open} open", "{count} alertas, {open} abiertas"),
    "title over": ("Back within limits", "De nuevo dentro de los límites"),
    "title past": ("Past breach", "Excedencia pasada"),
    "title escalated": ("Unacknowledged", "Sin atender"),
    "title suspect": ("to be verified", "por verificar"),
    "synthetic": ("synthetic data", "datos sintéticos"),
    "zone": ("Times are in {zone}.", "Horas de {zone}."),
    "digest": ("Daily digest", "Resumen diario"),
    "digest counts": (
        "Open alerts: {open}. Raised in the last 24 hours: {raised}.",
        "Alertas abiertas: {open}. Emitidas en las últimas 24 horas: {raised}.",
    ),
    "digest read": (
        "Instruments read in the last 24 hours: {read} of {all}.",
        "Instrumentos leídos en las últimas 24 horas: {read} de {all}.",
    ),
    "digest failing": (
        "Messages that could not be delivered yet: {count}.",
        "Mensajes aún sin entregar: {count}.",
    ),
    "bare": ("Alerts need your attention", "Hay alertas que requieren su atención"),
    "test title": ("Plomada test message", "Mensaje de prueba de Plomada"),
    "test body": (
        "This is a test, sent by {who}. Plomada can reach you here. No action is needed.",
        "Esta es una prueba enviada por {who}. Plomada puede avisarle por este medio. No requiere acción.",
    ),
}


def say(key: str, language: str, **values: object) -> str:
    return _PHRASES[key][language == "es"].format(**values)


def level_name(level: str, language: str) -> str:
    """Amber and red are translated; a name of the user's own is left as it is."""
    return Wording(language).term(level) if level in ("amber", "red") else level


def clock(time: datetime, zone: ZoneInfo) -> str:
    return f"{time.astimezone(zone):%Y-%m-%d %H:%M}"


def amount(alert: Alert, value: float, display: Display | None = None, sign: str = "") -> str:
    """One of the alert's values, in the site's units."""
    if alert.kind == "softer":
        return f"{_figure(value, 3)} {alert.unit}"
    unit, size = unit_of(alert.kind, alert.quantity, display)
    si = value * unit_of(alert.kind, alert.quantity)[1]
    if alert.kind == "overdue":
        return _duration(si)
    # Enough digits that a value just past its limit does not read as equal to it.
    digits = next((n for n in range(3, 9) if _figure(alert.value, n) != _figure(alert.limit, n)), 3)
    if alert.quantity in ("head", "elevation") and alert.kind == "value" and not sign:
        digits = max(digits, 7)
    text = f"{sign if si > 0 else ''}{_figure(si / size, 3 if sign else digits)} {unit}".rstrip()
    return f"{text} (1/{1 / si:.0f})" if unit == "mm/m" and si > 0 and not sign else text


def describe(alert: Alert, language: str, display: Display | None = None) -> str:
    """Such as: heave 64.2 mm, above the limit of 60 mm."""
    if "refit" in alert.about:
        return say(f"refit {alert.about['refit']}", language, run=alert.about["run"])
    if "failed_run" in alert.about:
        return say("not renewed", language, run=alert.about["failed_run"])
    quantity = Wording(language).term(alert.quantity) if alert.quantity else ""
    value = amount(alert, alert.value, display)
    if alert.depth is not None:
        unit, size = (display or Display()).unit("length")
        quantity += say("depth", language, depth=f"{_figure(alert.depth / size, 3)} {unit}")
    factor, unmeasured = (
        alert.about.get("factor"),
        say("unmeasured", language) * alert.about.get("unmeasured", 0),
    )
    told = say(
        alert.kind,
        language,
        check=label(factor, Wording(language), "checks").lower() if factor else "",
        quantity=quantity,
        value=value,
        limit=amount(alert, alert.limit, display),
        side=say(alert.side, language),
        of=alert.about.get("of"),
        level=level_name(alert.about.get("limit", ""), language),
        within=_duration(alert.about.get("within", 0)),
    )
    return told + str(unmeasured)


def response_to(alert: Alert, language: str) -> str:
    own: str = alert.about.get(f"response_{language}", {}).get(alert.level) or alert.response
    usual = "softer response" if alert.kind == "softer" else "no response"
    return own or say("refit response" if "refit" in alert.about else usual, language)


def trigger_name(alert: Alert, language: str) -> str:
    """The names of the checks that every site has are translated, and the user's own are not."""
    return say(alert.trigger, language) if alert.kind == "softer" or "refit" in alert.about else alert.trigger


def _figure(value: float, digits: int) -> str:
    return f"{value:.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:.{digits}g}"


def _duration(seconds: float) -> str:
    size, unit = (DAY, "d") if seconds >= 2 * DAY else (3600, "h") if seconds >= 3600 else (60, "min")
    return f"{_figure(seconds / size, 3)} {unit}"
