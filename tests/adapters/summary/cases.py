"""Small summary cases written with resfo, independently of the code under test."""

from datetime import datetime

import numpy as np
import resfo

START = datetime(2030, 1, 1)


def texts(values):
    width = max([8, *map(len, values)])
    return np.array([value.ljust(width) for value in values], dtype=f"S{width}")


def integers(*values):
    return np.array(values, dtype=">i4")


def write_case(base, days, vectors, *, formatted=False, split=False, **header):
    """`vectors` maps "WOPR:P1", "BPR:17" or "FPR" to a value, or to one for each step."""
    form = resfo.Format.FORMATTED if formatted else resfo.Format.UNFORMATTED
    prefix = "F" if formatted else ""
    pairs = list(vectors.items() if isinstance(vectors, dict) else vectors)
    pairs.insert(header.pop("time_column", 0), ("TIME", days))
    resfo.write(f"{base}.{prefix}SMSPEC", specification([key for key, _ in pairs], **header), form)
    table = np.array([np.broadcast_to(values, len(days)) for _, values in pairs], dtype=">f4").T
    steps = [
        [("SEQHDR  ", integers(0)), ("MINISTEP", integers(step)), ("PARAMS  ", row.copy())]
        for step, row in enumerate(table)
    ]
    if split:
        for number, step in enumerate(steps, start=1):
            resfo.write(f"{base}.{'A' if formatted else 'S'}{number:04d}", step, form)
    else:
        resfo.write(f"{base}.{prefix}UNSMRY", [item for step in steps for item in step], form)
    return base


def specification(keys, flag=1, labels=None, restart="", start=START):
    keywords, _, owners = zip(*(key.partition(":") for key in keys), strict=True)
    named = [keyword[0] == "W" for keyword in keywords]
    names = [
        owner if is_named else ":+:+:+:+" for owner, is_named in zip(owners, named, strict=True)
    ]
    numbers = [0 if is_named else int(o or 0) for o, is_named in zip(owners, named, strict=True)]
    return [
        ("INTEHEAD", integers(flag, 100)),
        ("RESTART ", texts([restart[place : place + 8] for place in range(0, 72, 8)])),
        ("DIMENS  ", integers(len(keys), 4, 3, 2, 0, -1)),
        ("KEYWORDS", texts(keywords)),
        ("WGNAMES ", texts(names)),
        ("NUMS    ", integers(*numbers)),
        ("UNITS   ", texts([(labels or {}).get(keyword, "") for keyword in keywords])),
        ("STARTDAT", integers(start.day, start.month, start.year, start.hour, start.minute, 0)),
    ]


def producer(name="P1", **changes):
    """A well with a drawdown of 50 and an index of 2; a change of None removes a keyword."""
    values = {"WOPR": 100, "WWPR": 25, "WGPR": 8000, "WBHP": 150, "WBP": 200} | changes
    return {f"{keyword}:{name}": value for keyword, value in values.items() if value is not None}
