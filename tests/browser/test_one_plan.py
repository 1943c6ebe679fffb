"""The page against the server, where only a browser can tell."""

import re

from playwright.sync_api import expect


def test_the_dot_that_a_moved_plan_came_from_goes_back_to_it(user):
    number, before = user.plan, user.headline.inner_text()
    user.edit("E14", "harvest_time", "2033")
    expect(user.headline).to_contain_text("Adjusted plan")
    user.click_point("frontier", number)
    assert user.headline.inner_text() == before
    expect(user.message).to_contain_text(f"Plan {number} had stand E14 moved by hand")


def test_an_edit_that_does_not_reach_the_server_says_so_and_is_taken_back(user):
    number, before = user.plan, user.headline.inner_text()
    date = user.cell("E14", "harvest_time").inner_text()
    user.page.context.set_offline(True)
    user.edit("E14", "harvest_time", "2033")
    expect(user.page.locator("#cut-off")).to_contain_text("your last change was not saved")
    expect(user.page.locator("#cut-off")).to_be_visible()
    # Its neighbour was fetched ahead, so the page can draw it alone.
    user.page.click("#next-plan")
    expect(user.headline).to_contain_text(f"Plan {number + 1} of")
    # It tells the server only after drawing, and that too must fail.
    user.settle()

    user.page.context.set_offline(False)
    expect(user.message).to_contain_text("Changes made while it was away are lost")
    user.settle()
    expect(user.page.locator("#cut-off")).to_be_hidden()
    assert (user.headline.inner_text(), user.cell("E14", "harvest_time").inner_text()) == (before, date)
    user.problems[:] = [
        one for one in user.problems if not re.search("DISCONNECTED|server did not respond", one)
    ]


def test_in_3d_a_click_chooses_the_plan_that_the_tooltip_names(user):
    user.page.get_by_text("Both (3D)").click()
    user.solved()
    named = []
    for number in (40, 90, 150):
        x, y = user.in_space(number)
        user.page.mouse.move(x + 20, y + 20)
        user.page.mouse.move(x + 4, y + 3, steps=3)
        user.page.wait_for_timeout(600)
        named.append(
            int(
                re.search(
                    r"Plan (\d+)", user.page.locator("#frontier .hovertext .line").first.text_content()
                )[1]
            )
        )
        user.page.mouse.down()
        user.page.mouse.up()
        user.settle()
        assert user.plan == named[-1]
    assert len(set(named)) == 3


def test_a_long_id_is_read_whole_in_the_schedule(user, write):
    rows = "".join(f"Boa Esperança/00{k},4,{k + 5},{12 + k},1100,{10 + k}\n" for k in range(1, 4))
    user.upload(write(f"stand,area,age,dominant_height,trees,basal_area\n{rows}"))
    user.solve()
    cell = user.cell("Boa Esperança/002", "stand")
    assert cell.evaluate(
        "cell => [cell, ...cell.querySelectorAll('*')].every(one => one.scrollWidth <= one.clientWidth + 1)"
    )
