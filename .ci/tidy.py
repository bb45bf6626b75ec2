"""Runs clang-tidy on the given source files. Usage: tidy.py BUILD_FOLDER FILE...

Nearly all of clang-tidy's time goes into the library headers, which the files of one folder share. So it reads
several files as one translation unit. Where their private names clash, the batch is split and tried again.
"""
import itertools
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

MOST_IN_BATCH = 10
COMMAND = ["clang-tidy-14", "-p", sys.argv[1], "--quiet", "--extra-arg=-Wno-unknown-warning-option",
           "--extra-arg=-fno-caret-diagnostics", f"--extra-arg=-I{Path('libckpt/include').resolve()}"]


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


def kind(file: Path) -> tuple[Path, str, str]:
    """Files of one kind can share a translation unit. One that has a main() is alone."""
    return file.parent, file.suffix, file.name if "int main(" in file.read_text() else ""


def batches(files: list[Path]) -> list[list[Path]]:
    found = []
    for _, group in itertools.groupby(sorted(files, key=kind), key=kind):
        alike = list(group)
        count = -(-len(alike) // MOST_IN_BATCH)
        found += [alike[start::count] for start in range(count)]
    return sorted(found, key=len, reverse=True)


def main() -> int:
    failed = False
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for findings in pool.map(check, batches([Path(name) for name in sys.argv[2:]])):
            print(findings, end="", flush=True)
            failed = failed or bool(findings)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
