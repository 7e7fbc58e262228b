"""Have Storm solve every test case with known risks in exact fractions, at its full horizon.

The quick tests do the same, but shorten the largest cases, on which fractions are slow.
"""

import tempfile
from pathlib import Path

import pytest

from shield.limits import ENGINE_LIMIT
from shield.submdp.unfolding import unfold
from tests.shield.engines.test_cases import risks_in_fractions
from tests.support import CASES, scenario_of_case


def main():
    with tempfile.TemporaryDirectory() as folder:
        for case in CASES:
            scenario = scenario_of_case(case)
            expected = pytest.approx(case["expected"]["risk"], rel=1e-12, abs=0)
            mdp = unfold(scenario.situation, scenario.settings.horizon, ENGINE_LIMIT["storm"])
            assert risks_in_fractions(mdp, Path(folder) / "case.prism") == expected, case["name"]
    print(f"All {len(CASES)} cases have their expected risks.")


if __name__ == "__main__":
    main()
