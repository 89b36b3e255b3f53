"""Settings for every test, the notebooks included."""

import os

import pytest

# Kernels inherit this. It makes each explorer take every control to both ends.
os.environ["HIV_NOTEBOOKS_BATCH"] = "test"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI everything is installed, so a skipped test is a failure."""
    report = yield
    if os.environ.get("CI") and report.skipped:
        report.outcome = "failed"
        report.longrepr = f"Skipped in CI: {report.longrepr}"
    return report
