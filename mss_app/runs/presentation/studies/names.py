"""What the studies are called, by their names in `quotas.studies`."""

from simulation.messages import Message

TITLES = {
    "beds": Message("What the quotas are worth in beds"),
    "waiting": Message("What a longer delay would buy"),
    "central": Message("Against a central planner"),
    "gamma": Message("More or fewer ICU blocks"),
    "generated": Message("Generated hospitals"),
}
QUESTIONS = {
    "beds": Message("Cancellations with more or fewer beds, with and without quotas."),
    "waiting": Message("Tighter and looser quotas. You can take any of them as a draft."),
    "central": Message("How much more would be gained if the specialties had no say."),
    "gamma": Message("How the number of ICU blocks changes the ICU's workload."),
    "generated": Message("Whether the findings hold for 64 other hospitals. This takes long."),
}
