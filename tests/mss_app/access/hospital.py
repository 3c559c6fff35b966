ROUTES = {
    f"hospital:{name}": {"manager"}
    for name in (
        *("overview", "holidays", "schedule", "schedule_csv", "schedule_xlsx"),
        *("specialties", "new_specialty", "specialty", "specialty_state", "merge"),
        *("units", "new_icu", "new_ward", "unit", "unit_state"),
        *("rooms", "room", "room_state", "move_room"),
    )
}
