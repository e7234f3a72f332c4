"""Settings for where streets come from, and for inferring them."""

from dataclasses import dataclass

from .declare import Condition, setting

_INFERRED: Condition = {"streets.method": ("auto", "extract")}
_CHOSEN: Condition = {**_INFERRED, "streets.tidy": (True,)}
_RANKED: Condition = {"streets.method": ("auto", "keep", "extract", "lsystem", "morphogenesis")}


@dataclass(frozen=True)
class StreetSettings:
    """Where the streets come from."""

    method: str = setting(
        "auto",
        "Where the streets come from",
        choices={
            "auto": "Keep the source's streets, and infer them where it has none",
            "keep": "Keep the source's streets",
            "extract": "Infer streets from the footprints",
            "lsystem": "Grow streets by rules",
            "morphogenesis": "Grow streets one settlement at a time",
            "none": "No streets",
        },
        label="Layout",
        choice_labels={
            "keep": "From the Source",
            "extract": "Between the Buildings",
            "lsystem": "Planned",
            "morphogenesis": "Grown",
        },
    )
    inference: str = setting(
        "auto",
        "How streets are inferred from the footprints",
        label="Inferred by",
        choices={
            "auto": "Learned, unless that finds none or the streets are left untidy",
            "ants": "Choose among the middles of the gaps between buildings, as in Marsault's paper",
            "learned": "Follow where a network trained on real towns expects streets",
        },
        expert=True,
        when=_INFERRED,
    )
    amount: float = setting(
        0.5,
        "Fewer or more streets: 0 keeps only the surest, 1 adds alleys and back lanes",
        low=0,
        high=1,
        when=_CHOSEN,
    )
    river: bool = setting(
        False,
        "Where the source has no water, make a river of the widest open band across the town",
        label="Guess a river",
        when=_CHOSEN,
    )
    tidy: bool = setting(
        True,
        "Choose, straighten and join the streets. Off leaves the method's raw graph",
        expert=True,
        label="Tidy Up",
    )
    outskirts: str = setting(
        "closed",
        "How streets end at the edge of the town",
        choices={
            "closed": "A road may run round the outermost buildings",
            "open": "Streets run out into the country",
        },
        expert=True,
        when=_INFERRED,
        label="Edge of Town",
    )
    setback: float = setting(
        0.0,
        "How far from the buildings a road runs round a square, a park or the town. "
        "0 follows how densely the place is built",
        low=0,
        high=50,
        unit="m",
        expert=True,
        when=_INFERRED,
        label="Distance from Buildings",
    )
    narrowest: float = setting(
        2.0,
        "No street passes through a gap narrower than this",
        low=0,
        high=40,
        unit="m",
        expert=True,
        when=_INFERRED,
        label="Narrowest Gap",
    )
    resolution: float = setting(
        1.0,
        "The size of the cells on which streets are traced. Finer finds narrower lanes, slowly",
        low=0.25,
        high=4,
        unit="m",
        expert=True,
        when=_INFERRED,
    )
    ants: str = setting(
        "counted",
        "How traffic is estimated",
        choices={
            "counted": "Count the cheapest routes between all places",
            "colony": "Let each journey make its route more attractive, so that a few take most",
        },
        expert=True,
        when=_RANKED,
        label="Traffic Model",
        term="the ant colony",
    )
    width_preference: float = setting(
        2.0,
        "How far traffic goes out of its way for a wider street. 0 takes the shortest way",
        low=0,
        high=2,
        expert=True,
        when=_RANKED,
        label="Prefer Wide Streets",
    )
