import pytest

from citywright.core.generate.streets.learned import forecast


@pytest.fixture(autouse=True)
def one_view(request, monkeypatch):
    """The other views would take most of these tests' time."""
    if not request.node.get_closest_marker("slow"):
        monkeypatch.setattr(forecast, "VIEWS", forecast.VIEWS[:1])
