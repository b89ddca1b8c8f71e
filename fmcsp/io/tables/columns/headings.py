"""What a column's heading says about its content."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from unicodedata import combining, normalize


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


UNITS = {
    **dict.fromkeys(_set("m min mins minute minutes minuten mn"), 1.0),
    **dict.fromkeys(_set("h hr hrs hour hours std stunden"), 60.0),
    **dict.fromkeys(_set("s sec secs second seconds sek"), 1 / 60),
}
"""In minutes."""
STATUSES = {
    word.replace("_", " "): meaning
    for meaning, words in {
        "open": "open new created planned firm firmed firm_planned released scheduled ready not_started pending to_do",
        "running": "running started in_progress in_process in_production wip partly_done partially_completed",
        "finished": "finished complete completed done closed ended shipped delivered",
        "cancelled": "cancelled canceled deleted void voided",
        "hold": "hold on_hold held blocked suspended",
    }.items()
    for word in words.split()
}
"""Words such as Confirmed are not among them: one system says that of a new order, and another of a finished one."""
YES, NO = _set("yes y x true 1"), _set("no n false 0")
DETAIL = "Detail: "
"""Before a heading: the column only describes the orders, whatever the rest of its heading says."""
START_WORDS = _set("start (start) initial")
_FILLERS = _set("no nr num number id name code ref of the prod production manufacturing mfg description desc key")
_MACHINES = "machine machines station workstation stage workcentre workcenter workctr wc resource maschine"
_DONE = _set("done completed complete finished produced made good delivered")
_REMAINING = _set("remaining open outstanding left balance")
_ROLES = {
    "job": "job jobs order orders workorder worksorder shoporder joborder wo mo lot batch ticket auftrag",
    "item": "part item product article sku material",
    "family": "family families group mould mold colour color tool die recipe familie farbe gruppe "
    "productfamily partfamily jobfamily setupfamily productgroup setupgroup partgroup toolgroup materialgroup "
    "changeovergroup changeoverfamily colourgroup colorgroup itemgroup",
    "machine": _MACHINES,
    "step": "step operation op oper operationactivity opseq operseq operationseq operationsequence "
    "seq sequence routingstep stepseq",
    "time": "time times duration runtime run processingtime processtime processing proctime cycletime machinetime "
    "operationtime optime zeit dauer",
    "setup": "setup setuptime changeover changeovertime changetime setupduration changeoverduration rustzeit",
    "quantity": "quantity qty pieces pcs units orderqty orderquantity lotsize batchsize menge",
    "per": "per basequantity baseqty",
    "release": "release releasedate released releasetime earliest earlieststart earlieststartdate availablefrom "
    "available ready readydate readytime notbefore",
    "due": "due duedate duetime dueby deadline deliverydate delivery needby requireddate requiredby promisedate "
    "promised datedue",
    "material": "materialdate materialready materialreadydate materialavailable materialavailabledate materialdue "
    "materialduedate materialavailability materialavailabilitydate materialarrival materialeta",
    "priority": "priority prio urgency",
    "weight": "weight weights penalty penalties importance latenessweight tardinessweight latenesspenalty "
    "tardinesspenalty latepenalty",
    "wait": "wait waittime waiting waitingtime waitafter movetime transporttime transittime",
    "max_wait": "maxwait maximumwait maxwaittime maximumwaittime maxwaitingtime maximumwaitingtime",
    "line": "line orderline lineitem orderitem position pos",
    "alternate": " ".join(
        f"{one}{other}" for one in ("alt", "alternate", "alternative") for other in ("", *_MACHINES.split())
    ),
    "status": "status state orderstatus orderstate jobstatus operationstatus opstatus systemstatus userstatus "
    "statut zustand estado stato",
    "actual_start": "actualstart actualstartdate actualstarttime startedat",
    "actual_end": "actualend actualenddate actualendtime actualfinish actualfinishdate actualfinishtime finishedat",
    "efficiency": "efficiency efficiencypct efficiencyfactor oee",
    "factor": "utilisation utilization availability performance yield factor",
    "percent_done": "percentcomplete percentdone pctcomplete progress",
    "load": "loadsize piecesperload",
    "after": "predecessors predecessororder predecessorjob afterorder afterjob dependson",
    "parent": "parent parentorder parentjob",
    "transfer": "transferquantity transferqty transferbatch transferbatchsize transferlot transfersize",
    "batches": "batches transferbatches",
    "unit": "unit timeunit uom setupunit rununit setuptimeunit runtimeunit machinetimeunit waitunit waittimeunit",
    "from": "from previous prev before predecessor von",
    "to": "to next after successor nach",
    "set_up_for": "setupfor currentfamily currentsetup",
    "free_from": "freefrom freeat busyuntil",
    "attribute": "attribute characteristic",
    "setting": "setting settings",
    "value": "value",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
_EXTRAS = _set(
    "customer client cust price cost costs value amount revenue margin priority prio total totals sum weight kg "
    "length width height thickness size volume note notes comment comments remark remarks status week year month "
    "date row index pos position rank eur usd gbp invoice sales po stock zip postcode phone plant site rev revision "
    "version drawing discount rate percent lead slack average avg days count pallets boxes unnamed"
)
_FIGURES = _set(
    "no nr number id code qty setup changeover operators operator crew people workers staff headcount cavities "
    "temperature temp power energy uptime scrap yield factor score level speed shift"
)
_MODIFIERS = _set("unit net gross grand time order line per piece list all job work processing item part")
_BRACKETS = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]", re.DOTALL)
_SUFFIX = re.compile(r"(.*?\S)(?:[\s_,/-]{1,3}in)?[\s_,/-]{1,3}([a-z]+)\.?", re.IGNORECASE | re.DOTALL)
_PER_PIECE = re.compile(r"\s*(?:/|\bper )\s*(?:pcs?|piece|unit|part|each|ea|stk)\b", re.IGNORECASE)
_TIME_UNIT = "|".join(sorted(UNITS, key=len, reverse=True))
_PER_MANY = re.compile(
    rf"(?:\s*\bper\s+(?=\d)|(?<!\d)\s*/\s*(?=10[0,]*0\b(?![\s\d]*[(\[]))|\b({_TIME_UNIT})\.?\s*/\s*)([1-9][\d,]{{0,8}})"
    rf"(?:\s*(?:(?:pcs?|pieces|units|parts)\b|(?!(?:{_TIME_UNIT})\b)[^\W\d_]+(?=[)\]]?$)))?",
    re.IGNORECASE,
)
_PER_LOT = re.compile(
    rf"(?:\s*\bper\s+|(\b(?:{_TIME_UNIT}|time|setup)\.?|\()\s*/\s*)(?:lot|batch|load|job|order)\b", re.IGNORECASE
)
_PER_THING = re.compile(
    rf"\b(?!m\b)({_TIME_UNIT})\.?\s*(?:/|\bper\s)\s*"
    rf"(?!day|shift|week|(?:{_TIME_UNIT})\b)[^\W\d]+(?=[)\]]?$)",
    re.IGNORECASE,
)
_RATE = re.compile(
    r"(?:(?P<open>[(\[])\s*(?P<many>\d+ )?)?(?P<what>[^\W\d_]*)\.?\s*"
    rf"(?P<by>/|\bper\s)\s*(?P<unit>{_TIME_UNIT})\.?[)\]]?$",
    re.IGNORECASE,
)
_COUNTED = _set("unit pc pcs piece part ea each qty stk stuck kg t l")
_RATE_WORD = re.compile(r"(?i)[\s_]*\b(?:run |production )?(?:rate|speed|output|throughput)$")
_WAIT_AFTER = re.compile(r"(?i)(max(?:imum|\.)?[\s_])?wait(?:ing)?(?:[\s_]time)?[\s_]after[\s_:]+(.+)")
_LOT_TIME_ON = re.compile(r"(?i)lot[\s_]time[\s_]on[\s_:]+(.+)")
_FULL_WIDTH = {ord(each) + 0xFEE0: each for each in "()[]/"}
_COUNT_WORDS = {"dozen": "12", "hundred": "100", "thousand": "1000"}
_RESPELLINGS: tuple[tuple[re.Pattern[str], str | Callable[[re.Match[str]], str]], ...] = (
    (re.compile(r"_?([A-Z]?[a-z]+)(?:_per_|Per(?=[A-Z\d]))([^\W_]+)$"), r" \1 per \2"),
    (re.compile(r"(?i)(?:^(?=[up]ph)|_|(?<=[\s(\[]))(?:[bpu]p(h)|[bu]p(m))(?=[)\]]?$)"), r" pcs/\1\2"),
    (re.compile(r"(?i)(\bper |/ ?)1(?:[. ]000|k)\b"), r"\g<1>1000"),
    (re.compile(rf"(\bper |/ ?)({'|'.join(_COUNT_WORDS)})\b", re.I), lambda at: at[1] + _COUNT_WORDS[at[2].lower()]),
)
"""Other ways to write a unit: units_per_hour, UPH, per 1.000, per dozen."""
_NOT_TIME = re.compile(r"[€$£%]|[(\[](?:mm|cm|m2|m²|g|t|l|lbs?|pcs|°c|\w+/\w+)[)\]]", re.IGNORECASE)


@dataclass(frozen=True)
class Heading:
    text: str
    name: str
    """The text without its unit."""
    role: str = ""
    unit: float | None = None
    minutes_and_seconds: bool = False
    """1:20 is 80 seconds here."""
    per: float | None = None
    """How many pieces a number is for: 0 for the whole job, and None where the heading does not say."""
    rate: bool = False
    """The numbers are pieces in one `unit`."""
    slashed: bool = False
    """As in 'Saw/h', which may be hours or a rate."""
    after: str = ""
    """The machine or stage that a wait follows."""
    on: str = ""
    """The machine or stage that a lot time is spent on."""
    told: bool = False
    """A person gave it its role."""

    @property
    def per_piece(self) -> bool:
        return bool(self.per) and not self.rate

    @property
    def per_something(self) -> bool:
        """As in 'min/pallet', which need not be what the quantity counts."""
        return self.per is None and bool(_PER_THING.search(self.text))

    @property
    def is_extra(self) -> bool:
        """It plainly stands over something other than a machine's times."""
        found = set(words(self.name))
        if self.told or (self.role == "time" and self.per is not None):
            return self.role != "time"
        if _NOT_TIME.search(self.name if self.unit else _PER_PIECE.sub("", self.text)):
            return True
        return found <= _FILLERS or bool(found & _EXTRAS and found <= _EXTRAS | _MODIFIERS | _FILLERS)

    @property
    def may_be_extra(self) -> bool:
        return not self.told and bool(self.role or set(words(self.name)) & (_EXTRAS | _FIGURES))


def known_roles() -> set[str]:
    return set(_ROLES)


def words(text: str) -> list[str]:
    """Lower case and without accents; DueDate and due_date are two words each."""
    plain = "".join(letter for letter in normalize("NFKD", text) if not combining(letter))
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).casefold())


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    if len(text) > 200:
        return Heading(text, text)
    if text.startswith(DETAIL):
        return Heading(text, text, "detail")
    if (narrow := text.translate(_FULL_WIDTH)) != text:
        found = heading(narrow)
        return replace(found, text=text, name=text if found.name == narrow else found.name)
    for pattern, plain in _RESPELLINGS:
        if pattern.search(text):
            found = heading(re.sub(r"(?<=[(\[\s]) ", "", pattern.sub(plain, text)).strip())
            if found.per is not None:
                return replace(found, text=text)
    if rate := _as_rate(text):
        return rate
    name, per = _without_count(text)
    name, unit, clock = name.removesuffix("()").strip(), None, ""
    if match := _BRACKETS.fullmatch(name):
        inside = match[2].strip().casefold().removeprefix("in ").rstrip(".")
        if inside in UNITS or re.fullmatch(r"h+:mm(:ss)?|m+:ss|min:sec", inside):
            name, unit, clock = match[1], UNITS.get(inside), inside
    elif (match := _SUFFIX.fullmatch(name)) and match[2].casefold() in UNITS:
        if len(match[2]) > 1 or match[2] in "hs":  # 'Line H' and 'Press S' are names
            name, unit = match[1], UNITS[match[2].casefold()]
    elif (len(name) > 2 or name != text) and name.casefold() in UNITS:
        return Heading(text, name, "time", UNITS[name.casefold()], per=per)
    if lot := _LOT_TIME_ON.fullmatch(name):
        return Heading(text, name, "lot_time", unit, clock.startswith("m") and ":" in clock, on=lot[1])
    wait = _WAIT_AFTER.fullmatch(name)
    return Heading(
        text,
        name or text,
        ("max_wait" if wait[1] else "wait") if wait else _role(name) if name else "time",
        unit,
        clock.startswith("m") and ":" in clock,
        per,
        slashed=bool(unit and per is None and _RATE.search(text)),
        after=wait[2] if wait else "",
    )


def measure(text: str) -> Heading | None:
    """What a text such as 'min/pc' or 'pcs/h' says, if it is a unit and nothing more."""
    found = heading(f"x ({text.strip('()[]. ')})")
    return found if found.name == "x" and (found.unit or found.per is not None) else None


def _as_rate(text: str) -> Heading | None:
    match = _RATE.search(text)
    if not match or (what := "".join(words(match["what"]))) in UNITS or what in _EXTRAS - {"pallets", "boxes", "kg"}:
        return None
    # 'Filler bottles/h' is a rate, but 'Lens/h' could be a machine's hours.
    is_plural = re.search(r"..[^su]s$", what) and (match.start("what") or match["by"] != "/")
    is_counted = what in _COUNTED or bool(is_plural)
    if not (is_counted or match["by"] != "/" or (match["open"] and not what)):
        return None
    name = text[: match.start() if is_counted or match["open"] else match.end("what")]
    name = _RATE_WORD.sub("", re.sub(r"(?i)(\bin)?[\s_,:-]*$", "", name).strip())
    unit, per = UNITS[match["unit"].casefold()], float(match["many"] or 1) or 1
    return Heading(text, name or text, "" if name else "time", unit, per=per, rate=True)


def _without_count(text: str) -> tuple[str, float | None]:
    """The text without 'per piece' or the like, and how many pieces that is."""
    if many := _PER_MANY.search(text):
        return _PER_MANY.sub(r"\1", text, count=1), float(many[2].replace(",", ""))
    if _PER_PIECE.search(text):
        return _PER_PIECE.sub("", text), 1
    if _PER_LOT.search(text) and _role(_PER_LOT.sub("", text)) != "quantity":
        return _PER_LOT.sub(r"\1", text), 0
    return _PER_THING.sub(r"\1", text), None


def _role(name: str) -> str:
    found = [word for word in words(name) if word not in _FILLERS]
    joined = "".join(found)
    if role := _ROLE_OF.get(joined) or _ROLE_OF.get(re.sub(r"(number|no|nr|id|name|code)$", "", joined)):
        return role
    sides = {_ROLE_OF.get(word) for word in found}
    for side in ("from", "to"):
        if side in sides and sides <= {side, "family", "item", "job", "setup"}:
            return side
        if joined.startswith(side) and _ROLE_OF.get(joined.removeprefix(side)) == "family":
            return side
    if "due" in found:
        return "due"
    said = set(words(name.partition("(")[0])) - _FILLERS
    rest = said - _set("qty quantity pcs pieces")
    if "%" in name and rest and rest <= _DONE:
        return "percent_done"
    if len(rest) == 1 and rest <= (_DONE | _REMAINING if len(said) > 1 else {"done", "remaining"}):
        return "done" if rest <= _DONE else "remaining"
    return "quantity" if {"qty", "quantity"} & set(found) else ""
