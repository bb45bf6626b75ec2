"""Makes the man pages and the shell completion. Usage: generate.py FOLDER VERSION CKPT OTHER-PROGRAM..."""
import os
import sys
import time
from pathlib import Path

import completion
from help_text import read_cli11, read_plain
from man_page import man_page, page_name


def main(output: str, version: str, ckpt_program: str, *other_programs: str) -> None:
    ckpt = read_cli11(Path(ckpt_program), [])
    programs = [ckpt, *(read_plain(Path(program)) for program in other_programs)]
    date = time.strftime("%Y-%m-%d", time.gmtime(float(os.environ.get("SOURCE_DATE_EPOCH", time.time()))))

    files = {"ckpt.bash": completion.bash(ckpt), "ckpt.fish": completion.fish(ckpt), "ckpt.zsh": completion.zsh(ckpt)}
    for program in programs:
        for command in program.walk():
            related = [other for other in programs if other is not program] if command is program else [program]
            files[f"man1/{page_name(command)}.1"] = man_page(command, related, version, date)

    Path(output, "man1").mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        Path(output, name).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
