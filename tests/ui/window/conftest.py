import pytest
from support.main_window import Driver


@pytest.fixture
def user(qtbot, monkeypatch, user_home):
    driver = Driver(qtbot, monkeypatch)
    yield driver
    driver.finish()
    log = user_home / "errors.log"
    assert not log.exists(), log.read_text()
