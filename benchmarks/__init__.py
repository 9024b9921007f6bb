"""Speed and quality beside peers. `python -m benchmarks --help` lists them."""
