import gettext

import pytest
from django.conf import locale
from django.template import Context, Engine
from django.utils.translation import override

from scripts.translations import GERMAN, ROOT, load, main, save

CODE = """
refusal = Message("%(room)s is " "taken", room=Message("a room"))
"""
PAGE = """
<p>{% translate "100% sure" %}
  <b>{% translate "Cancel" context "a booking" %}</b>
 {% blocktranslate trimmed count beds=2 %}
   One bed
 {% plural %}
   {{ beds }} beds,
   50% free
 {% endblocktranslate %} it's {{ missing|default:_("none") }}
"""
IN_GERMAN = {
    "%(room)s is taken": "%(room)s ist belegt",
    "a room": "ein Saal",
    "100%% sure": "100 %% sicher",
    "Cancel": "Absagen",
    ("One bed", "%(beds)s beds, 50%% free"): ("Ein Bett", "%(beds)s Betten, 50 %% frei"),
    "none": "nichts",
}


@pytest.fixture
def project(tmp_path):
    for name, text in {"quotas/rooms.py": CODE, "templates/page.html": PAGE, GERMAN: ""}.items():
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(text)
    main([], tmp_path)
    return tmp_path


def translate(project, texts):
    catalogue = load(project / GERMAN)
    catalogue.fuzzy = False
    for message in list(catalogue)[1:]:
        message.string = texts[message.id]
    save(catalogue, project / GERMAN)


def test_a_template_finds_every_text_that_was_extracted_from_it(project, settings):
    translate(project, IN_GERMAN)
    assert main(["--check"], project) == 0
    settings.LOCALE_PATHS = [project / "mss_app/locale"]
    with override("de"):
        page = Engine(builtins=["django.templatetags.i18n"]).from_string(PAGE).render(Context())
    assert " ".join(page.split()) == (
        "<p>100 % sicher <b>Absagen</b> 2 Betten, 50 % frei it's nichts"
    )


def test_the_check_fails_on_a_new_text_and_changes_nothing(project, capsys):
    translate(project, IN_GERMAN)
    before = (project / GERMAN).read_bytes()
    (project / "quotas/new.py").write_text('Message("Brand new")')
    assert main(["--check"], project) == 1
    assert "Not translated: Brand new" in capsys.readouterr().out
    assert (project / GERMAN).read_bytes() == before


@pytest.mark.parametrize("wrong", ["%(saal)s ist belegt", "%(room)d", "belegt", "%(room)s 5 %"])
def test_the_check_fails_on_a_wrong_placeholder(project, capsys, wrong):
    translate(project, IN_GERMAN | {"%(room)s is taken": wrong})
    assert main(["--check"], project) == 1
    assert "Other placeholders: %(room)s is taken" in capsys.readouterr().out


def test_the_catalogue_changes_no_word_that_django_shows():
    django = gettext.translation("django", locale.__path__[0], ["de"])
    shared = {
        message.id: message.string
        for message in list(load(ROOT / GERMAN))[1:]
        if not message.context and message.id in django._catalog
    }
    assert "Monday" in shared
    changed = {english for english in shared if shared[english] != django.gettext(english)}
    # Django has these two only beside a stored file, which no form of ours shows.
    assert changed <= {"Change", "Clear"}
