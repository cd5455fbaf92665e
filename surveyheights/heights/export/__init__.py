"""Heights as a table or a drawing for the next program."""

from typing import Final

MOST_DECIMALS: Final = 9
