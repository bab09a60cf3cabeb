import numba
import numpy as np
import pytest
from numba.core import caching

from coupling.hydraulics import jit


def doubling_loop():
    def double(values):
        values *= 2.0

    return double


def test_code_still_compiles_where_no_cache_can_be_written(monkeypatch):
    def read_only(self):
        raise PermissionError

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", read_only)
    with pytest.raises(RuntimeError, match="cannot cache"):
        numba.njit(cache=True)(doubling_loop())
    values = np.ones(2)
    jit.entry_point(doubling_loop(), numba.float64[::1])(values)
    assert values.tolist() == [2, 2]


def test_an_edit_to_any_kernel_file_retires_the_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(jit, "__file__", str(tmp_path / "jit.py"))
    monkeypatch.setattr(jit, "_source_digest", jit._source_digest.__wrapped__)
    hits = []
    for source in ("a = 1", "a = 1", "a = 2"):
        (tmp_path / "gradients.py").write_text(source)
        hits.append(len(jit.entry_point(doubling_loop(), numba.float64[::1]).stats.cache_hits))
    assert hits == [0, 1, 0]
