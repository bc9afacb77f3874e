"""One module per benchmark, each with a function `rows() -> Iterator[Row]`."""

import pkgutil

NAMES = tuple(module.name for module in pkgutil.iter_modules(__path__))
