from playwright.sync_api import expect


def test_the_factors_and_the_sheet_fit_a_phone(loaded, serve, token, open_page):
    page = open_page(serve("--no-worker").url, 360, extra_http_headers={"Authorization": f"Bearer {token}"})
    page.goto("/sites/pit/safety")
    page.look()
    expect(page.locator("table")).to_contain_text("PZ-1")
    expect(page.locator(".chart").first).to_contain_text("Uplift of the floor · sand")
    expect(page.locator("main")).to_contain_text("by the end of “second lift” it needs 3.59")
    expect(page.locator("#lacking")).to_contain_text("checks.surcharge, clay.cu")
    page.get_by_role("link", name="Calculation sheet").click()
    page.get_by_text("Uplift of the floor").last.click()
    expect(page.locator("details[open]")).to_contain_text("P = 120")
    page.look()
    assert page.faults == []
    assert "FS = P/u" in loaded.get("/api/v1/sites/pit/sheet.txt").text
    assert loaded.get("/api/v1/sites/pit/sheet").json()["stages"][1]["name"] == "second lift"
