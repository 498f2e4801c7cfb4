# SPDX-License-Identifier: GPL-3.0-or-later
import pytest

pytest.register_assert_rewrite("support")
