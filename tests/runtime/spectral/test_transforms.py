import numpy as np
import pytest

from fpc.runtime.spectral import transforms


@pytest.mark.parametrize("direct", [True, False])
@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.longdouble])
def test_the_transforms_are_numpys_with_or_without_the_backend(monkeypatch, direct, dtype):
    if not direct:
        monkeypatch.setattr(transforms, "_backend", lambda: None)
    values = np.random.default_rng(1).normal(size=(3, 10, 24)).astype(dtype)[:, :, ::2]
    modes = transforms.real_to_modes(values)
    pairs = [
        (modes, np.fft.rfft(values, norm="forward")),
        (transforms.real_from_modes(modes, 12), values),
        (transforms.real_from_modes(modes, 18), np.fft.irfft(modes, 18, norm="forward")),
    ]
    for overwrite in False, True:
        for ours, theirs in (transforms.to_modes, np.fft.fft), (transforms.from_modes, np.fft.ifft):
            given = modes.copy()
            pairs.append((ours(given, -2, overwrite), theirs(modes, axis=-2, norm="forward")))
            assert overwrite or (given == modes).all()
    for found, wanted in pairs:
        assert found.real.dtype == dtype
        np.testing.assert_allclose(found, wanted, atol=100 * np.finfo(dtype).eps)
