"""These tests read the built site, so only `make check-site` collects them."""

import pytest

import built_site


@pytest.fixture(scope="session")
def site():
    with built_site.served() as address:
        yield address


@pytest.fixture(scope="session")
def browser():
    with built_site.chromium() as opened:
        yield opened


@pytest.fixture
def tab(browser, site):
    """A tab that fails its test on a script error, or a request that fails or leaves the site."""
    problems, opened = [], browser.new_page()

    def only_this_site(route):
        if route.request.url.startswith((site, built_site.SITE.as_uri())):
            route.continue_()
        else:
            problems.append(f"asked for {route.request.url}")
            route.abort()

    opened.route("**/*", only_this_site)
    opened.on("pageerror", lambda error: problems.append(error.message))
    opened.on("console", lambda note: note.type == "error" and problems.append(note.text))
    yield opened
    opened.close()
    assert problems == []
