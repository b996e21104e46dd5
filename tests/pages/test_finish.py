"""Every page: accessible in both colour schemes, whole on a phone, free of our own jargon, and light to load."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe

import wearplan
from optimisers.registry import MODELS
from tests.jobs import grid
from tests.pages.drawn import await_plots
from tests.presenting.solved import gearboxes

OVERLAPPING_LABELS = """() => [...document.querySelectorAll(".plot")].flatMap((plot) => {
    const isSlanted = (text) => /rotate\\((?!0|-90)/.test(text.getAttribute("transform") ?? "");
    const labels = [...plot.querySelectorAll("text")].filter((text) => text.textContent && !isSlanted(text));
    const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 4;
    return labels.flatMap((one, at) => labels.slice(0, at)
        .filter((other) => overlap(one.getBoundingClientRect(), other.getBoundingClientRect()))
        .map((other) => `${one.textContent} / ${other.textContent}`));
})"""
# Naming every element that passes, and sending them all to Python, would take longer than the checks.
SERIOUS_VIOLATIONS = """async (options) => {
    const { violations } = await axe.run({ ...options, resultTypes: ["violations"], selectors: false, preload: false });
    return violations.filter(({ impact }) => ["serious", "critical"].includes(impact))
        .map(({ id, nodes }) => [id, nodes[0].html]);
}"""


@pytest.fixture(scope="module")
def paths(service):
    documents = {name: {"model": name, **model.example} for name, model in MODELS.items()}
    documents |= {"map": grid(30, 40), "other": grid(30, 40) | {"options": {"policy": 5}}, "fleet": gearboxes(8)}
    jobs = {name: service.client.submit(document) for name, document in documents.items()}
    for job in jobs.values():
        job.wait()
    return {
        **{f"answer of {name}": f"/jobs/{job.id}" for name, job in jobs.items()},
        **{f"form of {name}": f"/new/{name}?job={jobs[name].id}" for name in MODELS},
        "comparison": f"/compare?a={jobs['map'].id}&b={jobs['other'].id}",
        "missing": "/jobs/none",
        **{path: path for path in PLAIN},
    }


PLAIN = ("/", "/jobs", "/examples", "/fit")
ANSWERS = [f"answer of {name}" for name in (*MODELS, "map", "fleet")]


@pytest.mark.parametrize("name", [*PLAIN, "missing", "comparison", *ANSWERS, *(f"form of {name}" for name in MODELS)])
def test_a_page_is_accessible_and_fits_a_phone(service, page, paths, name):
    page.set_viewport_size({"width": 390, "height": 800})
    page.emulate_media(color_scheme="dark")
    page.goto(service.url + paths[name])
    await_plots(page)
    assert page.evaluate("() => document.documentElement.scrollWidth") == 390
    assert page.evaluate(OVERLAPPING_LABELS) == []
    assert re.findall(r".{0,30}\b(?:regime|myopic|cell)s?\b.{0,30}", page.inner_text("main"), re.IGNORECASE) == []
    assert page.evaluate("() => getComputedStyle(document.body).backgroundColor") == "rgb(17, 23, 29)"
    page.evaluate(Axe().axe_script)
    assert page.evaluate(SERIOUS_VIOLATIONS, {}) == []
    page.emulate_media(color_scheme="light")
    assert page.evaluate(SERIOUS_VIOLATIONS, {"runOnly": ["color-contrast"]}) == []


def test_a_first_visit_loads_under_2_mb_and_a_second_no_static_file(service, context):
    # A map draws at most 160 values along a side, so no larger sweep loads more.
    job = service.client.submit(wearplan.example("inspection-published-map") | {"sweep": grid(170, 170)["sweep"]})
    job.wait()
    page = context.new_page()
    context.new_cdp_session(page).send("Network.clearBrowserCache")

    def visit():
        page.goto(job.url)
        page.locator("#answer .xtick text").first.wait_for()
        await_plots(page)
        return dict(page.evaluate("() => performance.getEntries().map((e) => [e.name, e.transferSize ?? 0])"))

    first = visit()
    page.goto("about:blank")
    second = visit()
    page.close()
    assert first[next(name for name in first if "plotly" in name)] > 1e6
    assert sum(first.values()) < 2e6
    assert {name for name, size in second.items() if size and "/static/" in name} == set()
