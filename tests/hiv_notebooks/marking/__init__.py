import pytest

pytest.importorskip("nbgrader", reason="marking needs nbgrader (the teach extra)")
