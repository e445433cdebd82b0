"""Checks that `satis ltl` is equivalent to Spot's translation.

Usage: python tests/spot_check.py PATH_TO_SATIS [COUNT [SEED]]

Needs Spot's Python bindings (`pip install spottl`). Both tools read the same text, so the check covers the spelling
and the precedence of every operator as well as the translation.
"""

import importlib
import os
import random
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

# Spot ships no type information.
spot = importlib.import_module("spot")
generators = importlib.import_module("spot.gen")

ATOMS = ["a", "b", "c", "p_1", "aUb", "F1", '"Go on"']
CONSTANTS = ["1", "0", "true", "false", "TRUE", "False"]
PREFIX = [
    ["!", "~", "¬"],
    ["F", "F ", "<>", "◇", "⋄", "♢"],
    ["G", "G ", "[]", "□", "⬜", "◻"],
    ["X", "X ", "()", "○", "◯", "X[!]"],
    ["GF", "FG", "[]<>", "<>[]"],
]
BOUNDED = ["X[2]", "X[0]", "X[2!]", "F[1..2]", "G[1..2]", "F[0:1]", "G[0..1!]", "F[1..]", "G[1:$]"]
INFIX = [
    ["&", "&&", "/\\", "*", "∧", "∩"],
    ["|", "||", "\\/", "+", "∨", "∪"],
    ["->", "=>", "-->", "→", "⟶", "⇒", "⟹"],
    ["<->", "<=>", "<-->", "↔", "⇔", "xor", "^", "⊕"],
    ["U"],
    ["W", "M"],
    ["R", "V"],
]

# Published collections of specification patterns, whole, and the first members of scalable families.
COLLECTIONS = ["DAC_PATTERNS", "EH_PATTERNS", "HKRSS_PATTERNS", "LILY_PATTERNS", "P_PATTERNS", "SB_PATTERNS"]
FAMILIES = [
    "AND_F", "AND_FG", "AND_GF", "CCJ_ALPHA", "CCJ_BETA", "CCJ_BETA_PRIME", "FXG_OR", "GF_EQUIV", "GF_EQUIV_XN",
    "GF_IMPLIES", "GF_IMPLIES_XN", "GH_Q", "GH_R", "GO_THETA", "GXF_AND", "MS_PHI_H", "MS_PHI_R", "MS_PHI_S", "OR_FG",
    "OR_G", "OR_GF", "R_LEFT", "R_RIGHT", "RV_COUNTER", "SEJK_J", "SEJK_K", "TV_F1", "TV_F2", "TV_G1", "TV_G2", "TV_UU",
    "U_LEFT", "U_RIGHT",
]  # fmt: skip


def random_formula(chance: random.Random, atoms: list[str], size: int) -> str:
    """Leaves some parentheses out, so that precedence decides what the text means."""
    if size <= 1:
        if chance.random() < 0.04:
            return f"({chance.choice(CONSTANTS)})"
        return chance.choice(atoms) + chance.choices(["", "=0", "=1"], [20, 1, 1])[0]

    def operand(size: int) -> str:
        text = random_formula(chance, atoms, size)
        return f"({text})" if size > 1 and chance.random() < 0.7 else text

    if size == 2 or chance.random() < 0.4:
        return chance.choice(BOUNDED if chance.random() < 0.08 else chance.choice(PREFIX)) + operand(size - 1)
    left = chance.randint(1, size - 2)
    return f"{operand(left)} {chance.choice(chance.choice(INFIX))} {operand(size - 1 - left)}"


def patterns() -> Iterator[str]:
    for name in COLLECTIONS:
        yield from map(str, generators.ltl_patterns(getattr(generators, f"LTL_{name}")))
    for name in FAMILIES:
        yield from map(str, generators.ltl_patterns((getattr(generators, f"LTL_{name}"), 1, 3)))


def translate(satis: str, text: str) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run([satis, "ltl", text], capture_output=True, encoding="utf-8", timeout=30, check=False)
    except subprocess.TimeoutExpired as expired:
        return subprocess.CompletedProcess(expired.cmd, -1, "", "timed out")


def fault(text: str, run: subprocess.CompletedProcess[str]) -> str | None:
    if run.returncode != 0:
        return f"status {run.returncode}: {run.stderr.strip()}"
    try:
        formula = spot.formula(text)
        # Without its `properties:` line, Spot works out for itself whether the automaton has them.
        lines = [line for line in run.stdout.splitlines(keepends=True) if not line.startswith("properties:")]
        ours = spot.automaton("".join(lines))
    except SyntaxError as error:
        return f"Spot cannot read it: {error}"
    if not (spot.is_deterministic(ours) and spot.is_complete(ours) and spot.is_colored(ours)):
        return "the automaton is not deterministic and complete, with one priority on each edge"
    if ours.acc().get_acceptance() != spot.acc_code(f"parity max even {ours.num_sets()}"):
        return "the acceptance is not max-even parity"
    # A word can be printed only while the automata that it came from are alive.
    holds, fails = (spot.translate(each, "low", "any") for each in (formula, spot.formula.Not(formula)))
    if word := ours.intersecting_word(fails):
        return f"wrongly accepts {word}"
    if word := spot.dualize(ours).intersecting_word(holds):
        return f"wrongly rejects {word}"
    return None


def main() -> int:
    if not 2 <= len(sys.argv) <= 4:
        print(__doc__, file=sys.stderr)
        return 2
    satis = sys.argv[1]
    count = int(sys.argv[2]) if len(sys.argv) > 2 else 4000
    chance = random.Random(int(sys.argv[3]) if len(sys.argv) > 3 else 1)
    texts = list(patterns())
    texts += [random_formula(chance, chance.sample(ATOMS, 3), 2 + index % 14) for index in range(count)]
    failed = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for text, run in zip(texts, pool.map(lambda text: translate(satis, text), texts), strict=True):
            if reason := fault(text, run):
                failed += 1
                print(f"FAILED {text}\n    {reason}", flush=True)
    print(f"{len(texts) - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
