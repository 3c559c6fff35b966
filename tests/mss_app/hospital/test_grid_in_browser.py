import pytest
from django.urls import reverse
from playwright.sync_api import expect

from mss_app.accounts.actors import SYSTEM
from mss_app.hospital.schedule import load_schedule, replace_schedule
from simulation.schedule import Block, Part, Schedule
from tests.support.browser import TABLET, assert_accessible, log_in
from tests.support.hospital import SMALL_SCHEDULE
from tests.support.plans import make_draft

pytestmark = pytest.mark.slow

URL = "/hospital/schedule/"


@pytest.fixture
def editor(page, manager, specialties):
    log_in(page, manager)
    page.goto(URL)
    return page


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def centre(element):
    element.scroll_into_view_if_needed()
    box = element.bounding_box()
    return {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}


def saved_changes(page):
    """The blocks that saving adds to the small schedule, and the rooms' days that it empties."""
    button(page, "Save the schedule").click()
    expect(page.get_by_text("The schedule is saved.")).to_be_visible()
    blocks = set(load_schedule().blocks)
    emptied = {(b.room, b.day) for b in SMALL_SCHEDULE.blocks} - {(b.room, b.day) for b in blocks}
    return blocks - set(SMALL_SCHEDULE.blocks), emptied


def test_blocks_are_assigned_cleared_split_moved_and_swapped_by_mouse(editor):
    button(editor, "OR 1, Monday: Cardiac").drag_to(button(editor, "OR 2, Monday: General"))
    button(editor, "Assign Urology").drag_to(button(editor, "OR 1, Tuesday: Cardiac"))
    button(editor, "OR 3, Thursday: Urology").click()
    button(editor, "OR 3, Friday: Urology").click(modifiers=["Shift"])
    button(editor, "Clear").click()
    button(editor, "OR 1, Friday: Cardiac").click()
    button(editor, "Split in halves").click()
    button(editor, "Assign General").click()
    half = button(editor, "OR 1, Friday, afternoon: General")
    half.drag_to(button(editor, "OR 3, Friday: not used"))
    expect(button(editor, "Assign Cardiac")).to_contain_text("3.5 (-1.5)")
    assert_accessible(editor)
    assert saved_changes(editor) == (
        {
            Block("OR 1", 0, "General"),
            Block("OR 2", 0, "Cardiac"),
            Block("OR 1", 1, "Urology"),
            Block("OR 1", 4, "Cardiac", Part.MORNING),
            Block("OR 3", 4, "General", Part.AFTERNOON),
        },
        {("OR 3", 3)},
    )


def test_the_keyboard_alone_does_the_same(editor):
    button(editor, "OR 1, Monday: Cardiac").focus()
    for keys in (
        "Space ArrowDown Space",
        "ArrowUp ArrowRight u r",
        "ArrowRight Enter ArrowDown Enter",
        "End / g",
        "PageDown Shift+ArrowLeft Delete",
        "Home Delete Control+z Control+y Control+z",
        "Control+c ArrowUp ArrowRight Control+v",
        "Space ArrowRight Escape",
    ):
        for key in keys.split():
            editor.keyboard.press(key)
    expect(button(editor, "OR 2, Wednesday: General")).to_be_focused()
    assert saved_changes(editor) == (
        {
            Block("OR 1", 0, "General"),
            Block("OR 2", 0, "Cardiac"),
            Block("OR 1", 1, "Urology"),
            Block("OR 1", 2, "General"),
            Block("OR 1", 4, "Cardiac", Part.MORNING),
            Block("OR 1", 4, "General", Part.AFTERNOON),
            Block("OR 2", 1, "Urology"),
        },
        {("OR 3", 3), ("OR 3", 4)},
    )


def test_a_finger_taps_to_edit_and_drags_only_a_selected_block(editor):
    editor.set_viewport_size(TABLET)
    screen = editor.context.new_cdp_session(editor)
    screen.send("Emulation.setTouchEmulationEnabled", {"enabled": True})

    def touch(first, *further):
        start, *rest = (centre(button(editor, name)) for name in (first, *further))
        steps = [("touchStart", [start]), *(("touchMove", [at]) for at in rest), ("touchEnd", [])]
        for kind, points in steps:
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    for name in ("OR 1, Monday: Cardiac", "Move or swap", "OR 2, Monday: General"):
        touch(name)
    for name in ("OR 3, Monday: Urology", "Clear", "OR 1, Tuesday: Cardiac", "Assign Urology"):
        touch(name)
    touch("OR 1, Tuesday: Urology", "OR 2, Tuesday: General", "OR 3, Monday: not used")
    expect(button(editor, "OR 3, Monday: Urology")).to_be_visible()
    touch("OR 1, Friday: Cardiac", "OR 2, Friday: General", "OR 3, Friday: Urology")
    assert saved_changes(editor) == (
        {Block("OR 1", 0, "General"), Block("OR 2", 0, "Cardiac")},
        {("OR 1", 1)},
    )


def test_weeks_are_added_copied_and_brought_back_by_undo(editor):
    editor.get_by_label("Length of the cycle").select_option("3")
    editor.get_by_label("Show Saturday and Sunday").check()
    button(editor, "OR 1, Monday of week 1: Cardiac").click()
    button(editor, "Move or swap").click()
    button(editor, "Week 2").click()
    button(editor, "OR 1, Sunday of week 2: not used").click()
    button(editor, "Copy to week 3").click()
    editor.get_by_label("Length of the cycle").select_option("1")
    expect(button(editor, "Week 2")).to_be_hidden()
    button(editor, "Undo").click()
    added, emptied = saved_changes(editor)
    assert emptied == {("OR 1", 0)}
    assert {block.day for block in added if block.room == "OR 1"} == {
        *(7, 8, 9, 10, 11, 13),
        *(14, 15, 16, 17, 18, 20),
    }


def test_leaving_asks_first_only_while_there_are_unsaved_changes(editor):
    button(editor, "OR 1, Monday: Cardiac").click()
    button(editor, "Clear").click()
    expect(editor.get_by_text("Not saved yet")).to_be_visible()
    asked = []
    editor.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.dismiss()))
    editor.get_by_role("link", name="Add rooms").click()
    button(editor, "Undo").click()
    expect(editor.get_by_text("Not saved yet")).to_be_hidden()
    editor.get_by_role("link", name="Add rooms").click()
    editor.wait_for_url("**/rooms/")
    assert asked == ["beforeunload"]


def test_forty_rooms_keep_days_and_specialties_in_view_and_names_stay_text(editor):
    names = [f"<b>Specialty</b> {number}" for number in range(20)]
    blocks = (Block(f"OR {n}", day, names[n % 20]) for n in range(1, 41) for day in range(28))
    replace_schedule(Schedule(tuple(blocks), weeks=4), by=SYSTEM)
    editor.reload()
    editor.locator(".slot").first.click()
    for key in ("End", *["PageDown"] * 4):
        editor.keyboard.press(key)
    last = editor.locator(".slot:focus")
    expect(last).to_have_accessible_name(f"OR 40, Sunday of week 1: {names[0]}")
    expect(last).to_have_text(names[0])
    for element in (last, editor.locator("th", has_text="Sunday"), editor.locator(".palette")):
        expect(element).to_be_in_viewport()


def test_no_swap_changes_how_many_blocks_a_specialty_has(editor):
    """Every pair of slots among whole, split, half-used and free days."""
    totals = editor.evaluate(
        """async () => {
          const { Layout } = await import("/static/js/hospital/layout.js");
          const held = [[0, 1, "full"], [1, 2, "am"], [1, 3, "pm"], [2, 4, "pm"], [3, 5, "full"]];
          const blocks = held.map((block) => [1, ...block, true, false]);
          const start = Layout.parse(JSON.stringify({ weeks: 1, blocks }));
          const slots = [0, 1, 2, 3, 4].flatMap((day) => start.slots({ room: 1, day }));
          return slots.filter((slot) => start.at(slot)).flatMap((from) => slots.map((to) => {
            const layout = start.copy();
            layout.swap(from, to);
            return layout.blocks().map((b) => [b.specialty, b.part === "full" ? 1 : 0.5]).sort();
          }));
        }"""
    )
    assert totals == [[[1, 1], [2, 0.5], [3, 0.5], [4, 0.5], [5, 1]]] * 35


def test_in_a_draft_type_and_pin_are_words_that_move_with_their_block(editor, history):
    editor.goto(reverse("plans:draft", args=[make_draft().pk]))
    editor.get_by_label("the type of each block").click()
    button(editor, "OR 1, Monday: Cardiac, ICU block").click()
    for key in ("+", "*", "Space", "ArrowDown", "Space"):
        editor.keyboard.press(key)
    moved = button(editor, "OR 2, Monday: Cardiac, ward block, pinned")
    expect(moved).to_have_text("Cardiac ward block · pinned")
    assert_accessible(editor)
