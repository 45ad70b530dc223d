import pytest

import grmkit as gk
from grmkit import files

SONGS = (files.shipped_folder() / "home-songs.txt").read_text("utf-8").splitlines()


@pytest.fixture(scope="module")
def bare():
    return gk.Cfg.load(files.shipped_folder() / "home.jsgf")


@pytest.fixture(scope="module")
def home(bare):
    return bare.bind("song", SONGS)


@pytest.mark.parametrize(
    ("text", "tags"),
    [
        ("turn on the kitchen light", "intent=switch room=kitchen state=on"),
        ("could you switch the lamp in the lounge off", "intent=switch room=living state=off"),
        ("turn all the lights off please", "intent=switch room=all state=off"),
        ("dim the hall lights to twenty five percent", "intent=dim percent=25 room=hall"),
        ("play ode to joy in the bedroom", "intent=play room=bedroom"),
        ("play in the hall of the mountain king", "intent=play"),
        ("play in the hall of the mountain king in the hall", "intent=play room=hall"),
        ("stop the music", "intent=stop"),
        ("skip this track", "intent=next"),
        ("set a timer for an hour and forty five minutes", "hours=1 intent=timer minutes=45"),
        ("start a timer for half an hour", "intent=timer minutes=30"),
        ("stop the timer", "intent=cancel"),
        ("set the heating to twenty one degrees", "degrees=21 intent=heat"),
    ],
)
def test_commands(home, text, tags):
    assert sorted(home.match(text).tags) == tags.split()


@pytest.mark.parametrize(
    "text", ["", "please", "play", "turn on the timer", "set a timer for two minute", "play ode to"]
)
def test_other_sentences(home, text):
    with pytest.raises(gk.NoMatch):
        home.match(text)


def test_the_songs_are_those_that_are_bound(bare, home):
    sentences = ["play ode to joy", "play greensleeves", "play some music"]
    assert bare.apply_many(sentences) == [None, None, sentences[2]]
    assert home.apply_many(sentences) == [sentences[0], None, sentences[2]]
    assert home.bind("song", ["greensleeves"]).apply_many(sentences) == [None, *sentences[1:]]


def test_each_sentence_has_one_parse_one_intent_and_no_slot_twice(home):
    for drawn in home.sample(300, seed=1):
        [parse] = home.parses(drawn.input, 2)
        slots = [tag.partition("=")[0] for tag in parse.tags]
        assert "intent" in slots
        assert len(set(slots)) == len(slots)
