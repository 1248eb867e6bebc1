"""The cache on the disk returns only what was stored under the same key, and stays within its bounds."""

import os

import pytest

from fanfold.support.disk_cache import DiskCache

CACHE = DiskCache("things", most_entries=3, most_bytes=1000)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("FANFOLD_CACHE", str(tmp_path))
    return tmp_path / "things"


def test_what_is_stored_is_fetched(folder):
    CACHE.store(b"key", b"content")
    assert (CACHE.fetch(b"key"), CACHE.fetch(b"other")) == (b"content", None)
    assert len(list(folder.iterdir())) == 1


def test_any_damage_is_a_miss(folder):
    CACHE.store(b"key", b"content")
    (entry,) = folder.iterdir()
    whole = entry.read_bytes()
    flipped = [whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] for at in range(len(whole))]
    for damaged in [*flipped, *(whole[:at] for at in range(len(whole))), whole + b"\0"]:
        entry.write_bytes(damaged)
        assert CACHE.fetch(b"key") is None


@pytest.mark.parametrize("stranger", ["another key's entry", "a link", "a pipe", "a folder"])
def test_what_is_in_an_entrys_place_is_a_miss(folder, stranger):
    CACHE.store(b"key", b"content")
    (entry,) = folder.iterdir()
    moved = entry.rename(folder.parent / "moved")
    if stranger == "another key's entry":
        CACHE.store(b"other", b"content")
        next(folder.iterdir()).rename(entry)
    else:
        {"a link": lambda: entry.symlink_to(moved), "a pipe": lambda: os.mkfifo(entry), "a folder": entry.mkdir}[
            stranger
        ]()
    assert CACHE.fetch(b"key") is None
    CACHE.store(b"key", b"new")
    assert CACHE.fetch(b"key") == (None if stranger == "a folder" else b"new")


def test_the_entries_that_were_used_longest_ago_go_first(folder):
    for age, key in enumerate([b"a", b"b", b"c"]):
        CACHE.store(key, b"")
        os.utime(max(folder.iterdir(), key=lambda entry: entry.stat().st_mtime), (age, age))
    CACHE.fetch(b"a")
    CACHE.store(b"d", b"")
    assert [CACHE.fetch(key) is not None for key in (b"a", b"b", b"c", b"d")] == [True, False, True, True]
    CACHE.store(b"large", bytes(900))
    CACHE.store(b"too large", bytes(1000))
    assert sum(entry.stat().st_size for entry in folder.iterdir()) <= 1000
    assert CACHE.fetch(b"too large") is None


@pytest.mark.parametrize("blocked", ["file", "file/below"])
def test_a_cache_that_cannot_be_written_keeps_nothing(tmp_path, monkeypatch, blocked):
    (tmp_path / "file").write_text("")
    monkeypatch.setenv("FANFOLD_CACHE", str(tmp_path / blocked))
    CACHE.store(b"key", b"content")
    assert CACHE.fetch(b"key") is None
