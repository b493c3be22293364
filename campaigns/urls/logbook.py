from django.urls import path

from campaigns.views import cleanings, clocks, diary, entries

_BOOK, _CLOCKS = "campaigns/<int:campaign_id>/logbook/", "campaigns/<int:campaign_id>/clocks/"
_CLEANING, _PHOTO = "campaigns/cleanings/<int:cleaning_id>/", "campaigns/photos/<int:photo_id>/"

urlpatterns = [
    path(_BOOK, diary.logbook, name="campaign-logbook"),
    path(f"{_BOOK}day/", diary.edit_day, name="campaign-day"),
    path(f"{_BOOK}check/", diary.sign_off, name="campaign-day-check"),
    path("campaigns/checks/<int:day_check_id>/withdraw/", diary.withdraw_check, name="day-check-withdraw"),
    path(f"{_BOOK}clean/", cleanings.clean_now, name="campaign-clean"),
    path(f"{_BOOK}clean/earlier/", cleanings.add_earlier, name="campaign-cleaning-add"),
    path(f"{_CLEANING}undo/", cleanings.undo, name="cleaning-undo"),
    path(f"{_CLEANING}withdraw/", cleanings.withdraw, name="cleaning-withdraw"),
    path(f"{_BOOK}new/", entries.add_entry, name="campaign-entry-add"),
    path("campaigns/entries/<int:log_entry_id>/withdraw/", entries.withdraw, name="log-entry-withdraw"),
    path(_PHOTO, entries.photo_page, name="photo"),
    path(f"{_PHOTO}display/", entries.photo_copy, {"copy": "display"}, name="photo-display"),
    path(f"{_PHOTO}thumbnail/", entries.photo_copy, {"copy": "thumbnail"}, name="photo-thumbnail"),
    path(f"{_PHOTO}original/", entries.photo_original, name="photo-original"),
    path(_CLOCKS, clocks.clocks, name="campaign-clocks"),
    path(f"{_CLOCKS}progress/", clocks.screening_progress, name="campaign-clocks-progress"),
    path(f"{_CLOCKS}apply/", clocks.apply_warning, name="campaign-clock-apply"),
    path(f"{_CLOCKS}resolve/", clocks.resolve_warning, name="campaign-clock-resolve"),
    path(
        "campaigns/clock-corrections/<int:clock_correction_id>/withdraw/",
        clocks.withdraw_correction,
        name="clock-correction-withdraw",
    ),
    path(
        "campaigns/clock-resolutions/<int:clock_resolution_id>/withdraw/",
        clocks.withdraw_resolution,
        name="clock-resolution-withdraw",
    ),
]
