"""Writes the completion of `ckpt` for bash, zsh and fish."""
from pathlib import Path
from shlex import quote

from help_text import Argument, Command

FILE_VALUES = ("FILE", "PATH", "DIR")


def takes_file(option: Argument) -> bool:
    return option.value.startswith(FILE_VALUES)


def bash(ckpt: Command) -> str:
    """ckpt.bash holds the logic, and this adds the facts."""
    def names(options: list[Argument]) -> str:
        return " ".join(name for option in options for name in option.names)

    cases = []
    for command in ckpt.walk():
        facts = {
            "commands": " ".join(child.words[-1] for child in command.commands),
            "flags": names([option for option in command.options if not option.value]),
            "file_options": names([option for option in command.options if takes_file(option)]),
            "other_options": names([option for option in command.options if option.value and not takes_file(option)]),
            "operand": command.operands[0].names[0] if command.operands else "",
        }
        settings = " ".join(f"{name}={quote(value)}" for name, value in facts.items())
        cases.append(f"    {quote(' '.join(command.words))}) {settings} ;;\n")
    return (Path(__file__).parent / "ckpt.bash").read_text().replace("    # FACTS\n", "".join(cases))


def zsh_function(command: Command) -> str:
    name = "_" + "_".join(command.words)
    specs = []
    for option in command.options:
        description = option.description.replace("[", r"\[").replace("]", r"\]")
        value = f":{option.value.replace(':', ' ')}:{'_files' if takes_file(option) else ' '}" if option.value else ""
        specs += [quote(f"*{flag}[{description}]{value}") for flag in option.names]
    if not command.commands:
        specs.append("'*:argument:_files'")
        return f"{name}() {{\n    _arguments -S {' '.join(specs)}\n}}\n"
    commands = " ".join(quote(f"{child.words[-1]}:{child.summary}") for child in command.commands)
    return f"""{name}() {{
    local context state state_descr line commands=({commands})
    local -A opt_args
    _arguments {' '.join(specs)} '1:command:->command' '*::argument:->argument' && return
    case $state in
    command) _describe command commands ;;
    argument) (( $+functions[{name}_$words[1]] )) && {name}_$words[1] ;;
    esac
}}
"""


def zsh(ckpt: Command) -> str:
    return "#compdef ckpt\n\n" + "\n".join(zsh_function(command) for command in ckpt.walk()) + '\n_ckpt "$@"\n'


def fish(ckpt: Command) -> str:
    lines = []
    for command in ckpt.walk():
        tests = [f"__fish_seen_subcommand_from {word}" for word in command.words[1:]]
        if command.commands:
            tests.append("not __fish_seen_subcommand_from " + " ".join(child.words[-1] for child in command.commands))
        start = f"complete -c ckpt -n {quote('; and '.join(tests))}"
        lines += [f"{start} -f -a {child.words[-1]} -d {quote(child.summary)}" for child in command.commands]
        for option in command.options:
            flags = " ".join(f"-l {name[2:]}" if name.startswith("--") else f"-s {name[1:]}" for name in option.names)
            value = " -r -F" if takes_file(option) else " -x" if option.value else ""
            lines.append(f"{start} {flags}{value} -d {quote(option.description)}")
    return "\n".join(lines) + "\n"
