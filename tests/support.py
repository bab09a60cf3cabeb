"""Where tests find data, and the marks that skip them without it."""

from importlib.util import find_spec
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SCENARIOS = ROOT / "scenarios"
DATA = ROOT.parent / "shared" / "data"

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public data is absent")
needs_flow = pytest.mark.skipif(find_spec("opm") is None, reason="OPM Flow is not installed")
