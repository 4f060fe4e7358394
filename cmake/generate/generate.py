"""Writes what the headers already say: the version script, and the raw layers of the two bindings.

usage: generate.py [check]. With `check` it writes nothing, and fails if a file is stale.
"""

import sys

import fortran_binding
import python_binding
from headers import FUNCTIONS, ROOT

NOTICE = "Generated from include/dkf by `./run generate`. Do not edit."


def version_script() -> list[str]:
    """Released functions keep their nodes. The others go in the node of the next minor version."""
    nodes: dict[str, list[str]] = {}
    for line in (ROOT / "cmake" / "abi" / "released.txt").read_text().splitlines():
        if not line.startswith("#"):
            node, name = line.split()
            nodes.setdefault(node, []).append(name)
    released = {name for names in nodes.values() for name in names}
    if gone := released - set(FUNCTIONS):
        raise ValueError(f"the headers have lost the released {', '.join(sorted(gone))}")
    if added := [name for name in FUNCTIONS if name not in released]:
        major, minor = list(nodes)[-1].split(".")
        nodes[f"{major}.{int(minor) + 1}"] = added

    lines, earlier = [], ""
    for node, names in nodes.items():
        lines += ["", f"{node} {{", "  global:", *(f"    {name};" for name in names)]
        lines += [f"}} {earlier};"] if earlier else ["  local:", "    *;", "};"]
        earlier = node
    return lines


def outputs() -> dict[str, str]:
    files = {
        "cmake/dkf.map": version_script(),
        "capi/python/dkf/_constants.py": python_binding.constants(),
        "capi/python/dkf/_functions.py": python_binding.functions(),
        "capi/fortran/headers.f90": fortran_binding.raw_module(),
        "capi/fortran/dkf.f90": fortran_binding.public_module(),
    }
    return {name: "\n".join([f"{'!' if name.endswith('.f90') else '#'} {NOTICE}", *lines, ""])
            for name, lines in files.items()}


def stale() -> dict[str, str]:
    return {name: text for name, text in outputs().items()
            if not (ROOT / name).exists() or (ROOT / name).read_text() != text}


if __name__ == "__main__":
    if sys.argv[1:] not in ([], ["check"]):
        sys.exit(__doc__)
    changes = stale()
    if changes and sys.argv[1:]:
        sys.exit(f"stale: {', '.join(changes)}; `./run generate` renews them")
    for path, content in changes.items():
        (ROOT / path).write_text(content)
        print("wrote", path)
