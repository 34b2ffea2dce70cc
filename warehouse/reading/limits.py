"""Size limits, far above real use. A file past one is refused before it fills the disk or the memory."""

GIB = 2**30
MIB = 2**20

FILE_BYTES = 64 * GIB  # one file, unpacked; all UK quotes since 1988 are about 6 GiB
IN_MEMORY_BYTES = 2 * GIB  # one workbook or R file, unpacked
EXPANSION = 200  # unpacked over packed size; real quote files reach about 30
EXPANSION_ALLOWANCE = 64 * MIB  # anything may unpack to this much
ARCHIVE_DEPTH = 3
PARTS = 10_000  # files in an archive, or sheets in a workbook
COLUMNS = 50_000
WORKBOOK_CELLS = 100_000_000
LINE_BYTES = 4 * MIB  # also one record of JSON, or one cell of a typed format
HEADER_ROW = 10_000
JSON_BYTES = 512 * MIB  # one document, which takes about ten times that in memory; JSON Lines are streamed
DEPTH = 32  # of JSON, nested columns and R lists


def unpacked_bytes(packed: int) -> int:
    """The most that so many `packed` bytes may unpack to."""
    return max(EXPANSION_ALLOWANCE, EXPANSION * packed)
