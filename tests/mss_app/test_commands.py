import pytest

from mss_app.commands import ProductCommand
from simulation.messages import InputError, Message


class Refusing(ProductCommand):
    def handle(self, *args, **options):
        raise InputError(Message("%(cell)s is no date.\nCorrect it.", cell="\x1b[2J"))


def test_a_refusal_ends_with_status_2_and_cannot_steer_the_terminal(capsys):
    with pytest.raises(SystemExit) as ended:
        Refusing().run_from_argv(["icu-quotas", "refusing"])
    assert ended.value.code == 2
    assert capsys.readouterr().err == "Error: ?[2J is no date.\nCorrect it.\n"
