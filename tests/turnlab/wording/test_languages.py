"""A study's own language, and the markup of its texts."""

from decimal import Decimal
from fractions import Fraction

import pytest

from analysis import InputError
from tests.support.room import Room
from tests.support.server import turnlab
from turnlab.wording import Wording, files, translating

APP = "route_choice"
RELEASED_HEADER = """\
# To change a text for this study, remove the # before it and edit it. New sessions use the change.
# Words in {braces} are filled in, **this** is bold, and \\n\\n starts a new paragraph of the consent.
"""
PROSE = "Dear *all*, [see](this) **{fee}**\n\n- or 1. _that_ \\* <b>"
AS_RELEASED = "<p>Dear *all*, [see](this) <strong>5</strong></p><p>- or 1. _that_ \\* &lt;b&gt;</p>"


def words_of(folder, language, text="", currency="EUR", places=2):
    (folder / "wording").mkdir(exist_ok=True)
    (folder / "wording" / f"{APP}.{language}.toml").write_text(text, "utf-8")
    return Wording.for_study(folder, APP, language, currency, places)


def consent(folder, text, header=""):
    return words_of(folder, "en", f"{header}[consent]\ntext = '''{text}'''").paragraph("consent.text", fee=5)


def test_a_translator_is_told_what_is_left(tmp_path):
    with pytest.raises(InputError, match="turnlab translate fr"):
        Wording.for_study(tmp_path, APP, "fr")
    assert turnlab("translate", "fr", "--dir", tmp_path).returncode == 0
    path = tmp_path / "wording" / "route_choice.fr.toml"
    english = {key: text for key, text in files.default_texts(APP, "en").items() if key != files.DECIMAL}
    assert files.untranslated(tmp_path, APP, "fr") == list(english)
    assert english.items() <= Wording.for_study(tmp_path, APP, "fr").texts.items()

    text = path.read_text("utf-8").replace('"Welcome"', '"Bienvenue"')
    text = text.replace('"Questionnaire"  # to translate', '"Questionnaire"')
    path.write_text(text.replace('agree = "I agree to take part"', "# mine"), "utf-16")
    words = Wording.for_study(tmp_path, APP, "fr-CA")
    assert (words.text("consent.title"), words.text("consent.agree")) == ("Bienvenue", "I agree to take part")
    assert {"consent.title", "questionnaire.title"}.isdisjoint(words.untranslated)
    assert {"consent.agree", "consent.text"} < set(words.untranslated)
    assert "English: page.next, " in translating.notice(words.untranslated, APP, "fr")

    assert translating.prepare(tmp_path, APP, "fr") == (path, 1)
    assert all(kept in path.read_text("utf-8") for kept in ("Bienvenue", "# mine", "I agree to take part"))
    assert translating.prepare(tmp_path, APP, "FR") == (path, 0)


def test_translating_a_shipped_language_offers_the_texts_that_are_new(tmp_path):
    words_of(tmp_path, "de", '[consent]\ntitle = "Hallo"\n# agree = "Ja"')
    path, added = translating.prepare(tmp_path, APP, "de")
    assert (
        added == len(files.default_texts(APP, "de")) - 2 and translating.prepare(tmp_path, APP, "de")[1] == 0
    )
    changed = Wording.for_study(tmp_path, APP, "de")
    assert changed.texts == files.default_texts(APP, "de") | {"consent.title": "Hallo"}
    assert not changed.untranslated and "# decline = " in path.read_text("utf-8")


@pytest.mark.parametrize(("app", "language"), [(APP, "French"), (APP, "../fr"), ("roads", "fr")])
def test_translate_refuses_what_is_no_language_or_app(tmp_path, app, language):
    with pytest.raises(InputError, match=r"such as fr|--app"):
        translating.prepare(tmp_path, app, language)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("language", "currency", "amount", "number", "money"),
    [
        ("en", "EUR", "1205.03", "-12345.5", "1205.03 EUR"),
        ("de", "EUR", "1205.03", "-12345,5", "1205,03 EUR"),
        ("en-GB", "GBP", "1205.03", "-12,345.5", "£1,205.03"),
        ("fr", "EUR", "1205.03", "-12 345,5", "1 205,03 €"),
        ("fr", "EUR", "0.125", "-12 345,5", "0,125 €"),
        ("pt-BR", "BRL", "5.00", "-12.345,5", "R$ 5,00"),
        ("ja", "JPY", "504", "-12,345.5", "￥504"),
        ("qqq", "EUR", "5.00", "-12,345.5", "€5.00"),
    ],
)
def test_numbers_and_money_follow_the_language(tmp_path, language, currency, amount, number, money):
    words = words_of(tmp_path, language, currency=currency, places=0 if currency == "JPY" else 2)
    shown = words.number(Fraction(-24691, 2)), words.money(Decimal(amount))
    assert [" ".join(text.split()) for text in shown] == [number, money]


def test_the_direction_follows_the_language(tmp_path):
    directions = [words_of(tmp_path, language).direction for language in ("ar", "he", "fa-IR", "fr", "qqq")]
    assert directions == ["rtl", "rtl", "rtl", "ltr", "ltr"]


def test_texts_are_markdown_without_html(tmp_path):
    shown = consent(tmp_path, "# Data\n\n- **{fee}** for *you*\n- [more](https://example.org/?a=1&b=2)")
    assert shown.replace("\n", "") == (
        "<h2>Data</h2><ul><li><strong>5</strong> for <em>you</em></li><li>"
        '<a href="https://example.org/?a=1&amp;b=2" target="_blank" rel="noopener noreferrer">'
        "more</a></li></ul>"
    )
    risky = consent(
        tmp_path, "<script>x</script>\n\n[a](javascript:alert(1)) ![b](https://example.org/b.png)"
    )
    assert "<script" not in risky and "<img" not in risky and 'href="java' not in risky
    for prose in ("Spieler*innen und Leiter*innen", "2. Teil", "3 * 4 * 5"):
        assert consent(tmp_path, prose) == f"<p>{prose}</p>"
    assert consent(tmp_path, "共有**{fee}轮。**请") == "<p>共有<strong>5轮。</strong>请</p>"


def test_texts_of_the_first_release_read_as_they_did(tmp_path):
    stored = Wording(Room().log[0]._replace(wording={"consent.text": PROSE}))
    assert stored.paragraph("consent.text", fee=5) == AS_RELEASED
    assert consent(tmp_path, PROSE, RELEASED_HEADER) == AS_RELEASED
    files.offer_to_edit(tmp_path)
    assert Wording.for_study(tmp_path, APP, "en").paragraph("consent.text", fee=5) == AS_RELEASED


def test_an_unedited_file_of_the_first_release_takes_markdown_from_now_on(tmp_path):
    words_of(tmp_path, "en", RELEASED_HEADER + '[consent]\n# title = "*Hello*"')
    files.offer_to_edit(tmp_path)
    edited = (tmp_path / "wording" / f"{APP}.en.toml").read_text("utf-8").replace("# title", "title")
    assert words_of(tmp_path, "en", edited).html("consent.title") == "<em>Hello</em>"


@pytest.mark.parametrize(
    ("header", "as_released"), [("", True), (RELEASED_HEADER, True), (files.MARKUP, False)]
)
def test_a_released_studys_file_reads_as_it_did_even_without_its_header(tmp_path, header, as_released):
    consent(tmp_path, PROSE, header)
    for _ in range(2):
        files.keep_plain(tmp_path)
        files.offer_to_edit(tmp_path)
    assert (
        Wording.for_study(tmp_path, APP, "en").paragraph("consent.text", fee=5) == AS_RELEASED
    ) == as_released
    assert (tmp_path / "wording" / f"{APP}.en.toml").read_text("utf-8").count("# Words in") == 1
