"""One module per benchmark, each with a function `rows() -> Iterator[Row]`."""

# In the order of the table.
NAMES = (
    "taylor",
    "scale",
    "unrolled",
    "integrate",
    "operations",
    "evaluation",
    "functions",
    "building",
    "memory",
    "overheads",
    "expansion",
    "reversion",
    "de_bruijn",
)
