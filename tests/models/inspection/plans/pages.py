from playwright.sync_api import expect


def open_form(page, service, model, example):
    page.goto(f"{service.url}/new/{model}?example={example}")
    expect(page.locator("#estimate")).to_contain_text("case")


def field(page, path):
    return page.locator(f'[name="{path}"]')


def submit(page, service):
    """Run the form, and return the parameters as the service understood them."""
    page.locator(".submit-bar button.primary").click()
    expect(page.locator("#status")).to_have_text("succeeded")
    return service.client.job(page.url.rpartition("/")[2]).wait().job["parameters"]
