"""usage: changed_sources.py COMMIT, from the project's root.

Lists the sources through which clang-tidy sees every file that differs from the commit: those that differ
themselves, and one for each changed header that none of them includes. If git lacks the commit, it lists all.
"""

import functools
import re
import subprocess
import sys
from pathlib import Path

INCLUDE_FOLDERS = [Path(name) for name in ("include", "src", "tests", "capi")]


def git(*arguments):
    return {Path(line) for line in subprocess.check_output(["git", *arguments], text=True).splitlines()}


@functools.cache
def included_by(path):
    names = re.findall(r'^#include [<"](.*?)[>"]', path.read_text(), re.M)
    places = (folder / name for name in names for folder in [path.parent, *INCLUDE_FOLDERS])
    return {place.resolve().relative_to(Path.cwd()) for place in places if place.is_file()}


@functools.cache
def seen_through(source):
    seen, new = set(), {source}
    while new:
        seen |= new
        new = set().union(*map(included_by, new)) - seen
    return seen


def changed_sources(commit):
    new = git("ls-files", "--others", "--exclude-standard")
    files = git("ls-files") | new
    sources = sorted(path for path in files if path.suffix in (".c", ".cpp") and path.exists())
    try:
        unseen = git("diff", "--name-only", commit, "--") | new
    except subprocess.CalledProcessError:
        return sources
    chosen = [source for source in sources if source in unseen]
    unseen = unseen.difference(*map(seen_through, chosen))
    for source in sources:
        if unseen & seen_through(source):
            chosen.append(source)
            unseen -= seen_through(source)
    return chosen


if __name__ == "__main__":
    for source in changed_sources(sys.argv[1]):
        print(source)
