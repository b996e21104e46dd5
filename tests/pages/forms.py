"""Filling in a model's form."""

from playwright.sync_api import expect


def control(page, name):
    return page.locator(f'[name="{name}"]')


def field(page, label):
    return page.locator(".field", has=page.get_by_text(label, exact=True)).last


def fill(page, **texts):
    for name, text in texts.items():
        control(page, name).fill(text)


def run(page):
    page.get_by_role("button", name="Run", exact=True).click()


def stored_job(page, service):
    """The job that was just run, as the service understood it."""
    expect(page.locator("#status")).to_have_text("succeeded")
    return service.http("GET", f"/api/v1/jobs/{page.url.rpartition('/')[2][:32]}/document").json()


def hold_back_answers(page):
    """The answer beside a form never comes, so a test of the form alone waits for no solver."""
    page.add_init_script(
        """const send = fetch;
        window.fetch = (to, ...rest) => (`${to}`.endsWith("/answers") ? new Promise(() => {}) : send(to, ...rest));"""
    )
