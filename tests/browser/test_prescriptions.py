"""The sample of prescriptions in Chromium."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.test_accessibility import violations


@pytest.mark.long
def test_value_against_dead_wood_is_clicked_through_like_value_against_supply(user, tmp_path):
    user.load_sample("Simulated holding")
    user.open("Choose")
    user.solved()
    user.pick("What to weigh against value", "Dead wood")
    user.solved()

    def dead_wood(number):
        user.click_point("frontier", number)
        assert user.plan == number
        periods = pd.read_excel(user.download("xlsx", tmp_path), "By period", engine="openpyxl")
        return periods.filter(like="Dead wood").iloc[:, 0].mean()

    assert dead_wood(2) < dead_wood(8)
    user.open("Schedule")
    user.cell("S01", "stand").click()
    expect(user.page.locator("#alternatives")).to_contain_text("fell 2042")
    assert violations(user) == []
