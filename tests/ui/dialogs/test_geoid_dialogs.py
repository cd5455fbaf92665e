import pytest
from PySide6.QtCore import Qt
from support.export_jobs import site_job
from support.geoid_grids import patch_file, write_tiff
from support.geoid_server import serving_geoids

from surveyheights.geoids.opening import open_grid_geoid
from surveyheights.jobs.job_file import save_job
from surveyheights.jobs.solution import solve
from surveyheights.ui.dialogs.geoid_library import GeoidLibrary
from surveyheights.ui.dialogs.grid_export_dialog import GridExportDialog, export_grid
from surveyheights.ui.parts import file_dialogs, messages
from surveyheights.ui.parts.tasks import ProgressDialog, wait_for_tasks


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    with serving_geoids(monkeypatch) as running:
        running.body = write_tiff(tmp_path / "served.tif").read_bytes()
        yield running


@pytest.fixture(autouse=True)
def told(monkeypatch):
    sentences = []
    monkeypatch.setattr(messages, "tell", lambda parent, text, tone="": sentences.append(text))
    return sentences


@pytest.fixture
def shown(qtbot):
    def show(dialog):
        qtbot.addWidget(dialog)
        dialog.show()
        wait_for_tasks()
        return dialog

    return show


@pytest.fixture
def press(qtbot):
    def click(button):
        qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
        wait_for_tasks()

    return click


def test_the_matching_ausgeoid_is_offered_downloaded_and_used(shown, press, server):
    dialog = shown(GeoidLibrary(None, "GDA94"))
    assert (dialog.table.selected_rows(), dialog.entry.key) == ([0], "ausgeoid09")
    assert not dialog.use_button.isEnabled()
    assert server.requests == []
    press(dialog.download_button)
    assert not dialog.download_button.isEnabled()
    press(dialog.use_button)
    assert dialog.chosen == "ausgeoid09"
    assert open_grid_geoid(dialog.chosen).info.gives_ahd


def test_the_other_gda_is_warned_of_and_elsewhere_a_world_geoid_is_offered(shown):
    dialog = shown(GeoidLibrary(None, "GDA2020"))
    dialog.table.selectRow(1)
    assert dialog.advice.tone == "warning"
    assert "AUSGeoid09 is for GDA94" in dialog.advice.text()
    assert shown(GeoidLibrary(None, "WGS 72")).entry.key == "egm2008"


def test_a_failed_download_says_how_to_add_the_file(shown, press, server, told):
    server.status = 404
    dialog = shown(GeoidLibrary(None, "GDA2020"))
    press(dialog.download_button)
    assert "Add file" in told[0]
    assert dialog.entry.status == "not installed"


def test_cancelling_a_download(shown, qtbot, server, told, user_home):
    server.cut_at, server.stalls = 100, True
    dialog = shown(GeoidLibrary(None, "GDA2020"))
    dialog.download_button.click()
    qtbot.waitUntil(lambda: bool(server.requests))
    dialog.findChild(ProgressDialog).cancel_button.click()
    wait_for_tasks()
    assert told == []
    assert not (user_home / "geoids").exists()


def test_an_unknown_file_is_added_and_then_named(shown, press, monkeypatch, tmp_path):
    monkeypatch.setattr(file_dialogs, "ask_open", lambda *_: patch_file(tmp_path, ".gsb"))
    dialog = shown(GeoidLibrary(None, "GDA2020"))
    press(dialog.add_button)
    assert "datum of this grid is unknown" in dialog.advice.text()
    assert dialog.model_box.isVisible()
    index = dialog.model_box.findData("ausgeoid2020")
    dialog.model_box.setCurrentIndex(index)
    dialog.model_box.activated.emit(index)
    wait_for_tasks()
    assert dialog.model_box.currentText() == "AUSGeoid2020"
    press(dialog.use_button)
    info = open_grid_geoid(dialog.chosen).info
    assert (info.source.name, info.datum) == ("patch.gsb", "GDA2020")


def test_the_window_exports_the_same_grid_as_the_command(
    shown, press, monkeypatch, tmp_path, told, run
):
    monkeypatch.setattr(file_dialogs, "ask_save", lambda *asked: tmp_path / asked[-1])
    job = site_job("order1", "egm2008")
    dialog = shown(GridExportDialog(None, solve(job).model, []))
    dialog.format_box.setCurrentIndex(dialog.format_box.findData("GTX"))
    dialog.spacing_box.setCurrentIndex(dialog.spacing_box.findData(15.0))
    assert not dialog.export_button.isEnabled()
    wait_for_tasks()
    assert "every 15 seconds" in dialog.summary.toPlainText()
    press(dialog.export_button)
    assert "site calibration" in told[0]
    save_job(job, tmp_path / "site.shjob")
    run("export", tmp_path / "site.shjob", "-o", tmp_path / "command.gtx", "--spacing", 15)
    assert dialog.written.read_bytes() == (tmp_path / "command.gtx").read_bytes()


def test_a_format_that_cannot_hold_blanks_is_refused_before_a_file_is_asked_for(shown):
    dialog = shown(GridExportDialog(None, solve(site_job("order3")).model, []))
    assert dialog.export_button.isEnabled()
    dialog.format_box.setCurrentIndex(dialog.format_box.findData("Carlson GSF"))
    assert "no way to say so" in dialog.problem.text()
    assert not dialog.export_button.isEnabled()
    dialog.outside_box.setCurrentIndex(dialog.outside_box.findData("keep"))
    wait_for_tasks()
    assert (dialog.problem.text(), dialog.export_button.isEnabled()) == ("", True)


def test_a_local_grid_is_refused_without_opening_the_dialog(qtbot, told):
    assert export_grid(None, solve(site_job(system="local")).model, []) is None
    assert "local grid cannot be exported" in told[0]
