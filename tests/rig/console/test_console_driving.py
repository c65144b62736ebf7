import pytest

from rig import InputError, PatrigError, open_run, reduce
from rig._console.details import Details, sequences_for


def test_outputs_are_set_only_when_started_and_within_range(bench):
    rig = bench("torque-meter")
    with pytest.raises(PatrigError, match="not been started"):
        rig.desk.set("feed_pump", "30")
    rig.run_at(speed="1400,5", load="50")
    assert rig.plant.truth()["speed"] * 60 == pytest.approx(1400.5, rel=0.01)
    for name, text in (("feed_pump", "51"), ("speed", "2300"), ("load", ""), ("feed_drive", "go")):
        with pytest.raises(InputError):
            rig.desk.set(name, text)


def test_stop_holds_until_it_is_acknowledged(bench, until):
    rig = bench("scaled-arm")
    desk = rig.desk
    desk.begin(Details())
    rig.run_at(feed_pump="38")
    desk.take_point()
    rig.do(desk.stop)
    until(lambda: abs(rig.plant.truth()["flow"]) < 1e-3 and desk.stopping.seen_through)
    assert desk.stopping.outcome == "The safe values are confirmed."
    assert desk.recording and not desk.points
    with pytest.raises(PatrigError, match="acknowledge"):
        desk.start_rig()
    desk.acknowledge()
    assert not desk.station.driving.running
    rig.run_at(feed_pump="38")
    assert rig.plant.truth()["flow"] > 0.04


def test_stop_reaches_a_rig_that_was_started_elsewhere(bench, until, mocker):
    mocker.patch("rig.Simulation.rest")
    rig = bench("scaled-arm")
    rig.wait(10)
    assert rig.plant.truth()["flow"] > 0.04  # opening the console moved nothing
    rig.desk.stop()
    until(lambda: abs(rig.plant.truth()["flow"]) < 1e-3)


def test_a_runaway_trips(bench, until):
    rig = bench("scaled-arm")
    rig.run_at(feed_pump="45")
    rig.plant.reject_load()
    assert "over its limit" in until(lambda: rig.desk.station.driving.tripped)
    until(lambda: abs(rig.plant.truth()["flow"]) < 1e-3)


def test_a_stop_that_is_not_confirmed_says_so_and_can_be_repeated(bench, until):
    rig = bench("scaled-arm")
    desk = rig.desk
    rig.run_at(feed_pump="38")
    rig.plant.servers["line"].inject("exception", device="drive", count=None)
    desk.stop()
    until(lambda: desk.stopping.seen_through)
    assert desk.stopping.outcome.startswith("STOP THE RIG BY HAND")
    assert rig.frame().devices["drive"].tone == "bad"
    rig.plant.servers["line"].clear()
    desk.stop()
    until(lambda: not desk.stopping.danger)


def test_sequences_are_those_beside_the_rig_and_those_shipped_for_it(scaled_arm):
    assert list(sequences_for(scaled_arm)) == ["short", "scaled-arm-curve"]


def test_a_sequence_asks_pauses_and_takes_typed_readings(bench, scaled_arm, until):
    rig = bench(scaled_arm)
    desk = rig.desk
    desk.station.simulation = None  # as on a real rig, nobody else reads the dials
    desk.begin(Details(), "short")
    sequencing = desk.sequencing
    question = until(lambda: sequencing.question)
    assert "130 mm orifice plate" in question.text
    sequencing.paused.set()
    sequencing.confirm(question)
    truths = []
    for number in (1, 2):
        until(lambda: desk.taking.waiting)
        rig.wait(10)
        truths.append(rig.plant.truth())
        rig.type()
        desk.taking.store()
        until(lambda number=number: len(desk.points) == number)
        if number == 1:
            until(lambda: sequencing.progress.stage == "paused")
            rig.wait(20)
            assert rig.plant.truth()["flow"] == pytest.approx(truths[0]["flow"], rel=0.02)
            sequencing.paused.clear()
    until(lambda: not desk.jobs.doing)

    results = reduce(desk.path)
    assert results.run.status == "complete"
    for point, truth in zip(results.points, truths, strict=True):
        assert point["efficiency"].value == pytest.approx(truth["efficiency"], rel=0.05)


def test_closing_at_a_prompt_seals_the_run(bench, scaled_arm, until):
    desk = bench(scaled_arm).desk
    desk.begin(Details(), "short")
    until(lambda: desk.sequencing.question)
    desk.close()
    assert open_run(desk.path).status == "aborted"
    assert not desk.station.driving.running
