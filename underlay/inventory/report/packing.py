"""A compact form for the page's matrices. assets/data.js reads it."""

from itertools import pairwise

import numpy as np
from scipy import sparse

_ZERO, _BITS = ord("0"), 5
_MORE = 1 << _BITS


def packed_rows(matrix: sparse.csr_array) -> list[str]:
    """Each row's columns as the gaps between them, five bits a character with a sixth for "more follow".

    The page unpacks only the rows that are clicked, so millions of entries cost it no time.
    """
    matrix = matrix.sorted_indices()
    gaps = np.asarray(np.diff(matrix.indices, prepend=np.int32(0)), np.int32)
    firsts = matrix.indptr[:-1][np.diff(matrix.indptr) > 0]
    gaps[firsts] = matrix.indices[firsts]
    places = max(1, -(-int(gaps.max(initial=0)).bit_length() // _BITS))
    digits, used = np.empty((len(gaps), places), np.uint8), np.ones((len(gaps), places), bool)
    for place in range(places):
        more = gaps >= _MORE
        digits[:, place] = _ZERO + gaps % _MORE + _MORE * more
        used[:, place + 1 : place + 2] = more[:, None]
        gaps >>= _BITS
    text = digits[used].tobytes().decode("ascii")
    starts = np.concatenate([[0], np.cumsum(used.sum(axis=1, dtype=np.uint8), dtype=np.int64)])[matrix.indptr]
    return [text[start:end] for start, end in pairwise(starts.tolist())]
