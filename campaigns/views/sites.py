"""A site's record."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts import audit
from accounts.access import Request, requires
from accounts.downloads import download
from accounts.models import Role
from accounts.pages import withdraw_page
from campaigns.figures.horizon import horizon_figure
from campaigns.forms.sites import ChecklistForm, HorizonForm, SiteFilesForm
from campaigns.models import Site, SiteFile
from campaigns.services.site_checklist import GROUPS, latest_checks, record_checks
from campaigns.services.site_files import add_site_files
from campaigns.services.site_horizon import set_horizon
from radiometry.errors import InputError
from radiometry.readers.report import counted


@requires(Role.TECHNICIAN)
def site_page(request: Request, site_id: int) -> HttpResponse:
    site = get_object_or_404(Site, pk=site_id)
    files, checks = list(site.files.select_related("created_by", "withdrawn_by")), latest_checks(site)
    context = {
        "site": site,
        "campaigns": site.campaigns.select_related("station"),
        "photos": [file for file in files if file.is_photo and not file.withdrawn_at],
        "documents": [file for file in files if not file.is_photo or file.withdrawn_at],
        "figure": horizon_figure(site),
        "checklist": [
            (group, [(item, checks.get(key)) for key, item in items.items()])
            for group, items in GROUPS.items()
        ],
        "page": Paginator(audit.records_of(site), 8).get_page(request.GET.get("page")),
    }
    return render(request, "campaigns/site/page.html", context)


@requires(Role.ENGINEER)
def edit_horizon(request: Request, site_id: int) -> HttpResponse:
    site = get_object_or_404(Site, pk=site_id)
    data = request.POST.copy() if request.method == "POST" else None
    form = HorizonForm(site, data, request.FILES or None)
    if form.is_valid():
        try:
            profile, seen = form.profile(), form.cleaned_data["seen_revision"]
            form.data["seen_revision"] = site.revision  # type: ignore[index]  # after a conflict, saving again works
            set_horizon(site=site, profile=profile, user=request.user, seen_revision=seen)
        except InputError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, f"Saved the horizon with {counted(len(profile), 'point')}.")
            return redirect(site)
    context = {"site": site, "form": form, "figure": horizon_figure(site)}
    return render(request, "campaigns/site/horizon.html", context)


@requires(Role.TECHNICIAN)
def checklist(request: Request, site_id: int) -> HttpResponse:
    site = get_object_or_404(Site, pk=site_id)
    form = ChecklistForm(request.POST or None)
    if form.is_valid():
        try:
            record_checks(site=site, findings=form.findings(), user=request.user)
        except InputError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, f"Recorded {counted(len(form.findings()), 'check')}.")
            return redirect(site)
    checks = latest_checks(site)
    groups = [
        (group, [(item, checks.get(key), form[key], form[f"{key}_note"]) for key, item in items.items()])
        for group, items in GROUPS.items()
    ]
    return render(request, "campaigns/site/checklist.html", {"site": site, "form": form, "groups": groups})


@requires(Role.TECHNICIAN)
def add_files(request: Request, site_id: int) -> HttpResponse:
    site = get_object_or_404(Site, pk=site_id)
    form = SiteFilesForm(request.POST, request.FILES) if request.method == "POST" else SiteFilesForm()
    if form.is_valid():
        uploads, caption = form.cleaned_data["uploads"], form.cleaned_data["caption"]
        try:
            added = add_site_files(site=site, uploads=uploads, caption=caption, user=request.user)
        except InputError as error:
            form.add_error("uploads", str(error))
        else:
            known = f" The site had {len(uploads) - len(added)} already." if len(added) < len(uploads) else ""
            messages.success(request, f"Added {counted(len(added), 'file')}.{known}")
            return redirect(site)
    words = {"title": f"Photos and documents of {site}", "submit": "Add"}
    return render(request, "form_page.html", {"form": form, "back": site.get_absolute_url(), **words})


@requires(Role.TECHNICIAN)
def withdraw_file(request: Request, site_file_id: int) -> HttpResponse:
    file = get_object_or_404(SiteFile, pk=site_file_id)
    return withdraw_page(request, file, subject=file.site, back=file.site.get_absolute_url(), consequence="")


@requires(Role.TECHNICIAN)
def original(request: Request, site_file_id: int) -> FileResponse:
    file = get_object_or_404(SiteFile, pk=site_file_id)
    return download(file.original.name, file.name)


@requires(Role.TECHNICIAN)
def photo(request: Request, site_file_id: int) -> FileResponse:
    """A JPEG that was encoded here, so a browser may show it."""
    file = get_object_or_404(SiteFile, pk=site_file_id)
    copy = file.thumbnail if "small" in request.GET else file.display
    response = download(copy.name, f"photo-{file.pk}.jpg", "image/jpeg")
    response["Content-Disposition"] = "inline"
    return response
