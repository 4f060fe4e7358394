"""Reads the functions, constants and handles of the public headers. As a program it lists the constants."""

import re
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
HEADERS = sorted((ROOT / "include" / "dkf").glob("*.h"))


class Declaration(NamedTuple):
    """`const double *y` has the type "double*" and the name "y", and is constant."""

    type: str
    name: str
    constant: bool


class Function(NamedTuple):
    name: str
    result: str
    parameters: list[Declaration]


class Topic(NamedTuple):
    """What one header declares."""

    name: str
    handles: list[str]
    constants: dict[str, int]
    functions: list[Function]
    callbacks: list[Function]


def code(text: str) -> str:
    return re.sub(r"/\*.*?\*/|^#[^\n]*", "", text, flags=re.S | re.M)


def declaration(text: str) -> Declaration:
    name = re.findall(r"\w+", text)[-1]
    c_type = text[:text.rindex(name)]
    return Declaration(re.sub(r"\bconst\b|\s", "", c_type), name, "const" in c_type.split())


def prototypes(text: str) -> list[Function]:
    found = []
    for head, inside in re.findall(r"([\w *]+\bdkf_\w+)\s*\(([^()]*)\);", code(text)):
        result, name, _ = declaration(head)
        parameters = [] if inside.strip() in ("", "void") else inside.split(",")
        found.append(Function(name, result, [declaration(parameter) for parameter in parameters]))
    return found


def read(header: Path) -> Topic:
    text = code(header.read_text())
    pointer = r"typedef (\w+) \(\*(dkf_\w+)\)(\([^()]*\);)"
    callbacks = prototypes("".join(" ".join(parts) for parts in re.findall(pointer, text)))
    constants = {name: int(value) for name, value in re.findall(r"\b(DKF_\w+) = (-?\d+)\s*[,}]", text)}
    functions = prototypes(text)
    names = set(re.findall(r"\bDKF_\w+|\bdkf_\w+(?=\s*\()", text))
    if missed := names - {*constants, *(function.name for function in functions)}:
        raise ValueError(f"{header.name} declares {', '.join(sorted(missed))} in a form that cannot be read")
    return Topic(header.stem, re.findall(r"typedef struct (dkf_\w+)", text), constants, functions, callbacks)


TOPICS = [read(header) for header in HEADERS if header.stem != "dkf"]
HANDLES = [handle for topic in TOPICS for handle in topic.handles]
CONSTANTS = {name: value for topic in TOPICS for name, value in topic.constants.items()}
CALLBACKS = {callback.name: callback for topic in TOPICS for callback in topic.callbacks}
FUNCTIONS = {function.name: function for topic in TOPICS for function in topic.functions}

if __name__ == "__main__":
    for item in sorted(CONSTANTS.items()):
        print(*item)
