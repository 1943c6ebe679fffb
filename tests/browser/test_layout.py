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


def test_the_boxes_of_a_row_stay_in_line_under_a_long_label(user):
    user.open("Forest")
    user.open_parts("money")
    price = user.field("Stumpage price per m³")
    user.page.locator("#money-fields label", has_text="Currency").evaluate(
        "label => label.append(' of all the prices and costs in the plan')"
    )
    boxes = [price, user.page.locator("#money-fields input").nth(1)]
    assert len({one.bounding_box()["y"] for one in boxes}) == 1


def test_on_a_tablet_the_header_does_not_cover_the_tabs(visit):
    user = visit(width=820, height=1180)
    user.open("Forest over time")
    user.page.locator("#tab").evaluate("tabs => tabs.scrollIntoView()")
    header = user.page.locator("header").bounding_box()
    assert user.page.locator("#tab").bounding_box()["y"] >= header["y"] + header["height"]


def test_a_solve_from_the_foot_of_the_form_opens_on_its_headline(user):
    user.open("Forest")
    user.open_parts()
    user.type("Minimum felling age (years)", "6")
    assert user.page.evaluate("scrollY") > 300
    user.solve()
    expect(user.headline).to_be_in_viewport(ratio=1)
