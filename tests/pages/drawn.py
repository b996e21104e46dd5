"""Waiting for plots, which draw themselves after the page has loaded."""


def await_plots(page):
    page.wait_for_load_state("networkidle")
    page.wait_for_function(
        "() => [...document.querySelectorAll('.plot')].every(p => !p.clientWidth || p.querySelector('.xtick'))"
    )
