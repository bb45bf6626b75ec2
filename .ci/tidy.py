"""Runs clang-tidy on the given source files, and checks that each compiles alone. Usage: tidy.py BUILD_FOLDER FILE...

Nearly all of clang-tidy's time goes into the library headers, which the files of one target share. So it reads
several files as one translation unit. Where their private names clash, the batch is split and tried again.

In such a unit, and in the unity build, a file that lacks an #include can get by on its neighbour's. So each file is
also parsed alone. To keep that quick it is given the costliest of the standard headers, and a test GoogleMock, in
precompiled form; only clang-tidy's batch reads it without them. The build folder must not be a unity build.
"""
import functools
import itertools
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

MOST_IN_BATCH = 24
BUILD = Path(sys.argv[1])
COMMAND = ["clang-tidy-14", "-p", str(BUILD), "--quiet", "--extra-arg=-Wno-unknown-warning-option",
           "--extra-arg=-Wno-unused-command-line-argument", "--extra-arg=-fno-caret-diagnostics",
           f"--extra-arg=-I{Path('libckpt/include').resolve()}"]
PARSER = ["clang++-14", "-std=gnu++20", "-w"]
STANDARD_HEADERS = ["algorithm", "chrono", "filesystem", "functional", "map", "memory", "string", "vector"]
PRECOMPILED = {"product": STANDARD_HEADERS, "tests": [*STANDARD_HEADERS, "gmock/gmock.h"]}


@functools.cache
def compile_commands() -> dict[Path, str]:
    entries = json.loads((BUILD / "compile_commands.json").read_text())
    return {Path(entry["file"]).resolve(): entry["command"] for entry in entries}


def check(batch: list[Path]) -> str:
    """Returns what clang-tidy finds, or nothing."""
    includes = [f"--extra-arg=-include{file.resolve()}" for file in batch[1:]]
    dialect = ["--extra-arg=-std=gnu17"] if batch[0].suffix == ".c" else []  # that of bspcc, which builds some of them
    result = subprocess.run([*COMMAND, *dialect, *includes, str(batch[0])],
                            capture_output=True, text=True, errors="replace")
    if result.returncode == 0:
        return ""
    if len(batch) > 1 and "[clang-diagnostic-" in result.stdout:
        middle = len(batch) // 2
        return check(batch[:middle]) + check(batch[middle:])
    return result.stdout or f"clang-tidy failed on {batch[0]}: {result.stderr}\n"


def precompile(name: str) -> None:
    header = BUILD / f"{name}.h"
    header.write_text("".join(f"#include <{each}>\n" for each in PRECOMPILED[name]))
    subprocess.run([*PARSER, "-fpch-instantiate-templates", "-xc++-header", str(header), "-o", f"{header}.pch"],
                   check=True)


def precompiled_for(file: Path) -> str:
    return "tests" if file.name.endswith("_test.cpp") else "product"


def check_alone(file: Path) -> str:
    """Returns the errors of parsing the file by itself, or nothing."""
    words = shlex.split(compile_commands()[file.resolve()])
    flags = [word for before, word in itertools.pairwise(words)
             if word.startswith(("-D", "-I", "-isystem")) or before == "-isystem"]
    header = BUILD / f"{precompiled_for(file)}.h.pch"
    # Precompiling, unlike -fsyntax-only, leaves out the instantiation of templates, which is a third of the work.
    result = subprocess.run([*PARSER, "-include-pch", str(header), *flags, "-xc++-header", str(file), "-o", "-"],
                            stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, errors="replace")
    return "" if result.returncode == 0 else f"{file} does not compile by itself:\n{result.stderr}"


def kind(file: Path) -> tuple[str, str, str]:
    """Files of one kind can share a translation unit. One that has a main() is alone."""
    target = re.search(r"(\w+)\.dir/", compile_commands().get(file.resolve(), ""))
    return target[1] if target else str(file.parent), file.suffix, str(file) if "int main(" in file.read_text() else ""


def batches(files: list[Path]) -> list[list[Path]]:
    found = []
    for _, group in itertools.groupby(sorted(files, key=kind), key=kind):
        alike = sorted(group)
        count = -(-len(alike) // MOST_IN_BATCH)
        found += [alike[len(alike) * i // count:len(alike) * (i + 1) // count] for i in range(count)]
    return sorted(found, key=len, reverse=True)


def main() -> int:
    together = batches([Path(name) for name in sys.argv[2:]])
    alone = [file for batch in together if len(batch) > 1 for file in batch
             if file.suffix == ".cpp" and file.resolve() in compile_commands()]
    failed = False
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(precompile, set(map(precompiled_for, alone))))
        for findings in itertools.chain(pool.map(check, together), pool.map(check_alone, alone)):
            print(findings, end="", flush=True)
            failed = failed or bool(findings)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
