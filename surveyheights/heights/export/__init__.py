"""Heights as a table or a drawing for the next program.

What stands here is needed to read the command line, before NumPy is loaded.
"""

from pathlib import Path
from typing import Final

MOST_DECIMALS: Final = 9


def is_csv(path: Path) -> bool:
    return path.suffix.lower() not in (".xlsx", ".dxf")
