from django.urls import path

from calibration.views import tools

urlpatterns = [
    path("tools/", tools.index, name="tools"),
    path("tools/uncertainty/", tools.planning, name="tool-planning"),
    path("tools/levelling/", tools.levelling_simulator, name="tool-levelling"),
    path("tools/field-budget/", tools.field_budget, name="tool-field-budget"),
]
