import sys
from pathlib import Path

# The scripts import each other as neighbours. Last, so that build.py hides no installed package.
sys.path.append(str(Path(__file__).parents[2] / "packaging"))
