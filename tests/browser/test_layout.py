"""Nothing that must be read is cut off, covered or out of line, on a laptop or a tablet."""

from playwright.sync_api import expect

_IS_CUT = "field => field.scrollWidth > field.clientWidth"


def test_every_growth_source_can_be_read_where_it_is_asked_for(user, write):
    user.upload(write("stand,area,age\nA,2,9\nB,3,14\n", "stands.csv"))
    field = user.page.locator("#problems").get_by_role("textbox", name="Growth source")
    assert not field.evaluate(_IS_CUT)
    field.click()
    options = user.page.get_by_role("listbox").filter(visible=True).get_by_role("option")
    expect(options.nth(1)).to_have_text("Your own yield table")
    expect(options.last).to_be_in_viewport(ratio=0.9)
