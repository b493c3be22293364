import json
import subprocess
import sys
from contextlib import ExitStack

import psycopg

from tests.processes import environment

SCRIPT = [sys.executable, "-m", "tests.calibration.certificates.approvers"]


def test_two_approvers_at_once_give_one_certificate_and_no_repeated_number(postgres_url, tmp_path):
    variables = environment(DATABASE_URL=postgres_url, HELIOCAL_DATA_DIR=tmp_path / "lab")
    subprocess.run([*SCRIPT, "prepare", tmp_path], env=variables, check=True, timeout=200)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with ExitStack() as stack:
        approvers = [
            stack.enter_context(subprocess.Popen([*SCRIPT, "approve", name], env=variables, **pipes))
            for name in ("first", "second")
        ]
        for each in approvers:
            stack.callback(each.kill)

        def at_once(*submission_ids):
            for each, pk in zip(approvers, submission_ids, strict=True):
                print(pk, file=each.stdin)
            assert [each.stdout.readline() for each in approvers] == ["ready\n"] * 2
            for each in approvers:
                print(file=each.stdin)
            return sorted((json.loads(each.stdout.readline()) for each in approvers), key=str)

        issued, refused = at_once(1, 1)
        assert issued == 1
        assert "has approved the submission" in refused
        assert at_once(2, 3) == [2, 3]

    with psycopg.connect(postgres_url) as database:
        numbers = database.execute("SELECT number FROM certificates_certificate ORDER BY 1").fetchall()
        entries = (
            "SELECT certificate_number FROM instruments_responsivity WHERE certificate_number > '' ORDER BY 1"
        )
        assert database.execute(entries).fetchall() == numbers
    assert len(numbers) == len(list((tmp_path / "lab").rglob("*.pdf"))) == 3
