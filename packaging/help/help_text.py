"""Reads what our programs print for --help. A text that does not fit is an error, which fails the build."""
import re
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

DESCRIPTION_COLUMN = 30  # CLI11's


@dataclass
class Argument:
    names: list[str]  # ["-n", "--ranks"], or ["JOB"]
    value: str  # what an option takes, such as "FILE"
    required: bool
    description: str


@dataclass
class Command:
    words: list[str]  # ["ckpt", "cluster", "up"]
    summary: str
    usage: str  # what follows the words
    group: str = ""  # the heading that its parent lists it under
    operands: list[Argument] = field(default_factory=list)
    options: list[Argument] = field(default_factory=list)
    commands: list["Command"] = field(default_factory=list)
    paragraphs: list[str] = field(default_factory=list)

    def walk(self) -> Iterator["Command"]:
        yield self
        for command in self.commands:
            yield from command.walk()


def help_blocks(program: Path, words: list[str]) -> list[str]:
    text = subprocess.run([program, *words, "--help"], check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout
    return re.split(r"\n{2,}", text.strip())


def rows(lines: list[str]) -> list[tuple[str, str]]:
    """Splits CLI11's two columns. A left one that is too wide has its description on the next line."""
    found = []
    for entry in re.split(r"\n(?=  \S)", "\n".join(lines)):
        first = entry.partition("\n")[0]
        too_wide = "\n" in entry and "  " not in first[2:DESCRIPTION_COLUMN]
        split = len(first) if too_wide else DESCRIPTION_COLUMN
        found.append((entry[:split].strip(), " ".join(entry[split:].split())))
    return found


def argument(left: str, description: str) -> Argument:
    names, *rest = re.split(r" (?:Needs|Excludes):", left)[0].split()
    value = " ".join(word for word in rest if word != "REQUIRED")
    return Argument(names.split(","), value, "REQUIRED" in rest, description)


def read_cli11(program: Path, words: list[str], group: str = "") -> Command:
    """The command that the words name, with all the commands below it."""
    head, *blocks = help_blocks(program, words)
    name = [program.name, *words]
    summary, usage = head.split("\nUsage: " + " ".join(name))
    command = Command(name, summary, usage.strip().replace("[SUBCOMMAND]", "COMMAND ..."), group)
    for block in blocks:
        title, *lines = block.split("\n")
        if title == "Options:":
            command.options = [argument(*row) for row in rows(lines)]
        elif title == "Positionals:":
            command.operands = [argument(*row) for row in rows(lines)]
        elif lines and all(re.match(r"  [a-z-]+  ", line) for line in lines):
            command.commands += [read_cli11(program, [*words, word], title.rstrip(":")) for word, _ in rows(lines)]
        else:
            command.paragraphs.append(block)
    if not command.options:
        raise ValueError(f"found no options in `{' '.join(name)} --help`")
    return command


def read_plain(program: Path) -> Command:
    """A program that prints its usage, a summary, and then paragraphs, of which an indented one lists its options."""
    usage, summary, *blocks = help_blocks(program, [])
    command = Command([program.name], summary, usage.split(f"Usage: {program.name} ")[1])
    for block in blocks:
        if not block.startswith("  -"):
            command.paragraphs.append(block)
            continue
        for line in block.split("\n"):
            names, description = re.split(r" {2,}", line.strip())
            command.options.append(Argument(names.split(", "), "", False, description))
    return command
