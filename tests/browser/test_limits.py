"""Limits in Chromium: removing them, remedying them, and reading what they cost."""

from playwright.sync_api import expect

# Six ripe stands of 10 ha at 300 m³/ha. Over three years, two a year give 6,000 m³.
FILES = {
    "stands.csv": "stand,area,age,curve\n" + "".join(f"{name},10,30,pine\n" for name in "ABCDEF"),
    "yields.csv": "curve,age,volume\npine,10,50\npine,30,300\npine,60,300\n",
}
SETTINGS = 'model = "estate"\nhorizon = 3\nperiod = 1\nmin_age = 20\nending_stock = 0\nprice = 30\n'
CUT_TITLES = """() => [...document.querySelectorAll('#choose .js-plotly-plot')].flatMap((plot) => {
    const frame = plot.getBoundingClientRect();
    const isCut = ({ left, right, top, bottom }) =>
        left < frame.left || right > frame.right || top < frame.top || bottom > frame.bottom;
    const titles = [...plot.querySelectorAll('.xtitle, .ytitle, .y2title')];
    return titles.filter((title) => isCut(title.getBoundingClientRect())).map((title) => title.textContent);
})"""


def load(user, folder, *limits):
    texts = FILES | {"settings.toml": SETTINGS + "".join(f"[[limits]]\n{limit}\n" for limit in limits)}
    for name, text in texts.items():
        (folder / name).write_text(text)
    user.upload(*(folder / name for name in texts))
    user.open_parts("rules")


def figures(user):
    return [line.split(" m³")[0].split()[-1] for line in user.page.locator(".limit p").all_inner_texts()]


def test_a_double_click_or_a_tab_that_is_out_of_date_removes_no_other_limit(user, tmp_path):
    load(user, tmp_path, *(f"at_least = {figure}" for figure in (1, 2, 3)))
    cross = user.page.locator(".limit button", has_text="✕").first
    # The second half of the double click comes after the next limit has moved up under the pointer.
    cross.click()
    user.settle()
    cross.hover()
    user.page.mouse.down(click_count=2)
    user.page.mouse.up(click_count=2)
    user.settle()
    assert figures(user) == ["2", "3"]

    other = user.page.context.new_page()
    other.goto(user.page.url)
    # Opening a project closes its parts, and fills in their summaries.
    expect(other.locator("#rules-said")).to_contain_text("2 limits")
    other.locator(".part.rules > h2 button").click()
    other.locator(".limit button", has_text="✕").first.click()
    expect(other.locator(".limit")).to_have_count(1)
    other.close()
    cross.click()
    expect(user.message).to_contain_text("changed or removed meanwhile")
    user.settle()
    assert figures(user) == ["3"]


def test_a_remedy_is_one_click_and_one_step_of_undo_and_every_cost_can_be_read(user, tmp_path):
    load(user, tmp_path, "at_least = 9000")
    user.page.click("#solve")
    user.press("Change to 6,000 m³ a year and solve")
    user.solved()
    expect(user.headline).to_contain_text("6,000 m³ a year")
    costs = user.page.locator("#explanations")
    expect(costs).to_contain_text("at least 6,000 m³ a year")
    # As long as a plan with many limits makes it.
    assert costs.evaluate("""(list) => {
        const more = Array.from({ length: 12 }, () => list.firstChild.cloneNode(true));
        list.append(...more);
        const bottom = (node) => node.getBoundingClientRect().bottom;
        const fits = bottom(more.at(-1)) <= bottom(list.parentNode);
        more.forEach((line) => line.remove());
        return fits;
    }""")
    user.open("Schedule")
    user.cell("A", "stand").click()
    expect(user.page.locator("#stand-reason")).to_contain_text("Stand A is first clearcut in ")
    user.open("Limits")
    expect(user.page.locator("#limits-summary")).to_contain_text("Kept, and only just in 3 of 3 periods")
    expect(user.page.locator("#limits-periods td")).to_have_text(["6,000"] * 6)
    user.press("Undo")
    user.open("Forest")
    assert figures(user) == ["9,000"]


def test_no_axis_title_is_cut_on_a_phone(visit):
    user = visit(width=360, height=740)
    expect(user.page.locator("#frontier .xtitle")).to_contain_text("lumpy")
    assert user.page.evaluate(CUT_TITLES) == []
