from django import forms


class StepForm(forms.Form):
    instrument = forms.IntegerField(min_value=0, max_value=2**63 - 1)
    step_percent = forms.FloatField(label="Step", required=False, min_value=-49, max_value=99)
    reason = forms.CharField(max_length=1000)
