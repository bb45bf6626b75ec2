"""Writes one command's man page, in roff."""
import itertools

from help_text import Argument, Command


def page_name(command: Command) -> str:
    return "-".join(command.words)


def escape(text: str) -> str:
    for plain, escaped in [("\\", r"\e"), ("-", r"\-"), ("'", r"\(aq"), ("~", r"\(ti")]:
        text = text.replace(plain, escaped)
    pieces = text.split("`")
    text = "".join(bold(piece) if index % 2 else piece for index, piece in enumerate(pieces))
    return r"\&" + text if text.startswith(".") else text


def bold(roff: str) -> str:
    return rf"\fB{roff}\fR"


def paragraph(text: str) -> list[str]:
    """Indented lines are examples."""
    roff = []
    for is_example, lines in itertools.groupby(text.split("\n"), key=lambda line: line.startswith("  ")):
        escaped = [escape(line.strip()) for line in lines]
        roff += [".PP", ".RS 4", ".EX", *escaped, ".EE", ".RE"] if is_example else [".PP", *escaped]
    return roff


def entry(argument: Argument) -> list[str]:
    term = ", ".join(bold(escape(name)) for name in argument.names)
    if argument.value:
        term += rf" \fI{escape(argument.value)}\fR"
    return [".TP", term, escape(argument.description + (" (required)" if argument.required else ""))]


def command_list(commands: list[Command]) -> list[str]:
    roff = []
    for group, members in itertools.groupby(commands, key=lambda command: command.group):
        roff.append(f".SS {escape(group)}")
        for command in members:
            roff += [".TP", bold(escape(page_name(command))) + "(1)", escape(command.summary)]
    return roff


def man_page(command: Command, related: list[Command], version: str, date: str) -> str:
    name = escape(page_name(command))
    summary = escape(command.summary.rstrip("."))
    sections = {
        "NAME": [rf"{name} \- {summary}"],
        "SYNOPSIS": [bold(escape(" ".join(command.words))), escape(command.usage)],
        "DESCRIPTION": [summary + ".", *(line for text in command.paragraphs for line in paragraph(text))],
        "COMMANDS": command_list(command.commands),
        "ARGUMENTS": [line for operand in command.operands for line in entry(operand)],
        "OPTIONS": [line for option in command.options for line in entry(option)],
        "SEE ALSO": [", ".join(bold(escape(page_name(other))) + "(1)" for other in related), ".PP",
                     r"The full manual is in \fIshare/doc/gridckpt\fR, under the prefix that holds this program."],
    }
    roff = [f'.TH {page_name(command).upper()} 1 {date} "gridckpt {version}" "gridckpt manual"', ".nh", ".ad l"]
    for title, lines in sections.items():
        if lines:
            roff += [f".SH {title}", *lines]
    return "\n".join(roff) + "\n"
