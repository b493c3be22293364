from django.urls import path

from accounts import views

urlpatterns = [
    path("setup/", views.setup, name="setup"),
    path("login/", views.log_in, name="login"),
    path("logout/", views.log_out, name="logout"),
    path("login/forgotten/", views.forgotten_password, name="password-forgotten"),
    path("welcome/<uidb64>/<token>/", views.choose_password, name="password-choose"),
    path("account/", views.account, name="account"),
    path("account/password/", views.change_password, name="password-change"),
    path("account/tokens/<int:token_id>/revoke/", views.revoke_token, name="token-revoke"),
    path("lab/", views.people, name="people"),
    path("lab/details/", views.edit_lab, name="lab-edit"),
    path("lab/people/new/", views.edit_user, name="user-add"),
    path("lab/people/<int:user_id>/", views.edit_user, name="user-edit"),
    path("lab/people/<int:user_id>/invite/", views.invite, name="user-invite"),
    path("lab/partners/new/", views.edit_organisation, name="organisation-add"),
    path("lab/partners/<int:organisation_id>/", views.edit_organisation, name="organisation-edit"),
]
