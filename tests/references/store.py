"""Store what this release computes for two fixed jobs: python -m tests.references.store

Run it only when links or weights are meant to change, and give the benchmarks' figures in that commit.
"""

import gzip
import json
from pathlib import Path

from tests.references import linking_job, weighting_job

FOLDER = Path(__file__).parent
JOBS = {"links": linking_job.results, "weights": weighting_job.results}


def stored(name):
    return json.loads(gzip.decompress((FOLDER / f"{name}.json.gz").read_bytes()))


if __name__ == "__main__":
    for name, results in JOBS.items():
        (FOLDER / f"{name}.json.gz").write_bytes(gzip.compress(json.dumps(results(), indent=0).encode(), mtime=0))
