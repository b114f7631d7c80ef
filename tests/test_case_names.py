"""Parallel workers must collect the same test ids, and a failure should name its case."""

import gzip

import pytest


@pytest.mark.parametrize(
    "value", [gzip.compress(b"stamped with the time"), object(), {"b", "a"}, {"gap": [0.5]}, "two\nlines", ""]
)
def test_an_id_holds_nothing_that_varies_between_processes(value, request):
    assert request.node.callspec.id in ("bytes", "object", "a,b", "gap=0.5", "two lines", "no value")


def test_every_collected_id_is_unique_and_readable(request):
    ids = [item.nodeid for item in request.session.items]
    assert len(ids) == len(set(ids))
    assert [name for name in ids if "\\" in name or " at 0x" in name] == []
