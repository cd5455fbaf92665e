"""The misclose allowed in each order of levelling."""

from typing import Final

LIMIT_MM_PER_ROOT_KM: Final = {"first": 4.0, "second": 8.4, "third": 12.0, "fourth": 18.0}
