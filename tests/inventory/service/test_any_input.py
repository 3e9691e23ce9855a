"""No input gets a 5xx. UNDERLAY_TEST_EXAMPLES=N makes both tests try more."""

import os
import random
import subprocess
import sys

from tests.inventory.service.test_answers import WINDOWS, line
from tests.small_networks import ONE_DUCT
from underlay.inventory.questions import all_questions
from underlay.inventory.service.limits import LARGEST_NUMBER, Limits
from underlay.inventory.service.offer import Offer

EXAMPLES = int(os.environ.get("UNDERLAY_TEST_EXAMPLES", 2))
NUMBERS = [0, -1, 1, 2, LARGEST_NUMBER]
TEXTS = ["", " ", "\0", "A", "RA", "fiber", "LN|LS", "group:D4", "é:/,", "x" * 4000, "idna", "hex", "utf-16"]
EDGES = {bool: [True, False], int: NUMBERS, float: [*NUMBERS, 0.5, 1e-300], str: TEXTS}


def test_values_at_the_edges_beside_ones_that_work(served, api, put, name):
    """A tester that knows only the schema seldom gets past the names of the nodes."""
    route = {"name": "a.geojson", "text": line([8, 50], [8.002, 50])}
    working = {"a": "RA", "z": "RZ", "routes": ["LN", "LS"], "before": name, "after": name, "radius_km": 5}
    working |= {"references": ["D4"]}
    working |= {"first": route, "second": route, "file": {"name": "w.csv", "text": WINDOWS}, "time_limit": 0.2}
    draw, faults = random.Random(0), []
    for question in all_questions().values():
        put(ONE_DUCT)
        parameters = Offer(question, Limits()).parameters
        cases = [
            {key: [value] if one.repeated else value}
            for key, one in parameters.items()
            if key != "time_limit"
            for value in one.choices or EDGES.get(one.type, [[], TEXTS, *TEXTS])
        ]
        for case in draw.sample(cases, min(EXAMPLES, len(cases))):
            body = {key: value for key, value in working.items() if key in parameters} | case
            if api.post(question.name.replace(" ", "/"), json=body).status_code >= 500:
                faults.append((question.name, str(case)[:80]))
    assert not faults, f"{faults}\n{served.log()[-3000:]}"


def test_schemathesis_finds_no_fault(served, put, name, tmp_path):
    put(ONE_DUCT)
    (tmp_path / "schemathesis.toml").write_text(f'[parameters]\n"path.network" = "{name}"\n')
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{served.url}/openapi.json", "--checks", checks]
    command += ["--header", f"Authorization: Bearer {served.token}", "--phases", "fuzzing", "--seed", "0"]
    command += ["--max-examples", str(EXAMPLES), "--request-timeout", "300", "--suppress-health-check", "all"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (done.returncode, "passed" in done.stdout) == (0, True), done.stdout[-6000:] + done.stderr
