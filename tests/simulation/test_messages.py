import json
from datetime import date

from simulation import Message


def test_a_stored_message_is_translated_later_with_the_messages_inside_it():
    message = Message("%(room)s is taken on %(day)s", room="100% OR", day=Message("Monday"))
    stored = Message.from_json(json.loads(json.dumps(message.to_json())))
    german = {"%(room)s is taken on %(day)s": "%(room)s ist am %(day)s belegt", "Monday": "Montag"}
    assert stored == message
    assert stored.render(german.get) == "100% OR ist am Montag belegt"


def test_numbers_and_dates_are_spelled_for_the_reader_and_names_are_left_alone():
    inner = Message("%(share).1f%% on %(day)s", share=12.34, day=date(2027, 1, 4))
    message = Message("%(name)s: %(most)g, %(inner)s.", name="OR 1.2 %s", most=0.5, inner=inner)
    stored = Message.from_json(json.loads(json.dumps(message.to_json())))
    assert str(stored) == "OR 1.2 %s: 0.5, 12.3% on 2027-01-04."
    german = stored.render(str, lambda day: f"{day:%d.%m.%Y}", ",")
    assert german == "OR 1.2 %s: 0,5, 12,3% on 04.01.2027."
