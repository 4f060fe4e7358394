"""The ctypes declarations and the constants of the Python binding."""

import textwrap

from headers import CALLBACKS, CONSTANTS, HANDLES, TOPICS, Declaration, Function

WIDTH = 110
TYPES = {"int32_t": "INT32", "int64_t": "INT64", "double": "DOUBLE", "char*": "TEXT",
         "int32_t*": "INT32S", "int64_t*": "INT64S", "double*": "DOUBLES"}
RESULTS: dict[str, list[str]] = {"dkf_status": [], "char*": ["returns=TEXT"], "void": ["returns=None"]}


def constants() -> list[str]:
    lines = ['"""The constants of the headers."""', "", "import enum"]
    for topic in TOPICS:
        if topic.constants:
            lines += ["", f"# {topic.name}.h", *(f"{name} = {n}" for name, n in topic.constants.items())]
    # The statuses are the first enumeration of base.h: from DKF_OK to the last error.
    names = list(CONSTANTS)
    last = max(i for i, name in enumerate(names) if name.startswith("DKF_ERR_"))
    lines += ["", "", "class Status(enum.IntEnum):",
              '    """The statuses of base.h, without their DKF_ prefix. The positive ones are bits."""', ""]
    return lines + [f"    {name[4:]} = {name}" for name in names[names.index("DKF_OK"):last + 1]]


def kind(parameter: Declaration) -> str:
    if parameter.type == "void*" or parameter.type in CALLBACKS:
        return "ADDRESS"
    if parameter.type in TYPES:
        return TYPES[parameter.type]
    handle = parameter.type.rstrip("*")
    if handle not in HANDLES:
        raise ValueError(f"{parameter.name} has the type {parameter.type}, which the bindings do not know")
    if parameter.type.endswith("**"):
        return handle[4:].upper() + (".array" if parameter.constant else ".out")
    return handle[4:].upper()


def declared(function: Function) -> list[str]:
    head = f"{function.name[4:]} = Function("
    arguments = [f'"{function.name}"', *(f"{p.name}={kind(p)}" for p in function.parameters)]
    text = head + ", ".join(arguments + RESULTS[function.result]) + ")"
    return textwrap.wrap(text, WIDTH, subsequent_indent=" " * len(head))


def functions() -> list[str]:
    imported = ", ".join(sorted(TYPES.values()))
    lines = ['"""The handles and functions of the headers, without their dkf_ prefix."""', "",
             "from ._address import ADDRESS", f"from ._library import {imported}, Function, HandleType", ""]
    lines += [f'{handle[4:].upper()} = HandleType("{handle}")' for handle in HANDLES]
    for topic in TOPICS:
        lines += ["", f"# {topic.name}.h"]
        for function in topic.functions:
            if function.name.removesuffix("_destroy") not in HANDLES:  # HandleType declares that
                lines += declared(function)
    return lines
