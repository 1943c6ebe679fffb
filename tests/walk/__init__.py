"""A random walk over the page, and what it stands on."""

import pytest

pytest.register_assert_rewrite("tests.walk.agreement", "tests.walk.tab")
