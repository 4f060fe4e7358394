"""Lets the tests import the generator's reader of the headers."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[2] / "cmake" / "generate"))
