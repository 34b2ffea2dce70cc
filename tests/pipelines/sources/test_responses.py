import json

import pytest

from stickyprices.pipelines.sources.responses import DownloadError, check_file

ROWS = [{"date": "2024-01", "item": number, "price": 1.5} for number in range(30)]


@pytest.mark.parametrize(
    ("content", "refusal"),
    [
        ("\n".join(map(json.dumps, ROWS[:2])), None),
        (json.dumps({"error": None, "data": ROWS}), None),
        (json.dumps({"message": "Too many requests"}, indent=1), "a JSON message"),
        (json.dumps({"errors": ROWS}), "a JSON message"),
        ("<span>Back soon</span>\n<span>Sorry</span>", "a web page"),
    ],
    ids=["lines", "object", "message", "long error", "fragment"],
)
def test_json_data_are_kept_and_a_servers_messages_are_not(tmp_path, content, refusal):
    (file := tmp_path / "file").write_text(content)
    try:
        said = check_file(file, "text/plain")
    except DownloadError as error:
        said = str(error)
    assert said == (refusal and f"the server sent {refusal} in place of the file")
