"""Why a message was not taken. No text here ever quotes the message."""

from enum import StrEnum


class Fault(StrEnum):
    NOT_HL7 = "not_hl7"
    TOO_LARGE = "too_large"
    SEVERAL = "several"
    NO_VISIT = "no_visit"
    NO_CASE = "no_case"
    BAD_CASE = "bad_case"
    BAD_TIME = "bad_time"
    DATABASE = "database"
    CRASH = "crash"


ON_THE_WIRE = {
    # With the code of HL7's table 0357.
    Fault.NOT_HL7: (100, "The frame does not begin with a readable MSH segment"),
    Fault.TOO_LARGE: (207, "The message is larger than 1 MB"),
    Fault.SEVERAL: (100, "The frame holds more than one message"),
    Fault.NO_VISIT: (100, "The PV1 segment is missing"),
    Fault.NO_CASE: (101, "The case number is missing in PV1-19 and PID-18"),
    Fault.BAD_CASE: (102, "The case number is too long or holds a control character"),
    Fault.BAD_TIME: (102, "The time of the event cannot be read"),
    Fault.DATABASE: (207, "The database does not answer. Send the message again"),
    Fault.CRASH: (207, "The receiver met an error of its own"),
}


class Unreadable(Exception):
    def __init__(self, fault: Fault) -> None:
        super().__init__(fault.value)
        self.fault = fault
