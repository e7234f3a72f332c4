import numpy as np
import pytest

from citywright.core.city.settings import Settings
from citywright.core.city.settings.locales import locales
from citywright.core.errors import CitywrightWarning
from citywright.core.features.materials import lettering
from citywright.core.features.materials.boards import BOARDS, board_colours, board_of, sign_uvs
from citywright.core.features.materials.catalogue import Material, paint_material
from citywright.core.features.materials.lettering import joined, lettered
from citywright.core.features.materials.sampling import sample_surface
from citywright.core.features.materials.signs import has_font, sign_words, signs


def test_every_region_has_a_word_for_every_board():
    for language in {each.language for each in locales().values()}:
        assert len(set(sign_words()[language])) == BOARDS, language
    assert sign_words()["de"][board_of("pharmacy")] == "APOTHEKE"


def test_every_letter_has_a_glyph_of_its_own():
    pytest.importorskip("bpy")
    assert all(map(has_font, sign_words()))
    words = [word for each in sign_words().values() for word in each]
    letters = {letter for word in words for letter in joined(word)} - {" "}
    # A font draws all that it lacks as one box, as it does these two.
    missing = {lettered(each, 16).tobytes() for each in ("\u0e01", "\U00013000")}
    assert [each for each in letters if lettered(each, 16).tobytes() in missing] == []


def test_arabic_letters_take_the_forms_of_unicodes_chart():
    assert joined("فندق") == "\ufed3\ufee8\ufeaa\ufed5"  # Initial, medial, final, isolated.
    assert joined("حلاق بن") == "\ufea3\ufefc\ufed5 \ufe91\ufee6"  # Lam and alef are one glyph.


def test_a_signs_uvs_show_its_board_with_all_its_letters():
    corners = sign_uvs(np.arange(BOARDS))

    def seen(across):
        shares = np.linspace(*across, 60)[:, None]
        left, right = corners[:, [0, 3]].mean(1), corners[:, [1, 2]].mean(1)
        uvs = left[:, None] + shares * (right - left)[:, None]
        colours = sample_surface(Material.SIGNS, uvs, 0.001).colour
        return np.abs(colours - board_colours(np.arange(BOARDS))[:, None]).max((1, 2))

    assert (seen((0, 0.01)) < 0.01).all()
    assert (seen((0.99, 1)) < 0.01).all()
    assert (seen((0.3, 0.7)) > 0.3).all()


def test_the_region_chooses_the_language():
    pytest.importorskip("bpy")
    looks = [Settings().updated({"buildings.region": it}) for it in ("britain", "france")]
    english, french = (paint_material(Material.SIGNS, each).colour for each in looks)
    assert french == signs(1024, "fr", night=False).colour != english


def test_without_its_font_a_language_gives_way_to_english_with_a_warning(monkeypatch):
    monkeypatch.setattr(lettering, "_font_file", lambda script: None)
    with pytest.warns(CitywrightWarning, match="BLENDER_SYSTEM_DATAFILES"):
        made = signs(256, "ja", night=False)
    assert made.colour == signs(256, "en", night=False).colour
    lettering._font.cache_clear()
