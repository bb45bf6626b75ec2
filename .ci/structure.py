"""Checks how the tree hangs together. Usage: structure.py FILE..., with all of its sources and pages.

No folders include each other in a circle, includes go only down the layers, and the pages name only files, headings
and tests that exist.
"""
import graphlib
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

# From the top down. A folder may include any in a lower layer, and those in its own layer that SIDEWAYS names.
LAYERS = [{"tests"}, {"cli", "examples"}, {"client"}, {"daemons"}, {"em", "federation", "libckpt", "monitor"},
          {"adr", "cdrm"}, {"common", "schemas"}]
SIDEWAYS = {"common": ["schemas"], "federation": ["em", "libckpt/store"], "monitor": ["em", "federation"],
            "schemas": ["common"]}
DEPTH = {folder: depth for depth, layer in enumerate(LAYERS) for folder in layer}


def may_include(folder: str, header: Path) -> bool:
    other = header.parts[0]
    if other == folder or other not in DEPTH:
        return True
    return DEPTH[other] > DEPTH[folder] or any(header.is_relative_to(peer) for peer in SIDEWAYS.get(folder, []))


def check_includes(sources: list[Path]) -> Iterator[str]:
    needs: dict[str, set[str]] = defaultdict(set)
    for source in sources:
        top = source.parts[0]
        if top not in DEPTH and top != "cmake":
            yield f"{source}: {top}/ is in none of the layers that .ci/structure.py lists"
        for header in map(Path, re.findall(r'#include "(\w+/[^"]+)"', source.read_text())):
            if header.parent != source.parent:
                needs[str(source.parent)].add(str(header.parent))
            if top in DEPTH and not may_include(top, header):
                yield f"{source}: includes {header}, which is not in a layer below {top}/"
    try:
        graphlib.TopologicalSorter(needs).prepare()
    except graphlib.CycleError as error:
        yield "folders include each other: " + " <- ".join(error.args[1])


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def check_links(page: Path) -> Iterator[str]:
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield f"{page}: there is no {path}#{anchor}"


def check_test_names(page: Path, sources: list[Path]) -> Iterator[str]:
    tests = {f"{suite}.{name}" for source in sources
             for suite, name in re.findall(r"^TEST\w*\((\w+),\s*(\w+)\)", source.read_text(), re.MULTILINE)}
    for listing in Path("tests").rglob("CMakeLists.txt"):  # the tests that are scripts
        tests.update(re.findall(r"^\w+_test\((\w+\.\w+) ", listing.read_text(), re.MULTILINE))
    for name in re.findall(r"`([A-Z]\w+\.[A-Z]\w+)`", page.read_text()):
        if name not in tests:
            yield f"{page}: there is no test {name}"


def main() -> int:
    files = [Path(name) for name in sys.argv[1:]]
    sources = [file for file in files if file.suffix != ".md"]
    findings = [*check_includes(sources), *check_test_names(Path("docs/internals/faults.md"), sources)]
    for page in files:
        if page.suffix == ".md":
            findings += check_links(page)
    print(*findings, sep="\n", end="\n" if findings else "")
    return int(bool(findings))


if __name__ == "__main__":
    sys.exit(main())
