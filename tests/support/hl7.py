"""ADT messages of our own making, and a plain sender for them."""

import re
import socket
from datetime import datetime, timedelta
from itertools import count

START = datetime.fromisoformat("2026-03-02")
NAME, BIRTH = "Zwölfmeier", "19470513"
_ids = count(1)


def hour(hours):
    return START + timedelta(hours=hours)


def stamp(moment):
    """Of a time, or of hours since `START`. A text stays as it is."""
    if moment is None or isinstance(moment, str):
        return moment or ""
    return f"{moment if isinstance(moment, datetime) else hour(moment):%Y%m%d%H%M%S}"


def segment(name, fields):
    return "|".join([name, *(str(fields.get(n, "")) for n in range(1, max(fields) + 1))])


def adt(trigger, ward="", at=None, *, case="C1", recorded=None, zbe=None, more=(), **given):
    """`msh15="AL"` or `pv1_45=3` set single fields. `zbe` is (id, start, end, action)."""
    recorded = stamp(at if recorded is None else recorded)
    fields = {
        "msh": {2: "KIS", 3: "HAUS", 6: recorded, 8: f"ADT^{trigger}", 9: next(_ids), 11: "2.5"},
        "evn": {1: trigger, 2: recorded, 6: stamp(at)},
        "pid": {3: "P77", 5: f"{NAME}^Änne", 7: BIRTH},
        "pv1": {2: "I", 3: ward and f"{ward}^12^1", 19: case},
    }
    fields["msh"] |= {1: "^~\\&", 10: "P"}
    for key, value in given.items():
        name, number = re.fullmatch(r"([a-z]{3}|pv1)_?(\d+)", key).groups()
        # MSH counts its separator as the first field.
        fields[name][int(number) - (name == "msh")] = stamp(value)
    lines = [segment(name.upper(), values) for name, values in fields.items()]
    if zbe:
        lines.append(f"ZBE|{zbe[0]}^KIS|{stamp(zbe[1])}|{stamp(zbe[2])}|{zbe[3]}")
    return "\r".join([*lines, *more]).encode()


def stream_of(stays, ward="ICU"):
    """For each (in, out): admitted to a ward, moved into the ICU and out again, discharged."""
    events = []
    for number, (came, left) in enumerate(stays):
        case, gap = f"S{number:05}", timedelta(hours=5)
        events += [(came - gap, "A01", "W1", case), (came, "A02", ward, case)]
        if left:
            events += [(left, "A02", "W2", case), (left + gap, "A03", "W2", case)]
    return [adt(kind, to, at, case=case) for at, kind, to, case in sorted(events)]


def jumbled(messages, random, *, reach=8, repeats=0.2):
    """Each message moves by up to `reach` places, and some come twice."""
    twice = [pair for pair in enumerate(messages) if random.random() < repeats]
    placed = [(n + random.uniform(0, reach), each) for n, each in (*enumerate(messages), *twice)]
    return [message for _, message in sorted(placed)]


def frame(message):
    return b"\x0b" + message + b"\x1c\r"


def code_of(answer):
    """MSA-1, or `None` where there is no answer."""
    return re.search(rb"\rMSA.(\w\w)", answer)[1].decode() if answer else None


class Sender:
    def __init__(self, port, tls=None):
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=120)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_hostname="127.0.0.1")
        self._unread = b""

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.socket.close()

    def answer(self):
        """The next one, or nothing once the connection is closed."""
        while b"\x1c\r" not in self._unread:
            if not (piece := self.socket.recv(4096)):
                return b""
            self._unread += piece
        answer, _, self._unread = self._unread.partition(b"\x1c\r")
        return answer

    def send(self, message):
        self.socket.sendall(frame(message))
        return code_of(self.answer())
