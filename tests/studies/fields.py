"""A small field on a tank, and ways to run it and to read its pages."""

import base64
import json
import os
import re
import shutil
import subprocess

import numpy as np
import pytest

import coupling
from coupling.cli.main import main
from coupling.forecast.run import run_forecast

FIELD = """name: base
units: metric
fluid: {oil_api: 35, gas_gravity: 0.7}
forecast: {start: 2030-01-01, days: 60, step: 10}
economics: {oil_price: 400, water_cost: 10, lift_gas_cost: 0.02, discount_rate: 10%}
limits: {lift_gas: 30000}
separators:
  SEP: {pressure: 15, limits: {oil: 800}}
manifolds: [M]
flowlines:
  L: {from: M, to: SEP, length: 2000, diameter: 0.15}
well_defaults:
  tubing: {depth: 2000, diameter: 0.09}
wells:
  A: {to: M}
  B: {to: M, gas_lift: {max: 50000}}
reservoir:
  type: tank
  tanks:
    T:
      pressure: 230
      oil_in_place: 2.0e7
      bubble_point: 150
      gor: 90
      wells: {A: {pi: 12}, B: {pi: 9}}
"""
ODD_NAME = '=1+1</script><b>&amp;%{x}"'
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
needs_chromium = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")


def write_field(folder, text=FIELD):
    (folder / "field.yaml").write_text(text)
    return folder / "field.yaml"


def forecast(folder, name, changes=None, text=FIELD, **options):
    scenario = coupling.load_scenario(write_field(folder, text), {"name": name, **(changes or {})})
    run_forecast(scenario, folder / name, **options)
    return folder / name


def stop_after(steps):
    def progress(done, *_):
        if done == steps:
            raise KeyboardInterrupt

    return progress


def renamed(well):
    """The field's text, with another name for well A."""
    return re.sub(r"\bA:", lambda _: f"{json.dumps(well)}:", FIELD)


def wellcast(capsys, *arguments):
    """The exit status, standard output and standard error."""
    with pytest.raises(SystemExit) as stopped:
        main([str(argument) for argument in arguments])
    return stopped.value.code, *capsys.readouterr()


def words(page):
    """The page's text, without its tags and scripts."""
    body = page.read_text(encoding="utf-8").partition("<body>")[2].partition("</main>")[0]
    return " ".join(re.sub(r"<[^>]*>", "", body).split())


def chart_data(page):
    text = page.read_text(encoding="utf-8")
    return json.loads(text.partition('id="data">')[2].partition("</script>")[0])


def unpack(text):
    return np.frombuffer(base64.b64decode(text), "<f4")


def drawn(page, scratch, then=""):
    """The page's content once Chromium has run its scripts, and then the script `then`."""
    copy = scratch / "page.html"
    copy.write_text(page.read_text("utf-8") + f"<script>{then}</script>", "utf-8")
    flags = [
        *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
        *("--disable-background-networking", "--disable-component-update"),
        *("--enable-logging=stderr", "--dump-dom"),
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    command = [CHROMIUM, *flags, f"--user-data-dir={scratch / 'profile'}", copy.as_uri()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, check=True)
    assert [line for line in done.stderr.splitlines() if ":CONSOLE" in line] == []
    content = done.stdout.partition("<main>")[2].partition("</main>")[0]
    assert 'id="script-error" hidden' in content
    assert not re.search(r'<div class="chart" id="[^"]*"></div>', content)
    return content
