import signal

import numpy as np
import pytest

from underlay.analytics.availability.ordering import numbered


def test_ctrl_c_in_a_kernel_that_returns_arrays_is_still_ctrl_c():
    literals = np.arange(200_000, dtype=np.int32)
    numbered(literals)
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        for _ in range(5):
            with pytest.raises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_VIRTUAL, 0.02)
                while True:
                    numbered(literals)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
