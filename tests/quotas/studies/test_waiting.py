def test_a_longer_wait_buys_a_lower_peak_with_fewer_places(study):
    short, long = study("waiting", [14, 0], weeks=5000).run()["points"]
    assert [sum(point["icu_places"]["A"]) for point in (short, long)] == [4, 2]
    assert short["pooled_wait_days"] == 0 < long["pooled_wait_days"] <= long["max_wait_days"]
    assert long["peak"]["icu"]["change"] < short["peak"]["icu"]["change"] < 0


def test_limits_that_allow_the_same_places_are_optimised_once(study):
    waiting = study("waiting", [1, 2, 3], demand="steady")
    assert len(waiting.parts()) == 2
    assert [point["max_wait_days"] for point in waiting.run()["points"]] == [1, 2, 3]


def test_the_usual_limits_include_the_runs_own(study):
    assert 1.7 in study("waiting", max_wait_days=1.7).values
