"""What has been released stays. Anything may be added, as long as nobody has to give it.

The lists in `released/` only ever grow: a release adds its new lines from `interface.py`.
"""

from pathlib import Path

import pytest

import nwa_framework as nwa
from release import interface


def released(name):
    lines = (Path(__file__).parent / "released" / f"{name}.txt").read_text(encoding="utf-8")
    return set(lines.splitlines())


def lost(name, *arguments):
    return sorted(released(name) - set(getattr(interface, name)(*arguments)))


def newly_required():
    known = released("python_names")
    for name, parameters in interface.signatures().items():
        # A plugin takes only those arguments of a hook that it wants.
        for each in parameters if name in known and name.startswith("nwa.") else ():
            argument = f"{name}({each.name})"
            is_needed = each.default is each.empty and not str(each).startswith("*")
            if is_needed and argument not in known:
                yield argument


@pytest.mark.parametrize("name", ["python_names", "flags", "study_keys"])
def test_nothing_released_is_lost(name):
    assert lost(name) == []


def test_no_key_is_lost_from_what_commands_print(tmp_path):
    assert lost("json_keys", tmp_path) == []


def test_no_released_function_needs_a_new_argument():
    assert list(newly_required()) == []


def test_what_commands_require_has_not_grown():
    required = {
        name: sum(each.required for each in command.params)
        for name, command in interface.commands().items()
        if name in released("flags")
    }
    most = dict.fromkeys(required, 1) | {"nwa break-even": 3}
    most |= dict.fromkeys(["nwa", "nwa plugins", "nwa schema"], 0)
    assert [name for name in required if required[name] > most[name]] == []


def test_these_checks_allow_an_addition_and_find_a_break(monkeypatch):
    def change_load_result(function):
        monkeypatch.setitem(vars(nwa), "load_result", function)
        return lost("python_names"), list(newly_required())

    assert change_load_result(lambda folder, lazy=False: None) == ([], [])
    assert change_load_result(lambda folder, lazy: None) == ([], ["nwa.load_result(lazy)"])
    gone = ["nwa.load_result(folder)", "nwa.load_result(folder) is number 1"]
    assert change_load_result(lambda path=".": None) == (gone, [])
