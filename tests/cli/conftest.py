# SPDX-License-Identifier: GPL-3.0-or-later
import json

import pytest
from gnuradio.dcma.cli.main import main
from transfer_support import CONTENT


@pytest.fixture
def dcma(tmp_path, monkeypatch, capsys):
    """Runs a command in this process, in a folder that holds the file "sent"."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sent").write_bytes(CONTENT)

    def run(*words, status=0):
        ended = main([str(word) for word in words])
        assert status in (ended, None), capsys.readouterr().err
        output = capsys.readouterr()
        return json.loads(output.out) if "--json" in words else output.err

    return run
