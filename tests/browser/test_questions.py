"""A stranger's file reaches a frontier by answers given on the page."""

from playwright.sync_api import expect


def test_a_forest_of_ages_and_areas_alone_is_described_and_solved(user, write):
    user.upload(write("Rodal;Superficie;Edad\nA;4,5;12\nB;6;31\nC;3,2;44\nD;8;22\n"))
    expect(user.page.locator("#readiness")).to_contain_text("Not ready")
    # What has only been assumed is open, and the rest is one line each.
    expect(user.page.locator(".part[data-active] > h2 b")).to_contain_text(["Growth", "Money", "Charts"])
    expect(user.page.locator(".part.rules:not([data-active])")).to_contain_text("Minimum felling age 5.")
    user.pick("Unit of age", "years")
    user.pick("Growth source", "A crop that you describe")
    user.type("Usual felling age (years)", "40")
    user.type("Volume then (m³/ha)", "420")
    expect(user.page.locator("#crop-curve .scatterlayer .js-line").first).to_be_visible()
    expect(user.page.locator("#forest-summary")).to_contain_text("Ready to solve")
    user.solve()
    user.reload()
    user.open("Forest")
    expect(user.page.locator(".part.money .said")).to_contain_text("30 (assumed)")
    expect(user.page.locator(".part[data-active]")).to_have_count(0)


def test_a_slip_is_mended_by_one_click(user, write):
    rows = [
        f"S{k},{area},{age},{area * 9 * age}"
        for k, (area, age) in enumerate([(20, 10), (35, 20), (15, 30), (40, 25)])
    ]
    user.upload(write("\n".join(["stand,area,age,volume", *rows])))
    user.press("'volume' is in m3 in the stand")
    # 9 m³/ha a year over 110 ha, whose ages times areas add up to 2,350.
    expect(user.page.locator("#forest-summary")).to_contain_text("21,150")
