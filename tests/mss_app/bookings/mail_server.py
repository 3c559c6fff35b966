"""A mail server on a free loopback port, which speaks just enough SMTP."""

from email import message_from_bytes, policy
from socketserver import StreamRequestHandler, TCPServer


class MailServer(TCPServer):
    """Refuses every address at `unknown.example`."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Conversation)
        self.mails, self.calls, self.out_of_order = [], 0, False


class _Conversation(StreamRequestHandler):
    def handle(self):
        self.server.calls += 1
        self.say(b"421 Try later" if self.server.out_of_order else b"220 Ready")
        for line in self.rfile:
            match line[:4].upper():
                case b"RCPT" if b"@unknown.example" in line:
                    self.say(b"550 No such user")
                case b"DATA":
                    self.say(b"354 Go on")
                    text = b"".join(iter(self.rfile.readline, b".\r\n"))
                    self.server.mails.append(message_from_bytes(text, policy=policy.default))
                    self.say(b"250 Taken")
                case b"QUIT":
                    self.say(b"221 Goodbye")
                case _:
                    self.say(b"250 Fine")

    def say(self, answer):
        self.wfile.write(answer + b"\r\n")
