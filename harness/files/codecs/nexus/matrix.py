"""The character matrix of a NEXUS file (Maddison, Swofford and Maddison 1997)."""

import re
from collections.abc import Iterator

from ..reading import Loaded, ReadOptions, chosen
from .alignments import network_of

_Command = list[str]
_TOKEN = re.compile(r"""'(?:[^']|'')*'|"[^"]*"|[\[;=\n]|\{[^}]*\}|\([^)\n]*\)|[^\s\[;='"{(]+|\S""")
_AMBIGUOUS = re.compile(r"\{[^}]*\}|\([^)]*\)")


def read_nexus(text: str, options: ReadOptions) -> Loaded:
    matrices: list[tuple[dict[str, str], list[str], _Command]] = []
    block, settings, taxa = "", dict[str, str](), list[str]()
    for command in _commands(re.sub(r"(?i)^\s*#nexus", "", text)):
        words = [word for word in command if word != "\n"]
        verb = words[0].lower() if words else ""
        if verb == "begin":
            block, settings = "".join(words[1:2]).lower(), {}
        elif verb == "taxlabels":
            taxa = [_unquoted(word) for word in words[1:]]
        elif block in ("data", "characters") and verb in ("dimensions", "format"):
            settings.update(_settings(words[1:]))
        elif block in ("data", "characters") and verb == "matrix":
            matrices.append((settings, taxa, command[command.index(words[0]) + 1 :]))
    settings, taxa, matrix = chosen(matrices, "matrix in a DATA or CHARACTERS block", options)
    return network_of(_sequences(matrix, settings, taxa), options)


def _commands(text: str) -> Iterator[_Command]:
    """The tokens up to each semicolon, line ends among them, without the comments."""
    command: _Command = []
    at = 0
    while found := _TOKEN.search(text, at):
        token, at = found[0], found.end()
        if token == "[":
            at = _end_of_comment(text, at)
        elif token == ";":
            yield command
            command = []
        else:
            command.append(token)
    if any(word.lower() == "matrix" for word in command):
        raise ValueError("the matrix does not end with a semicolon: is the file truncated?")


def _end_of_comment(text: str, at: int) -> int:
    depth = 1
    for bracket in re.compile(r"[\[\]]").finditer(text, at):
        depth += 1 if bracket[0] == "[" else -1
        if depth == 0:
            return bracket.end()
    line = text.count("\n", 0, at) + 1
    raise ValueError(f"the comment that opens on line {line} is never closed")


def _unquoted(word: str) -> str:
    quoted = len(word) > 1 and word[0] in "'\""
    return word[1:-1].replace("''", "'") if quoted else word


def _settings(words: list[str]) -> Iterator[tuple[str, str]]:
    while words:
        valued = words[1:2] == ["="] and len(words) > 2
        yield words[0].lower(), _unquoted(words[2]).lower() if valued else "yes"
        words = words[3 if valued else 1 :]


def _sequences(
    matrix: _Command, settings: dict[str, str], taxa: list[str]
) -> list[tuple[str, str]]:
    for feature in ("transpose", "tokens"):
        if settings.get(feature, "no") != "no":
            raise ValueError(f"a matrix in {feature.upper()} format is not supported")
    if settings.get("datatype", "").startswith(("continuous", "mixed")):
        raise ValueError(f"DATATYPE={settings['datatype']} is not supported")
    if not settings.get("nchar", "").isdigit():
        raise ValueError("the block gives no DIMENSIONS NCHAR")
    length = int(settings["nchar"])
    lines = [line.split("\0")[1:] for line in "".join(f"\0{t}" for t in matrix).split("\0\n")]
    unlabelled = "nolabels" in settings or settings.get("labels") == "no"
    if unlabelled and not taxa:
        raise ValueError("the matrix has no labels, and no TAXLABELS name its rows")
    interleaved = settings.get("interleave", "no") not in ("no", "false")
    gather = _interleaved if interleaved else _sequential
    records = gather([line for line in lines if line], length, taxa if unlabelled else [])

    for name, sequence in records:
        if len(sequence) != length:
            raise ValueError(
                f"sequence {name!r} has {len(sequence)} sites, but NCHAR is {length}"
                + ("; is its name repeated?" if len(sequence) == 2 * length else "")
            )
    expected = int(settings["ntax"]) if settings.get("ntax", "").isdigit() else len(taxa)
    if expected and len(records) != expected:
        raise ValueError(f"the matrix has {len(records)} sequences, but NTAX is {expected}")
    return _spelled_out(records, settings)


def _sites(tokens: list[str]) -> str:
    return _AMBIGUOUS.sub("?", "".join(tokens))


def _interleaved(lines: list[list[str]], _length: int, taxa: list[str]) -> list[tuple[str, str]]:
    sequences: dict[str, str] = {}
    for i, line in enumerate(lines):
        name, tokens = (taxa[i % len(taxa)], line) if taxa else (_unquoted(line[0]), line[1:])
        sequences[name] = sequences.get(name, "") + _sites(tokens)
    return list(sequences.items())


def _sequential(lines: list[list[str]], length: int, taxa: list[str]) -> list[tuple[str, str]]:
    """A sequence runs on over further lines, for as long as they fit."""
    records: list[tuple[str, str]] = []
    for line in lines:
        if records and len(records[-1][1]) + len(_sites(line)) <= length:
            records[-1] = records[-1][0], records[-1][1] + _sites(line)
        elif taxa:
            records.append((taxa[len(records) % len(taxa)], _sites(line)))
        else:
            records.append((_unquoted(line[0]), _sites(line[1:])))
    return records


def _spelled_out(records: list[tuple[str, str]], settings: dict[str, str]) -> list[tuple[str, str]]:
    """Replace the file's own symbols for a match, a gap and a missing state."""
    match = settings.get("matchchar", "." if "." not in settings.values() else "")
    unknown = settings.get("gap", "-") + settings.get("missing", "?")
    table = dict.fromkeys(map(ord, unknown + unknown.upper()), "?")
    first = records[0][1] if records else ""
    spelled = []
    for name, sequence in records:
        if match and match in sequence.lower():
            pairs = zip(sequence, first, strict=True)
            sequence = "".join(above if own.lower() == match else own for own, above in pairs)
        spelled.append((name, sequence.translate(table)))
    return spelled
