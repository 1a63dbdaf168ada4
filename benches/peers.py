"""One table: each kind of work beside its peer, in the same run, with the answers compared."""

import os

# Ours runs on one thread, and so do the peers.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import importlib
import sys

from harness import table

TOPICS = ("product_form", "markov_methods", "simulation", "simulation_groups", "erlang", "shifts")

if __name__ == "__main__":
    rows = []
    for topic in sys.argv[1:] or TOPICS:
        print(f"timing {topic}", file=sys.stderr)
        rows += importlib.import_module(topic).rows()
    print(table(rows))
