"""From a syntax tree to printed text and kernel specifications."""
