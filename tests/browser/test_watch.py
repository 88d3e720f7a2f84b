"""The preview of `slotwise watch`, as a browser shows it."""

from harness import STOPS, Record, Study
from playwright.sync_api import Page, expect

LOAD = "load, path: stops.csv"


def cells(page: Page, name: str) -> list[str]:
    """The old value, the new value and the change in one row of the panel."""
    row = page.locator("#difference tr", has=page.get_by_text(name, exact=True))
    return row.locator("td").all_inner_texts()[1:]


def test_a_save_reloads_the_page_and_keeps_the_place(study: Study, page: Page, record: Record) -> None:
    study.stages("load, path: town.txt", "construct", "report, title: Before")
    address = study.watch()
    page.goto(address)
    expect(page.locator("#status")).to_have_text("Up to date")
    folds = "[...document.querySelectorAll('details')]"
    page.evaluate(f"{folds}.slice(0, 2).forEach(details => details.open = !details.open)")
    page.evaluate("scrollTo(0, document.documentElement.scrollHeight - innerHeight - 50)")
    place = f"[scrollY, {folds}.map(details => details.open)]"
    before = page.evaluate(place)
    assert before[0] > 500 and any(before[1])

    study.stages("load, path: town.txt", "construct", "report, title: After")
    expect(page.locator("#difference")).to_contain_text("report.title Before → After")
    expect(page.locator("h1")).to_have_text("After")
    assert page.evaluate(place) == before
    assert page.evaluate("document.compatMode") == "CSS1Compat"
    assert record.requests.count(address) == 2
    assert all(request.startswith(address) for request in record.requests)
    assert record.errors == []


def test_a_broken_save_shows_as_text_over_the_last_good_page(study: Study, page: Page, record: Record) -> None:
    study.stages(LOAD, "construct", "report, title: Good")
    page.goto(study.watch())
    study.stages(LOAD, "'<img src=x>'", "report, title: Broken")
    expect(page.locator("#error")).to_contain_text("<img src=x>")
    expect(page.locator("#error")).to_contain_text("study.yaml:4")
    expect(page.locator("#error img")).to_have_count(0)
    page.reload()
    expect(page.locator("#error")).to_be_in_viewport()
    expect(page.locator("h1")).to_have_text("Good")

    study.stages(LOAD, "construct", "report, title: Mended")
    expect(page.locator("h1")).to_have_text("Mended")
    expect(page.locator("#status")).to_have_text("Up to date")
    expect(page.locator("#error")).to_have_count(0)
    assert record.errors == []


def test_the_panel_shows_old_and_new_values_and_fits_a_phone(study: Study, page: Page) -> None:
    stages = [LOAD, "costs, per_distance: '${rate}'", "construct, matrix: {mu: [1, 2]}", "report"]
    study.stages(*stages, params="rate: 1")
    page.set_viewport_size({"width": 360, "height": 640})
    page.goto(study.watch())
    study.stages(*stages, params="rate: 2")
    expect(page.locator("#difference li")).to_have_text(["rate 1 → 2", "costs.per_distance 1 → 2"])
    expect(page.locator("#difference")).to_contain_text("mean of 2 cases, of which 2 changed")
    assert (cells(page, "cost"), cells(page, "distance")) == (["60", "120", "+60"], ["60", "60", ""])
    expect(page.locator("slotwise-preview aside")).to_be_in_viewport(ratio=1)

    study.write("stops.csv", STOPS.replace("C,30", "C,40"))
    expect(page.locator("#difference li")).to_have_text(["stops.csv changed"])
    assert cells(page, "distance") == ["60", "80", "+20"]


def test_the_page_tells_of_a_run_under_way_and_of_the_end(study: Study, page: Page) -> None:
    study.stages(LOAD, "construct", "export")
    page.goto(study.watch())
    expect(page.get_by_role("link", name="results.json")).to_be_visible()
    study.stages("load, path: town.txt", "construct", "tabu, patience: 4000000000")
    expect(page.locator("#status")).to_have_text("Running…")
    study.stages(LOAD, "construct", "report, title: At last")
    expect(page.locator("h1")).to_have_text("At last")
    study.stop()
    expect(page.locator("#status")).to_have_text("slotwise has stopped")


def test_a_strict_policy_binds_the_report_and_not_the_panel(study: Study, page: Page) -> None:
    head = """<!doctype html><html><head>
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'">
        <script>window.ran = true</script></head>"""
    study.write("page.html", head + "<h1>One</h1>")
    study.stages(LOAD, "construct", "report, template: page.html")
    page.goto(study.watch())
    study.write("page.html", head + "<h1>Two</h1>")
    expect(page.locator("#difference li")).to_have_text(["page.html changed"])
    expect(page.locator("h1")).to_have_text("Two")
    expect(page.locator("slotwise-preview aside")).to_have_css("position", "fixed")
    assert page.evaluate("window.ran") is None


def test_the_style_of_a_report_does_not_reach_the_panel(study: Study, page: Page) -> None:
    style = "* { display: none !important; letter-spacing: 9px } html { display: block !important }"
    study.write("page.html", f"<style>{style}</style>")
    study.stages(LOAD, "construct", "report, template: page.html")
    page.goto(study.watch())
    expect(page.locator("#status")).to_be_visible()
    expect(page.locator("#status")).to_have_css("letter-spacing", "normal")
