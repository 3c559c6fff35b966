"""Each role's first page."""

from django.http import HttpResponse
from django.shortcuts import render

from mss_app.accounts.access import PageRequest, any_role


@any_role
def home(request: PageRequest) -> HttpResponse:
    return render(request, "base.html")
