from contextlib import contextmanager

from mss_app.history import signals
from mss_app.history.models import Case, Import
from mss_app.hospital.models import Setup
from mss_app.refusals import Refusal
from simulation.messages import Message
from tests.support.exports import HEADER, text_file

LOG = ["Fall;ITS von;ITS bis;Aufnahmeart", "M1;13.02.2025 10:00;15.02.2025 10:00;konservativ"]


@contextmanager
def listening(signal, answer=lambda: None):
    heard = []

    def receiver(**sent):
        heard.append(sent)
        return answer()

    signal.connect(receiver)
    try:
        yield heard
    finally:
        signal.disconnect(receiver)


def test_a_log_in_several_files_comes_alone_is_previewed_handed_over_and_taken_back(user):
    files = [text_file(*LOG), text_file("in,out", "2025-02-20,2025-02-21", name="more.csv")]
    with listening(signals.icu_log_previewed, lambda: [Message("Look here.")]):
        page = user.upload(icu_log=files)
    assert all(text in page for text in ("Ready to import", "Without surgery", "Look here."))
    with listening(signals.icu_log_imported) as heard:
        assert "The import is complete" in user.confirm()
    source = Import.objects.get()
    assert heard[0]["stays"]["case_id"].tolist() == ["M1", ""]
    assert (heard[0]["source"], source.icu_stays, str(source.last)) == (source, 2, "2025-02-20")
    with listening(signals.import_removed) as heard:
        user.takes_back(source)
    assert heard[0]["source"] == source


def test_a_log_that_is_refused_while_storing_takes_the_history_with_it(user):
    def refuse():
        raise Refusal(Message("No such ICU."))

    user.upload(history=[HEADER, "1,ENT,2025-02-03,,elective,1,1"], icu_log=LOG)
    with listening(signals.icu_log_imported, refuse):
        assert "No such ICU." in user.confirm()
    assert not Case.objects.exists()


def test_the_questions_about_a_log_are_asked_like_those_about_a_history(user):
    page = user.upload(icu_log=["in,Raus,admission type", "03/02/2025,04/02/2025,K"])
    assert "no column for “ICU discharge”" in page
    page = user.correct({"Which column of icu_log.csv holds “ICU discharge”?": "Raus"})
    assert "icu_log.csv has dates such as" in page
    assert "is not known: K" in user.correct({"How are the dates written?": "dmy"})
    assert "is not known" not in user.correct({"K": "medical"})


def test_movements_with_patients_without_surgery_give_the_log_too(user):
    page = user.upload(
        history=["case,specialty,date", "1,ENT,2025-02-03"],
        movements=["case,unit,in,out", *(f"{n},ICU,2025-02-03,2025-02-05" for n in "1M")],
    )
    assert "no separate log is needed" in page
    with listening(signals.icu_log_imported) as heard:
        user.confirm()
    assert heard[0]["stays"]["admission_type"].tolist() == ["elective surgery", "medical"]


def test_stays_are_not_stored_in_an_unset_time_zone_without_a_word(user):
    Setup(pk=1, time_zone="UTC").save()
    assert "time zone is still UTC" in user.upload(icu_log=LOG)
    Setup.objects.update(time_zone="Europe/Berlin")
    assert "time zone is still UTC" not in user.upload(icu_log=LOG)
