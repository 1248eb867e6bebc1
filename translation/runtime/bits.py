"""The bit functions of MIL-STD-1753, on words. Bits count from 0 at the right, and a word has `size` of them."""

from typing import Any


def ishft(word: Any, places: Any, size: int) -> int:
    """Shift a word to the left, or to the right if `places` is negative, bringing in zeros."""
    bits, count = int(word) % (1 << size), int(places)
    return (bits << min(count, size)) % (1 << size) if count >= 0 else bits >> -count


def ishftc(word: Any, places: Any, length: Any) -> int:
    """Turn the lowest `length` bits of a word round to the left."""
    size, count = int(length), int(places) + int(length) * bool(places < 0)
    return int(word) >> size << size | ishft(word, count, size) | ishft(word, count - size, size)


def ibits(word: Any, position: Any, length: Any, size: int) -> int:
    """Return some bits of a word."""
    return ishft(word, -int(position), size) & (1 << int(length)) - 1


def ibset(word: Any, position: Any, size: int) -> int:
    """Return a word with one bit set."""
    return int(word) | ishft(1, position, size)


def ibclr(word: Any, position: Any, size: int) -> int:
    """Return a word with one bit cleared."""
    return int(word) & ~ishft(1, position, size)


def btest(word: Any, position: Any, size: int) -> bool:
    """Say whether one bit of a word is set."""
    return bool(ibits(word, position, 1, size))
