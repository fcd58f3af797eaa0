"""Where tests, benchmarks and scripts find the large public databases."""

import os
from pathlib import Path

DATABASES = Path(os.environ.get("LOTKA_DATABASES") or Path(__file__).resolve().parents[2] / "shared/data").absolute()
