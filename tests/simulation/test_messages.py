import json

from simulation import Message


def test_a_stored_message_is_translated_later_with_the_messages_inside_it():
    message = Message("%(room)s is taken on %(day)s", room="100% OR", day=Message("Monday"))
    stored = Message.from_json(json.loads(json.dumps(message.to_json())))
    german = {"%(room)s is taken on %(day)s": "%(room)s ist am %(day)s belegt", "Monday": "Montag"}
    assert stored == message
    assert stored.render(german.get) == "100% OR ist am Montag belegt"
