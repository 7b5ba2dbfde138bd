"""The pages answer their own link on loopback, and nothing else."""

import http.client
from urllib.parse import urlsplit

import pytest
from audits import Audit, town


@pytest.fixture
def clerk(tmp_path, user):
    (tmp_path / "office").mkdir()
    Audit(tmp_path / "office", [town()])
    return user("office", "--key", "clerk")


def ask(clerk, method, path, body=None, **headers):
    connection = http.client.HTTPConnection(urlsplit(clerk.link).netloc, timeout=60)
    connection.request(method, path, body, headers)
    answer = connection.getresponse()
    return answer.status, answer.read().decode()


def test_only_the_printed_link_is_answered_and_only_for_its_own_site(clerk):
    link = urlsplit(clerk.link)
    status, page = ask(clerk, "GET", link.path)
    assert status == 200 and "Test election" in page
    for path in ["/", "/ui.css", "/note", f"/{'0' * 32}/", link.path[:-2] + "/", f"/x{link.path}"]:
        status, page = ask(clerk, "GET", path)
        assert status == 403 and "Test election" not in page and link.path not in page
    for host in ["other.example", f"other.example:{link.port}", "127.0.0.1"]:
        assert ask(clerk, "GET", link.path, Host=host)[0] == 403
    assert ask(clerk, "GET", link.path + "../audit/private/ledger.key")[0] == 404


def test_another_origin_cannot_sign_even_with_the_link_and_the_form(clerk):
    clerk.go("note")
    clerk.fill({"The note": "Forged."})
    clerk.press("Review")
    form = clerk.page.evaluate("new URLSearchParams(new FormData(document.forms[0])).toString()")
    link, log = urlsplit(clerk.link), clerk.folder / "audit/public/log.jsonl"
    for origin in ["http://other.example", "null", "http://127.0.0.1:1"]:
        assert ask(clerk, "POST", link.path + "note", form, Origin=origin)[0] == 403
    assert ask(clerk, "GET", f"{link.path}note?{form}")[0] == 200
    assert "Forged." not in log.read_text()
    assert ask(clerk, "POST", link.path + "note", form, Origin=f"http://{link.netloc}")[0] == 303
    assert "Forged." in log.read_text()


def test_a_chosen_file_stays_in_its_place_and_a_huge_form_is_refused(clerk):
    path = urlsplit(clerk.link).path
    before = set(clerk.folder.rglob("*"))
    for query in [
        "step=publish&slot=cvrs&name=../../../escaped",
        "step=publish&slot=cvrs&name=..",
        "step=..&slot=private",
        "step=publish&slot=&name=escaped",
    ]:
        assert ask(clerk, "PUT", f"{path}upload?{query}", "text")[0] == 400
    assert set(clerk.folder.rglob("*")) == before
    assert ask(clerk, "POST", path + "note", "x" * ((4 << 20) + 1))[0] == 413
