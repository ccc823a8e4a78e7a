"""The explorer in headless Chromium. CHROMIUM names the browser, if it is not on the PATH."""

import http.client
import os
import shutil

import pytest
from conftest import QUESTION
from playwright.sync_api import expect, sync_playwright

import ken

expect.set_options(timeout=20_000)
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as driver:
        path = os.environ.get("CHROMIUM") or shutil.which("chromium")
        yield driver.chromium.launch(executable_path=path, args=["--disable-background-networking"])


@pytest.fixture
def visit(browser, serve):
    context, faults = browser.new_context(permissions=["clipboard-read", "clipboard-write"]), []

    def open_page(link="", **options):
        url = f"http://{serve('--web', **options).address}/"
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on("request", lambda request: request.url.startswith(url) or faults.append(request.url))
        page.goto(url + link)
        return page

    yield open_page
    context.close()
    assert faults == []


def choose(page, role, move, steps=None):
    page.get_by_role("group", name=role).get_by_role("button", name=move, exact=True).click()
    if steps:
        expect(page.locator("#steps li")).to_have_count(steps)


def ask(page, formula, button="Ask"):
    page.get_by_role("combobox", name="Question").fill(formula)
    page.get_by_role("button", name=button, exact=True).click()
    return page.locator("#answer")


def write_rules(page, rules):
    expect(page.locator("#moves h3")).to_be_visible()
    page.get_by_role("tab", name="Rules").click()
    page.locator("#source").fill(rules)


def test_the_question_of_the_readme(visit):
    page = visit()
    choose(page, "xplayer", "mark(2,2)", steps=1)
    expect(page.get_by_role("region", name="View of oplayer").locator("td.unsure")).to_have_count(9)
    expect(page.get_by_role("region", name="View of xplayer").locator("td.sure")).to_have_count(9)
    choose(page, "oplayer", "mark(2,2)", steps=2)
    expect(page.get_by_role("table", name="Holds")).to_contain_text("tried(oplayer,2,2)")
    answer = ask(page, QUESTION)
    expect(answer.locator(".verdict")).to_have_text("true")

    page.get_by_role("button", name="Undo").click()
    expect(answer.locator(".verdict")).to_have_text("false")
    expect(answer.locator("figcaption").last).to_have_text("→ looks the same to oplayer")
    other = answer.locator("figure").last.locator("td mark").inner_text()
    assert other.startswith("mark(") and other != "mark(2,2)"


def test_switching_wins_two_times_in_three_and_the_link_says_so_too(visit):
    page = visit()
    page.get_by_role("combobox", name="Game").select_option("monty-hall")
    choose(page, "candidate", "choose(1)")
    choose(page, "random", "hide_car(2)", steps=1)
    page.get_by_role("button", name="Next step").click()
    expect(page.locator("#steps li")).to_have_count(2)
    page.get_by_role("combobox", name="Where to ask").select_option("candidate")
    ask(page, "car(2)")
    page.get_by_role("button", name="Copy link").click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()

    for each in [page, visit("#" + page.evaluate("navigator.clipboard.readText()").split("#")[1])]:
        view = each.get_by_role("region", name="View of candidate")
        expect(view.get_by_role("row", name="car(2)")).to_contain_text("2/3")
        expect(view.get_by_role("table", name="Knows to be false")).to_contain_text("car(3)")
        expect(each.locator("#answer .verdict")).to_have_text("depends")


def test_a_random_deal_of_clue_fills_the_notebook(visit):
    page = visit("#game=clue")
    expect(page.locator("#moves h3")).to_be_visible()
    page.get_by_role("button", name="Play on at random").click()
    expect(page.locator("#steps li")).to_have_count(19)
    expect(page.locator(".truth .grid td.sure")).to_have_count(21)
    notebook = page.get_by_role("region", name="View of p1").get_by_role("table", name="has, in percent")
    expect(notebook.locator("td.sure")).to_have_count(6)
    expect(notebook.get_by_role("rowheader")).to_have_count(21)
    expect(notebook.get_by_role("columnheader")).to_have_text(["envelope", "p1", "p2", "p3"])


def test_a_syntax_error_is_marked_at_its_line(visit):
    page = visit()
    write_rules(page, "role(a).\nlegal(a, go).\nnext(p) :- does(a go).\n")
    expect(page.locator("#lines .error")).to_have_attribute("data-line", "3")
    expect(page.locator("#faults mark")).to_have_text("go")
    expect(page.get_by_role("tab", name="Explore")).to_be_disabled()
    page.locator("#source").fill("role(a).\nlegal(a, go).\nnext(p) :- does(a, go).\n")
    expect(page.locator("#faults h3")).to_contain_text("Accepted")


def test_symbols_with_html_are_text(visit):
    page, name = visit(), f"'{MARKUP}'"
    cells = " ".join(f"init(cell({row}, {column}, {name}))." for row in [1, name] for column in [1, 2])
    write_rules(page, f"role({name}). role(random). {cells} legal(R, {name}) :- role(R). legal(random, b).")
    expect(page.locator("#place")).to_contain_text(MARKUP)
    page.get_by_role("tab", name="Explore").click()
    expect(page.locator(".truth .board")).to_contain_text(MARKUP)
    choose(page, "random", name, steps=1)
    expect(ask(page, f"knows({name}, cell(1, 1, {name}))").locator(".result")).to_contain_text(MARKUP)
    expect(ask(page, f"knows('{MARKUP}x', terminal)").locator(".fault")).to_contain_text(MARKUP)
    for tab in ["Axioms", "Lint"]:
        page.get_by_role("tab", name=tab).click()
        expect(page.get_by_role("tabpanel", name=tab)).to_contain_text(MARKUP)
    expect(page.locator("main img")).to_have_count(0)


def test_a_dropped_file_may_be_in_utf_16(visit):
    page = visit()
    expect(page.locator("#moves h3")).to_be_visible()
    content = "role(a).\r\nvariable(n). init(<2>). legal(a, take(N)) :- between(1, N, n).".encode("utf-16")
    drop = """(bytes) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([new Uint8Array(bytes)], "mine.gdlz"));
        document.dispatchEvent(new DragEvent("drop", { dataTransfer }));
    }"""
    page.evaluate(drop, list(content))
    expect(page.locator(".choices button")).to_have_text(["take(1)", "take(2)"])


def test_a_counterexample_loads_into_the_stepper(visit):
    page = visit("#game=monty-hall")
    expect(page.locator("#moves h3")).to_be_visible()
    ask(page, "not wins(candidate) or not terminal", "Prove").get_by_role("button", name="Load this play").click()
    expect(page.locator("#moves")).to_contain_text("candidate: 100")
    page.get_by_role("tab", name="Lint").click()
    expect(page.locator(".checks li", has_text="knows its result").locator(".verdict")).to_have_text("refuted")


def test_a_long_proof_shows_its_depth_and_can_be_cancelled(visit):
    page = visit("#game=mk-game-9-5")
    expect(page.locator("#moves h3")).to_be_visible()
    answer = ask(page, "not (terminal and wins(o))", "Prove")
    expect(answer).to_contain_text("It holds in every play of up to")
    page.get_by_role("tab", name="Lint").click()
    lint = page.get_by_role("tabpanel", name="Lint")
    expect(lint.locator(".verdict.holds").first).to_be_visible()
    lint.get_by_role("button", name="Cancel").click()
    expect(lint).to_contain_text("Cancelled")
    assert lint.locator(".verdict.open").count() > 0


def test_the_keyboard_is_enough(visit):
    page = visit()
    expect(page.locator("#moves h3")).to_be_visible()
    for key in ["Tab"] * 5 + ["Enter"]:
        page.keyboard.press(key)
    expect(page.locator("#steps li")).to_contain_text("mark(1,1)")
    for _ in range(9):
        page.keyboard.press("Tab")
    for typed in ["does opl", " know cell(1,1,x"]:
        page.keyboard.type(typed)
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#formula")).to_have_value("does oplayer know cell(1,1,x)")
    expect(page.locator("#answer .verdict")).to_have_text("false")


def test_the_page_asks_for_the_token_of_the_server(visit):
    page = visit(env={"KEN_TOKEN": "open-sesame-0123456789"})
    for token in ["wrong", "open-sesame-0123456789"]:
        expect(page.get_by_role("textbox", name="Token")).to_be_empty()
        expect(page.locator("#moves h3")).to_have_count(0)
        page.get_by_role("textbox", name="Token").fill(token)
        page.keyboard.press("Enter")
    expect(page.locator("#moves h3")).to_be_visible()


def test_other_sites_are_kept_out(serve):
    address = serve("--web", "--web-host", "ken.example").address

    def status(method, path, **headers):
        connection = http.client.HTTPConnection(address)
        connection.request(method, path, bytes(5), {"Content-Type": "application/grpc-web+proto", **headers})
        response = connection.getresponse()
        assert not any(name.lower().startswith("access-control") for name in response.headers)
        return response.status

    for method, path in [("GET", "/"), ("POST", "/ken.v1.KenService/ListGames")]:
        assert status(method, path, Origin=f"http://{address}") == 200
        assert [status(method, path, Host=host) for host in ["localhost:1", "[::1]", "ken.example"]] == [200] * 3
        for host in ["other.example", "localhost.other.example", "127.0.0.1.other.example"]:
            assert status(method, path, Host=host, Origin=f"http://{host}") == 403
        for origin in ["http://other.example", "null", "http://127.0.0.1:1"]:
            assert {status(each, path, Origin=origin) for each in [method, "OPTIONS"]} == {403}
    with ken.Client(address) as client:
        assert client.builtin("monty-hall").ask("closed(1)")
