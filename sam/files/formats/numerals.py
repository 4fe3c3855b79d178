"""Turn the plain numbers of a text into floats, many at once, each exactly as `interpret` would.

A plain number is digits, with perhaps a minus sign, one decimal mark and an exponent. The parser of pandas
reads whole columns under one decimal mark, and those of Python and NumPy take several times as long.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sam.numerics.arrays import Flags, Floats, Ints

Words = NDArray[np.uint64]
# The largest power of ten that a float holds exactly, and the most digits that 64 bits do.
_MOST_POWER, _MOST_DIGITS = 22, 19
_MARGIN = 24
_TENS = np.array([float(10**k) for k in range(_MOST_POWER + 1)])
_WHOLE_TENS = np.array([10 ** min(k, _MOST_DIGITS) for k in range(_MOST_POWER + 1)], np.uint64)
_LAST_BYTES = np.array([2**64 - 2 ** (64 - 8 * k) for k in range(9)], np.uint64)
# For each number of digits, the bits that hold them in the last three words of eight bytes.
_DIGIT_BITS = _LAST_BYTES[np.clip(np.arange(_MARGIN + 1)[:, None] - [16, 8, 0], 0, 8)] & np.uint64(
    0x0F0F0F0F0F0F0F0F
)


class Numerals(NamedTuple):
    """Which fields are plain numbers; and for those, where each starts, and its value under either mark."""

    plain: Flags
    starts: Ints
    point: Floats
    comma: Floats


class Scan:
    """A text, and the bytes in it that are no digits: `signs` holds them, and `places` says where."""

    def __init__(self, text: bytes) -> None:
        self.text, self._padded = text, np.frombuffer(bytes(_MARGIN) + text, np.uint8)
        body = self._padded[_MARGIN:]
        self.places = np.flatnonzero(body - np.uint8(ord("0")) > 9)
        self.signs = body.take(self.places)

    def _words(self, ends: Ints, count: int) -> Words:
        """The bytes just before each of these places, as so many words of eight."""
        size = 8 * count
        windows = np.ndarray(len(self.text) + 1, f"V{size}", self._padded, _MARGIN - size, (1,))
        return windows[ends].view("<u8").reshape(-1, count)

    def short_keys(self, ends: Ints, lengths: Ints) -> Words:
        """The last eight bytes of each text, or all that it has, as one number."""
        keys: Words = self._words(ends, 1)[:, 0] & _LAST_BYTES.take(lengths, mode="clip")
        return keys

    def numerals(self, starts: Ints, first: Ints, last: Ints) -> Numerals:
        """Of the fields that begin at `starts`. Their signs run from `first` to `last`, which ends them."""
        places, signs, at = self.places, self.signs, first.copy()

        def passed(sign: str) -> Flags:
            found: Flags = (signs.take(at) == ord(sign)) & (places.take(at) == begin)
            at[:] += found
            begin[:] += found
            return found

        begin = starts.copy()
        while b" " in self.text and passed(" ").any():
            pass
        quoted = passed('"') if b'"' in self.text else None
        starts, negative = begin.copy(), passed("-") if b"-" in self.text else np.False_
        whole_end, mark = places.take(at), signs.take(at)
        marked = ((mark == ord(".")) | (mark == ord(","))) & (at < last)
        at += marked
        part_end = places.take(at)
        whole_length, decimals = whole_end - begin, part_end - whole_end - marked
        plain = (whole_length > 0) & (whole_length <= _MOST_DIGITS) & (decimals <= _MOST_POWER)
        plain &= marked == (decimals > 0)
        powers, end = np.zeros(len(at), np.intp), part_end
        if len(raised := np.flatnonzero(signs.take(at) | 0x20 == ord("e"))):
            at[raised], powers[raised], sound = self._exponents(at[raised])
            plain[raised] &= sound
            end = places.take(at)
        if quoted is not None:
            plain &= quoted == (signs[at] == ord('"'))
            end = end + quoted
        plain &= end == places.take(last)

        if not plain.all():
            whole_length, decimals = whole_length * plain, decimals * plain
        digits, fits = self._joined(whole_end, whole_length, part_end, decimals)
        plain &= fits
        digits *= plain
        own, sure = _scaled(digits, powers - decimals)
        other = np.where(marked, np.nan, own)
        # In 1.234 the mark may separate thousands.
        if len(grouped := np.flatnonzero((decimals == 3) & (whole_length <= 3))):
            grouped = grouped[digits[grouped] >= _WHOLE_TENS[whole_length[grouped] + 2]]
            other[grouped], also_sure = _scaled(digits[grouped], powers[grouped])
            sure[grouped] &= also_sure
        if negative.any():
            sign = 1.0 - 2.0 * negative
            own, other = own * sign, other * sign
        if (commas := marked & (mark == ord(","))).any():
            own, other = np.where(commas, other, own), np.where(commas, own, other)
        return Numerals(plain & sure, starts, own, other)

    def _exponents(self, at: Ints) -> tuple[Ints, Ints, Flags]:
        """After each `e`: the sign that ends the exponent, its value, and whether it is one."""
        begin, sign = self.places[at] + 1, self.signs[at + 1]
        signed = ((sign == ord("-")) | (sign == ord("+"))) & (self.places[at + 1] == begin)
        at = at + 1 + signed
        lengths = self.places[at] - begin - signed
        sound = (lengths > 0) & (lengths <= 3)
        sizes = self._digits(self.places[at], lengths * sound)[0].astype(np.intp)
        return at, np.where(sign == ord("-"), -sizes, sizes), sound

    def _joined(self, whole_end: Ints, whole_length: Ints, end: Ints, decimals: Ints) -> tuple[Words, Flags]:
        """The digits before and after the mark as one whole number, and whether that fits in 64 bits."""
        lengths = whole_length + decimals
        fits = np.ones(len(end), bool)
        long: Ints | slice
        if np.count_nonzero(lengths > 7) > len(end) / 3:
            digits, long = np.empty(len(end), np.uint64), slice(None)
        else:
            # A short number lies in one word, where the digits before the mark move up over it.
            long = np.flatnonzero(lengths > 7)
            word, after = self._words(end, 1)[:, 0], _LAST_BYTES.take(decimals, mode="clip")
            moved = np.where(decimals > 0, word << np.uint64(8), word)
            digits = _value((word & after | moved & ~after) & _DIGIT_BITS[:, -1].take(lengths, mode="clip"))
        whole, _ = self._digits(whole_end[long], whole_length[long])
        part, sound = self._digits(end[long], decimals[long])
        digits[long] = whole * _WHOLE_TENS.take(decimals[long]) + part
        fits[long] = sound & ((whole == 0) | (lengths[long] <= _MOST_DIGITS))
        return digits, fits

    def _digits(self, ends: Ints, lengths: Ints) -> tuple[Words, Flags | np.bool_]:
        """The whole numbers that end at these places, and whether each fits in 64 bits."""
        count = max(1, -(-int(lengths.max(initial=0)) // 8))
        x = self._words(ends, count)
        x &= _DIGIT_BITS[:, -count:].take(lengths, axis=0)
        x = _value(x)
        total = x[:, 0]
        for k in range(1, count):
            total = total * _WHOLE_TENS[8] + x[:, k]
        return total, x[:, 0] < 10 ** (_MOST_DIGITS + 8 - 8 * count) if count > 2 else np.True_


def _value(x: Words) -> Words:
    """Of the eight digits in each word, which is overwritten. Digits join into pairs, fours and eights."""
    for bits, scale, keep in ((8, 10, 0x00FF00FF00FF00FF), (16, 100, 0x0000FFFF0000FFFF)):
        x *= np.uint64(1 + (scale << bits))
        x >>= np.uint64(bits)
        x &= np.uint64(keep)
    x *= np.uint64(1 + (10_000 << 32))
    x >>= np.uint64(32)
    return x


def _scaled(digits: Words, powers: Ints) -> tuple[Floats, Flags]:
    """`digits * 10**powers`, and whether that is surely the nearest float.

    It is if both factors are exact. With more digits than a float holds, the quotient is corrected by its
    remainder; that leaves in doubt only a number that lies all but halfway between two floats.
    """
    rounded, sizes = digits.astype(float), np.abs(powers)
    tens, sure = _TENS.take(sizes, mode="clip"), sizes <= _MOST_POWER
    values = rounded / tens
    if (long := digits > 2**53).any():
        lost = (digits - rounded.astype(np.uint64)).view(np.int64)
        product, error = _exact_product(values, tens)
        step = (rounded - product - error + lost) / tens * long
        sure &= (values + step * (1 - 1e-9) == values + step * (1 + 1e-9)) & ~(long & (powers > 0))
        values += step
    return (np.where(powers > 0, rounded * tens, values) if powers.max(initial=0) else values), sure


def _exact_product(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The rounded product and its error, by Dekker's method: halves of 26 bits multiply exactly."""

    def halves(x: Floats) -> tuple[Floats, Floats]:
        spread = x * (2.0**27 + 1)
        high = spread - (spread - x)
        return high, x - high

    (a_high, a_low), (b_high, b_low), product = halves(a), halves(b), a * b
    return product, a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low
