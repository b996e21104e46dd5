import pytest


@pytest.mark.parametrize(
    ("rates", "sentence"),
    [("0.01", "First stop after 1024 time units"), ("0.01 0 0.01 0 0.01 0", "The system never stops")],
)
def test_the_form_takes_one_failure_rate_or_one_for_each_unit(service, page, rates, sentence):
    from playwright.sync_api import expect

    page.goto(f"{service.url}/new/consecutive?example")
    page.fill('input[name="failure_rate"]', rates)
    page.click(".submit-bar button.primary")
    expect(page.locator("#answer .sentence")).to_contain_text(sentence)
