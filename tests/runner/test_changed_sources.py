"""CI lints only what this choice of sources reaches."""

import subprocess
import sys
from pathlib import Path

FILES = {"src/a/inner.h": "", "src/a/outer.h": '#include "inner.h"\n', "src/a/alone.cpp": "",
         "src/b/first.cpp": '#include "a/outer.h"\n', "src/b/second.cpp": '#include "a/outer.h"\n'}


def test_every_changed_file_is_reached(tmp_path):
    def run(*command):
        return subprocess.check_output(command, cwd=tmp_path, text=True).split()

    def chosen(commit="HEAD"):
        names = run(sys.executable, Path(__file__).with_name("changed_sources.py"), commit)
        return [Path(name).stem for name in names]

    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    run("git", "init", "-q")
    run("git", "add", ".")
    run("git", "-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-qm", "Start")
    assert chosen() == []
    assert chosen("0123456") == ["alone", "first", "second"]
    (tmp_path / "src/a/inner.h").write_text("int changed;\n")
    assert chosen() == ["first"]
    (tmp_path / "src/a/new.cpp").write_text('#include "a/inner.h"\n')
    (tmp_path / "src/a/alone.cpp").unlink()
    assert chosen() == ["new"]
