"""Every sample, also one that no other test reads."""

import pytest
from command_tools import SAMPLES, command


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("*.fp")), ids=lambda sample: sample.name)
def test_a_sample_is_silent(sample):
    text = sample.read_text("utf-8")
    is_compiled = "END KERNEL" in text or "END CAUCHY" in text
    done = command("compile" if is_compiled else "run", sample)
    assert (done.status, done.err) == (0, "")
