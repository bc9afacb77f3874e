"""One module per benchmark, each with a function `rows() -> Iterator[Row]`."""
