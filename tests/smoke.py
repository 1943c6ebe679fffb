"""See that the dashboard at the given address opens on its solved sample, styled, and writes a report."""

import sys

from playwright.sync_api import expect, sync_playwright

from tests import chromium

if __name__ == "__main__":
    with sync_playwright() as playwright:
        page = chromium.launch(playwright).new_page()
        page.goto(sys.argv[1])
        expect(page.locator("#headline")).to_contain_text("of 60", timeout=60_000)
        expect(page.locator("header")).to_have_css("position", "sticky")
        page.get_by_role("tab", name="Export").click()
        with page.expect_download(timeout=60_000) as download:
            page.click("#download-html")
        assert "The decision" in download.value.path().read_text(encoding="utf-8")
    print("The installed dashboard serves its sample.")
